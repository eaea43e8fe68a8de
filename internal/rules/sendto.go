package rules

import (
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

// An outbox has the eligible values of a view, oldest first, for all the rules on that view.
type outbox struct {
	sends   *Sends
	in      *engine.Input
	queue   index.Queue
	order   index.Order
	resting []*sender // those that are not in Sends.active
}

// A sender is one rule within a selector.
type sender struct {
	*outbox
	outlet Outlet
	turn   uint64 // Sends.turns after its last send
}

// Sends is all the senders of one selector. They send what they can without blocking before
// anything is received. For the rest, the selector's loop blocks on their channels.
type Sends struct {
	e        *engine.Engine
	outboxes map[store.ViewID]*outbox
	unsent   int                 // the values in all of them
	active   index.FIFO[*sender] // in the order of their turns; some may have run out of values
	turns    uint64
}

// Attach implements engine.Rule.
func (r *SendTo) Attach(in *engine.Input) {
	e := in.Engine()
	ss := scope.Shared(e.Scope(), func(ss *Sends) {
		ss.e = e
		ss.outboxes = map[store.ViewID]*outbox{}
		e.On(task.Send, ss.try)
	})
	o := ss.outboxes[r.View.ID()]
	if o == nil {
		o = ss.newOutbox(in, r.View)
		ss.outboxes[r.View.ID()] = o
	}
	o.resting = append(o.resting, &sender{outbox: o, outlet: r.NewOutlet()})
}

func (ss *Sends) newOutbox(in *engine.Input, view *store.View) *outbox {
	o := &outbox{sends: ss, in: in}
	// A value that was held becomes eligible late, and must still go before newer ones.
	o.order.Less = func(a, b Cell) bool { return in.Seq[a] < in.Seq[b] }
	in.DelayEnd(func() bool { return !o.queue.Empty() })
	in.Cover(engine.Cover{View: view, Traits: engine.Takes | engine.Accepts, Attach: func(h *engine.Hooks) {
		if o.order.Lists == nil {
			o.order.Lists = &in.Column(view).Lists
		}
		h.Track(engine.Eligible, o)
	}})
	return o
}

// Add implements engine.Tracker.
func (o *outbox) Add(c Cell) {
	ss := o.sends
	o.order.Add(&o.queue, c)
	ss.unsent++
	ss.e.Expect(1)
	ss.e.Ask(task.Send)
	if len(o.resting) > 0 {
		o.activate()
	}
}

// activate puts each resting sender before those that have sent more recently.
func (o *outbox) activate() {
	for _, s := range o.resting {
		o.sends.active.Push(s)
		active := o.sends.active.Items()
		for i := len(active) - 1; i > 0 && active[i-1].turn > s.turn; i-- {
			active[i-1], active[i] = s, active[i-1]
		}
	}
	o.resting = o.resting[:0]
}

// Remove implements engine.Tracker.
func (o *outbox) Remove(c Cell) {
	o.order.Remove(&o.queue, c)
	o.sends.unsent--
	o.sends.e.Expect(-1)
	if o.queue.Empty() {
		o.in.MayEnd()
	}
}

// try makes the first send that does not block. With nothing to send it leaves the senders
// active, since the next value is likely to be for the same ones.
func (ss *Sends) try() (h engine.Handler, progress bool) {
	if ss.unsent == 0 {
		return nil, false
	}
	for i := 0; i < ss.active.Len(); i++ {
		s := ss.active.Items()[i]
		switch c := s.order.First(&s.queue); {
		case c == 0:
			s.resting = append(s.resting, s)
			ss.active.Delete(i)
			i--
		case s.in.IsLate(c): // it may still match, but only its deadline may take it away
		case s.in.DismissIfGone(c):
			return nil, true
		case s.outlet.Try(c):
			return ss.Sent(i), true
		}
	}
	ss.e.Ask(task.Send)
	return nil, false
}

// SendsOf returns those of an engine, or nil if it has none.
func SendsOf(e *engine.Engine) *Sends { return scope.Find[Sends](e.Scope()) }

// Len returns how many sends a selector must block on, once it has nothing else to do.
func (ss *Sends) Len() int {
	if ss == nil || ss.unsent == 0 {
		return 0
	}
	return ss.active.Len()
}

// At returns the outlet and the value of one of them.
func (ss *Sends) At(i int) (Outlet, Cell) {
	s := ss.active.Items()[i]
	return s.outlet, s.order.First(&s.queue)
}

// Sent is called when that one has completed. It returns a handler with nothing to do,
// since a send counts as one for Next and Poll.
func (ss *Sends) Sent(i int) engine.Handler {
	s := ss.active.Items()[i]
	if i < ss.active.Len()-1 {
		ss.active.Delete(i)
		ss.active.Push(s)
	}
	ss.turns++
	s.turn = ss.turns
	s.in.PassedOn(watch.Sent, s.order.First(&s.queue))
	return sent{}
}

type sent struct{}

func (sent) Run(*engine.Engine) error { return nil }
