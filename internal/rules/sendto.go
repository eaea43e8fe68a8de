package rules

import (
	"slices"

	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/scope"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/task"
	"github.com/joinery/joinery/internal/watch"
)

// SendTo describes Source.SendTo.
type SendTo struct {
	On
	NewOutlet func() Outlet
}

// An Outlet is the channel of a SendTo, within one selector.
type Outlet interface {
	// Try sends a value unless that would block, and reports whether it did.
	Try(Cell) bool
}

// Unrepeatable implements engine.Rule. Any source may have values that came from the log.
func (*SendTo) Unrepeatable(*engine.Engine, *store.Store) string {
	return "SendTo: a value that is in a channel is lost in a crash; publish it from a handler"
}

// A sender has the eligible values of one rule's view, oldest first.
type sender struct {
	sends  *Sends
	in     *engine.Input
	outlet Outlet
	queue  index.Queue
	order  index.Order
	active bool   // it is in Sends.active
	turn   uint64 // Sends.turns after its last send
}

// Sends is all the senders of one selector. They send what they can without blocking before
// anything is received. For the rest, the selector's loop blocks on their channels.
type Sends struct {
	e      *engine.Engine
	active []*sender // in the order of their turns; some may have run out of values
	turns  uint64
}

// Attach implements engine.Rule.
func (r *SendTo) Attach(in *engine.Input) {
	e := in.Engine()
	s := &sender{in: in, outlet: r.NewOutlet()}
	s.sends = scope.Shared(e.Scope(), func(ss *Sends) {
		ss.e = e
		e.On(task.Send, ss.try)
	})
	// A value that was held becomes eligible late, and must still go before newer ones.
	s.order.Less = func(a, b Cell) bool { return in.Seq[a] < in.Seq[b] }
	in.DelayEnd(func() bool { return !s.queue.Empty() })
	in.Cover(engine.Cover{View: r.View, Traits: engine.Takes | engine.Accepts, Attach: func(h *engine.Hooks) {
		if s.order.Lists == nil {
			s.order.Lists = &in.Column(r.View).Lists
		}
		h.Track(engine.Eligible, s)
	}})
}

// Add implements engine.Tracker.
func (s *sender) Add(c Cell) {
	ss := s.sends
	s.order.Add(&s.queue, c)
	ss.e.Expect(1)
	ss.e.Ask(task.Send)
	if s.active {
		return
	}
	// It goes before those that have sent more recently.
	i := len(ss.active)
	for i > 0 && ss.active[i-1].turn > s.turn {
		i--
	}
	ss.active = slices.Insert(ss.active, i, s)
	s.active = true
}

// Remove implements engine.Tracker.
func (s *sender) Remove(c Cell) {
	s.order.Remove(&s.queue, c)
	s.sends.e.Expect(-1)
	if s.queue.Empty() {
		s.in.MayEnd()
	}
}

// try makes the first send that does not block.
func (ss *Sends) try() (h engine.Handler, progress bool) {
	for i := 0; i < len(ss.active); i++ {
		s := ss.active[i]
		switch c := s.order.First(&s.queue); {
		case c == 0:
			s.active = false
			ss.active = slices.Delete(ss.active, i, i+1)
			i--
		case s.in.IsLate(c): // it may still match, but only its deadline may take it away
		case s.in.DismissIfGone(c):
			return nil, true
		case s.outlet.Try(c):
			return ss.Sent(i), true
		}
	}
	if len(ss.active) > 0 {
		ss.e.Ask(task.Send)
	}
	return nil, false
}

// SendsOf returns those of an engine, or nil if it has none.
func SendsOf(e *engine.Engine) *Sends { return scope.Find[Sends](e.Scope()) }

// Len returns how many sends a selector must block on, once it has nothing else to do.
func (ss *Sends) Len() int {
	if ss == nil {
		return 0
	}
	return len(ss.active)
}

// At returns the outlet and the value of one of them.
func (ss *Sends) At(i int) (Outlet, Cell) {
	s := ss.active[i]
	return s.outlet, s.order.First(&s.queue)
}

// Sent is called when that one has completed. It returns a handler with nothing to do,
// since a send counts as one for Next and Poll.
func (ss *Sends) Sent(i int) engine.Handler {
	s := ss.active[i]
	copy(ss.active[i:], ss.active[i+1:])
	ss.active[len(ss.active)-1] = s
	ss.turns++
	s.turn = ss.turns
	s.in.PassedOn(watch.Sent, s.order.First(&s.queue))
	return sent{}
}

type sent struct{}

func (sent) Run(*engine.Engine) error { return nil }
