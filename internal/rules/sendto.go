package rules

import (
	"time"

	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/mux"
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
	// Block has the next Wait of a set also send a value, as the member with an ID, until EndVisit.
	Block(set *mux.Set, c Cell, id int32)
	EndVisit()
}

// Unrepeatable implements engine.Rule. Any source may have values that came from the log.
func (*SendTo) Unrepeatable(*engine.Engine, *store.Store) string {
	return "SendTo: a value that is in a channel is lost in a crash; publish it from a handler"
}

// An outbox has the eligible values of a view, oldest first, for all the rules on that view.
type outbox struct {
	sends   *sends
	in      *engine.Input
	queue   index.Queue
	order   index.Order
	first   Cell      // the oldest, or 0
	newest  uint64    // no value of it has a higher sequence number
	resting []*sender // those that are not in sends.active
}

// A sender is one rule within a selector.
type sender struct {
	*outbox
	outlet Outlet
	turn   uint64 // sends.turns after its last send
}

// sends is all the senders of one selector. They send what they can without blocking before
// anything is received. For the rest, the selector's loop blocks on their channels.
type sends struct {
	e        *engine.Engine
	outboxes map[store.ViewID]*outbox
	pending  int                 // how many of them have a value
	active   index.FIFO[*sender] // in the order of their turns; some may have run out of values
	turns    uint64
}

// Attach implements engine.Rule.
func (r *SendTo) Attach(in *engine.Input) {
	e := in.Engine()
	ss := scope.Shared(e.Scope(), func(ss *sends) {
		ss.e = e
		ss.outboxes = map[store.ViewID]*outbox{}
		e.On(task.Send, ss.try)
		e.On(task.Between, ss.try)
		e.Blocker = ss
	})
	o := ss.outboxes[r.View.ID()]
	if o == nil {
		o = ss.newOutbox(in, r.View)
		ss.outboxes[r.View.ID()] = o
	}
	o.resting = append(o.resting, &sender{outbox: o, outlet: r.NewOutlet()})
}

func (ss *sends) newOutbox(in *engine.Input, view *store.View) *outbox {
	o := &outbox{sends: ss, in: in}
	// A value that was held becomes eligible late, and must still go before newer ones.
	o.order.Less = in.Older
	unsent := &valueCount{in: in}
	in.DelayEnd(func() bool { return o.first != 0 })
	in.DelayEndWhileHeld(func() bool { return unsent.n > 0 })
	in.Cover(engine.Cover{View: view, Traits: hook.Takes | hook.Accepts, Attach: func(h *engine.Hooks) {
		if o.order.Lists == nil {
			o.order.Lists = &in.Column(view).Lists
		}
		h.Track(hook.Eligible, o)
		if in.Has(hook.Holds) {
			h.Track(hook.Settled, unsent)
		}
	}})
	return o
}

// A valueCount counts the settled values of an outbox's view, of which some may be held.
type valueCount struct {
	in *engine.Input
	n  int
}

// Add implements hook.Tracker.
func (vc *valueCount) Add(Cell) { vc.n++ }

// Remove implements hook.Tracker.
func (vc *valueCount) Remove(Cell) {
	vc.n--
	if vc.n == 0 {
		vc.in.MayEnd()
	}
}

// Add implements hook.Tracker.
func (o *outbox) Add(c Cell) {
	seq := o.in.Seq[c]
	switch {
	case o.first == 0:
		o.first, o.newest = c, seq
		o.activate()
		o.order.Append(&o.queue, c)
	case seq > o.newest && !o.in.MayHaveOvertaken(c):
		o.newest = seq
		o.order.Append(&o.queue, c)
	default:
		o.newest = max(o.newest, seq)
		o.order.Add(&o.queue, c)
		o.first = o.order.First(&o.queue)
	}
}

// activate is called when the outbox is no longer empty. Each resting sender goes before those
// that have sent more recently.
func (o *outbox) activate() {
	ss := o.sends
	ss.pending++
	ss.e.Expect(1)
	ss.e.Ask(task.Send) // which asks for itself again while any has a value
	for _, s := range o.resting {
		ss.active.Push(s)
		active := ss.active.Items()
		for i := len(active) - 1; i > 0 && active[i-1].turn > s.turn; i-- {
			active[i-1], active[i] = s, active[i-1]
		}
	}
	o.resting = o.resting[:0]
}

// Remove implements hook.Tracker.
func (o *outbox) Remove(c Cell) {
	o.order.Remove(&o.queue, c)
	o.first = o.order.First(&o.queue)
	if o.first == 0 {
		o.sends.pending--
		o.sends.e.Expect(-1)
		o.in.MayEnd()
	}
}

// try makes the first send that does not block. With nothing to send it leaves the senders
// active, since the next value is likely to be for the same ones.
func (ss *sends) try() (h engine.Handler, progress bool) {
	if ss.pending == 0 {
		return nil, false
	}
	for i, s := range ss.active.Items() {
		switch c := s.first; {
		case c == 0:
			s.resting = append(s.resting, s)
			ss.active.Delete(i)
			return nil, true
		case ss.e.Wall().Lags() && s.isOverdue():
		case s.in.Has(hook.Checks) && s.in.DismissIfGone(c):
			return nil, true
		case s.outlet.Try(c):
			return ss.sent(s, i), true
		}
	}
	ss.e.Ask(task.Send)
	return nil, false
}

// Wait implements hook.Blocker.
func (ss *sends) Wait(set *mux.Set, done <-chan struct{}, timeout <-chan time.Time) (*mux.Member, engine.Handler) {
	if ss.pending == 0 {
		return set.Wait(done, timeout), nil
	}
	active := ss.active.Items()
	if ss.e.Wall().Lags() {
		active = withoutOverdue(active)
	}
	for i, s := range active {
		s.outlet.Block(set, s.first, ^int32(i)) // no other member's ID is negative
	}
	m := set.Wait(done, timeout)
	for _, s := range active {
		s.outlet.EndVisit()
	}
	if m == nil || m.ID >= 0 {
		return m, nil
	}
	return nil, ss.sent(active[^m.ID], int(^m.ID))
}

// isOverdue reports whether the first value waits for a deadline that has been postponed. It may still
// match, but must not be sent.
func (o *outbox) isOverdue() bool { return o.in.HooksOf(o.first).IsOverdue(o.first) }

// withoutOverdue moves the senders of such values to the end, and returns the others.
func withoutOverdue(senders []*sender) []*sender {
	n := 0
	for i, s := range senders {
		if !s.isOverdue() {
			senders[i], senders[n] = senders[n], s
			n++
		}
	}
	return senders[:n]
}

// sent is called when the send of the active sender at i has completed. It returns a handler with
// nothing to do, since a send counts as one for Next and Poll.
func (ss *sends) sent(s *sender, i int) engine.Handler {
	if i < ss.active.Len()-1 {
		ss.active.Delete(i)
		ss.active.Push(s)
	}
	ss.turns++
	s.turn = ss.turns
	c := s.first
	s.Remove(c)
	s.in.PassedOn(watch.Sent, c, s.outbox)
	return ss
}

// Run implements engine.Handler.
func (*sends) Run(*engine.Engine) error { return nil }
