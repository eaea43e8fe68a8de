package rules

import (
	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/scope"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/task"
)

// CatchUp is join.CatchUp, which is on a whole selector. It goes in Settings.Attach. Another
// process can repeat it, since a log is fed one entry at a time and leaves nothing to catch up.
func CatchUp(e *engine.Engine) {
	scope.Shared(e.Scope(), func(p *pass) {
		p.e = e
		e.Wall().Postpone = p.begin
		e.On(task.ReceiveEarly, p.receive)
	})
}

// A pass receives what the inputs had when a wall deadline came due. The wall clock's
// timers are postponed until it is over.
type pass struct {
	e      *engine.Engine
	served bool          // there has been a pass
	began  clock.Instant // when the last one did
	quotas index.FIFO[quota]
}

// A quota is how many more values a pass may receive from one inlet of an input. It keeps a
// busy sender from putting a deadline off for ever.
type quota struct {
	in   *engine.Input
	via  store.Inlet
	left int
}

// begin reports whether a deadline must wait for a pass, which it then starts. One pass
// serves all the deadlines that were due at its start.
func (p *pass) begin(due clock.Instant) bool {
	if p.served && !p.began.Before(due) {
		return false
	}
	p.served = true
	p.began = clock.WallInstant(p.e.Wall().Now())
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
	return true
}

// receive takes the next value of the pass, or ends it. The inputs take turns, and one that
// is paused keeps its place for as long as another may free it.
func (p *pass) receive() (h engine.Handler, progress bool) {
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
	wall.EndPostponing()
	return nil, true
}
