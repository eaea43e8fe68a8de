package actorkit

import (
	"container/list"
	"sync"
	"time"
)

// delays is the messages that are accepted and not yet due. Whoever takes one
// off the list decides its fate: its timer, its cancel function, or stop.
type delays[M any] struct {
	mu      sync.Mutex
	pending *list.List     // of *delayed[M], in the order sent
	timers  sync.WaitGroup // those that may yet run, or are running
}

type delayed[M any] struct {
	m     M
	timer *time.Timer
	place *list.Element // nil once taken
}

// SendAfter accepts m now, as [Ref.Send] would, and puts it in the inbox after d.
// Until then it counts towards the [Capacity], but does not keep a closed actor
// going: if the actor ends first, m is among its leftovers.
//
// Calling cancel takes m back, and reports false if it is too late for that.
// Cancel is never nil.
func (r Ref[M]) SendAfter(d time.Duration, m M) (cancel func() bool, err error) {
	tooLate := func() bool { return false }
	if r.box == nil {
		return tooLate, ErrStopped
	}
	q, ds := r.box.queue, &r.box.delays
	ds.mu.Lock()
	defer ds.mu.Unlock()
	if err := q.Reserve(); err != nil {
		return tooLate, refusal(err)
	}
	if ds.pending == nil {
		ds.pending = list.New()
	}
	e := &delayed[M]{m: m}
	e.place = ds.pending.PushBack(e)
	ds.timers.Add(1)
	e.timer = time.AfterFunc(d, func() {
		defer ds.timers.Done()
		ds.mu.Lock()
		defer ds.mu.Unlock()
		if ds.take(e) {
			q.Put(m)
			q.Release()
		}
	})
	return func() bool {
		ds.mu.Lock()
		defer ds.mu.Unlock()
		taken := ds.take(e)
		if taken {
			q.Release()
		}
		return taken
	}, nil
}

// take reports whether e was still pending. The caller holds ds.mu.
func (ds *delays[M]) take(e *delayed[M]) bool {
	if e.place == nil {
		return false
	}
	ds.pending.Remove(e.place)
	if e.place = nil; e.timer.Stop() {
		ds.timers.Done()
	}
	return true
}

// stop returns the pending messages. The queue must be closed already.
func (ds *delays[M]) stop() (ms []M) {
	ds.mu.Lock()
	for ds.pending != nil && ds.pending.Len() > 0 {
		e := ds.pending.Front().Value.(*delayed[M])
		ds.take(e)
		ms = append(ms, e.m)
	}
	ds.mu.Unlock()
	ds.timers.Wait()
	return ms
}
