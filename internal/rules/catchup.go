package rules

import (
	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/scope"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/task"
)

// CatchUp is join.CatchUp, which is on a whole selector. It goes in Settings.Attach. Another
// process can repeat it, since a log is fed one entry at a time and leaves nothing to catch up.
func CatchUp(e *engine.Engine) {
	scope.Shared(e.Scope(), func(p *passes) {
		p.e = e
		e.Wall().Postpone = p.postpone
		e.On(task.ReceiveEarly, p.receive)
		e.On(task.Reinstate, p.reinstate)
		for i := range e.Inputs {
			if in := &e.Inputs[i]; in.Has(hook.Withholds) {
				in.TrackWithheld(&withheld{passes: p})
			}
		}
	})
}

// A pass receives what the inputs had when a wall deadline came due. The wall clock's timers are
// postponed until it is over. What it has received may be withheld, so a timer then waits until those
// values have met the patterns or left, unless its own are withheld.
type pass struct {
	number   uint64 // from 1
	began    clock.Instant
	withheld int // how many of the values that were at its end still are
}

// serves reports whether a deadline was due at the start of the pass.
func (p *pass) serves(due clock.Instant) bool { return p.number > 0 && !p.began.Before(due) }

// passes is those of one selector.
type passes struct {
	e       *engine.Engine
	last    pass
	awaited pass // the one whose withheld values timers wait for; later passes must not prolong that
	quotas  index.FIFO[quota]

	ended    uint64 // the number of the last that has
	withheld int    // how many values are
}

// A quota is how many more values a pass may receive from one inlet of an input. It keeps a
// busy sender from putting a deadline off for ever.
type quota struct {
	in   *engine.Input
	via  store.Inlet
	left int
}

// withheld tracks those values of one input.
type withheld struct {
	*passes
	after []uint64 // by cell: the number of the last pass that had ended when it was withheld
}

// Add implements hook.Tracker.
func (w *withheld) Add(c Cell) {
	*index.At(&w.after, c) = w.ended
	w.withheld++
}

// Remove implements hook.Tracker.
func (w *withheld) Remove(c Cell) {
	w.withheld--
	if w.after[c] < w.ended && w.last.number == w.ended {
		w.last.withheld--
	}
	if w.after[c] < w.awaited.number {
		w.awaited.withheld--
		if w.awaited.withheld == 0 {
			w.e.Ask(task.Reinstate)
		}
	}
}

// postpone reports whether a timer must wait, for a pass or for withheld values. One pass serves all the
// deadlines that were due at its start.
func (p *passes) postpone(t *clock.Timer) bool {
	wall, due := p.e.Wall(), t.At()
	if !t.Prompt && !wall.Lags() && !p.awaited.serves(due) && p.last.serves(due) {
		p.awaited = p.last
	}
	switch {
	case t.Prompt && p.last.serves(due):
		return false
	case t.Prompt:
	case wall.Lags() || p.awaited.withheld > 0:
		wall.SetAside(t)
		return true
	case p.awaited.serves(due):
		return false
	}
	p.begin()
	return true
}

// reinstate lets the timers that have waited be due again. It is called once more after they have run,
// when one may be waiting for the values of a later pass.
func (p *passes) reinstate() (h engine.Handler, progress bool) {
	return nil, p.awaited.withheld == 0 && p.e.Wall().PutBack()
}

func (p *passes) begin() {
	p.last = pass{number: p.last.number + 1, began: clock.WallInstant(p.e.Wall().Now())}
	p.e.Wall().SetPostponing(true)
	for i := range p.e.Inputs {
		in := &p.e.Inputs[i]
		lens := in.Lens()
		if in.Open { // one more may be in the hands of a blocked sender
			p.quotas.Push(quota{in, store.ViaChannel, lens[store.ViaChannel] + 1})
		}
		// The value of a Signal comes through its queue, once its close has been received.
		if in.Open && in.Origin == store.Signal {
			lens[store.ViaQueue]++
		}
		if n := lens[store.ViaQueue]; n > 0 {
			p.quotas.Push(quota{in, store.ViaQueue, n})
		}
	}
	p.e.Ask(task.ReceiveEarly)
}

// receive takes the next value of the pass, or ends it. The inputs take turns, and one that
// is paused keeps its place for as long as another may free it.
func (p *passes) receive() (h engine.Handler, progress bool) {
	for range p.quotas.Len() {
		q := p.quotas.Pop()
		q.in.RetryPauses()
		h, received := q.in.ReceiveNow(q.via)
		if received {
			q.left--
		}
		// The queue of an open channel may yet get the value of a Signal.
		mayHaveMore := received || q.in.Paused() || q.via == store.ViaQueue && q.in.Open
		if q.left > 0 && mayHaveMore {
			p.quotas.Push(q)
		}
		if received {
			return h, true
		}
	}
	wall := p.e.Wall()
	if !wall.Postponing() {
		return nil, false
	}
	p.quotas.Clear()
	p.ended, p.last.withheld = p.last.number, p.withheld
	wall.SetPostponing(false)
	return nil, true
}
