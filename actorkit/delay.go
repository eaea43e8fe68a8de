package actorkit

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"github.com/joinery/joinery/internal/index"
)

// delays is the messages that are accepted and not yet due. Whoever takes one out
// of the heap decides its fate: the timer, its cancel function, or stop.
type delays[M any] struct {
	mu      sync.Mutex
	pending index.Heap[*delayed[M]]
	calls   uint64
	timer   *time.Timer // set for the first, or for one that was taken back
}

type delayed[M any] struct {
	index.Place
	m    M
	due  time.Time
	call uint64
}

func (e *delayed[M]) Before(o *delayed[M]) bool {
	return cmp.Or(e.due.Compare(o.due), cmp.Compare(e.call, o.call)) < 0
}

// SendAfter accepts m now, as [Ref.Send] would, and puts it in the inbox after d.
// Such messages arrive by deadline, and then in the order of the calls. Until then
// m counts towards the [Capacity], but does not keep a closed actor going: if the
// actor ends first, m is among its leftovers.
//
// The delay belongs to the mailbox, and so outlives a [Restart]. A body that sends
// itself a tick each time it starts would tick twice as often after one; take the
// ticks from a [time.Ticker] of the body's instead.
//
// Calling cancel takes m back, and reports false if it is too late for that.
// Cancel is never nil.
func (r Ref[M]) SendAfter(d time.Duration, m M) (cancel func() bool, err error) {
	tooLate := func() bool { return false }
	if r.box == nil {
		return tooLate, ErrStopped
	}
	box, ds := r.box, &r.box.delays
	ds.mu.Lock()
	defer ds.mu.Unlock()
	if err := box.queue.Reserve(); err != nil {
		return tooLate, refusal(err)
	}
	ds.calls++
	e := &delayed[M]{m: m, due: time.Now().Add(max(d, 0)), call: ds.calls}
	ds.pending.Put(e)
	if ds.timer == nil {
		ds.timer = time.AfterFunc(d, box.deliverDue)
	} else if ds.pending[0] == e {
		ds.timer.Reset(d)
	}
	return func() bool { return box.takeBack(e) }, nil
}

func (b *mailbox[M]) deliverDue() {
	ds := &b.delays
	ds.mu.Lock()
	defer ds.mu.Unlock()
	for now := time.Now(); len(ds.pending) > 0; {
		e := ds.pending[0]
		if e.due.After(now) {
			ds.timer.Reset(time.Until(e.due))
			return
		}
		ds.pending.Remove(e)
		b.queue.Put(e.m)
		b.queue.Vacate()
	}
}

func (b *mailbox[M]) takeBack(e *delayed[M]) bool {
	ds := &b.delays
	ds.mu.Lock()
	defer ds.mu.Unlock()
	if !e.InHeap() {
		return false
	}
	ds.pending.Remove(e)
	b.queue.Vacate()
	return true
}

// stop returns the pending messages in the order sent. The queue must be closed already.
func (ds *delays[M]) stop() (ms []M) {
	ds.mu.Lock()
	defer ds.mu.Unlock()
	if ds.timer != nil {
		ds.timer.Stop()
	}
	for _, e := range slices.SortedFunc(slices.Values(ds.pending), func(a, b *delayed[M]) int { return cmp.Compare(a.call, b.call) }) {
		ds.pending.Remove(e)
		ms = append(ms, e.m)
	}
	return ms
}
