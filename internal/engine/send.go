package engine

import (
	"slices"

	"github.com/joinery/joinery/internal/index"
)

// Send describes Source.SendTo.
type Send struct {
	On
	NewOutlet func() Outlet
}

// An Outlet is the channel of a SendTo, within one selector.
type Outlet interface {
	// Try sends a value unless that would block, and reports whether it did.
	Try(Cell) bool
}

type sender struct {
	in     *Input
	outlet Outlet
	queue  index.Queue // the listed values of the view, by age
	order  index.Order
	active bool   // it is in sends.active
	turn   uint64 // sends.turns after its last send
}

type sends struct {
	active []*sender // in the order of their turns; some may have run out of values
	values int
	turns  uint64
}

func (r *Send) install(at *installed) {
	in := at.in
	s := &sender{in: in, outlet: r.NewOutlet()}
	in.cover(r.View, true, func(cls *class) {
		if s.order.Lists == nil {
			s.order.Lists = &in.column(r.View).Lists
			if len(in.priorities) > 0 { // only promotion lists values out of order
				s.order.Less = func(a, b Cell) bool { return in.Seq[a] < in.Seq[b] }
			}
		}
		cls.accepted, cls.onList = true, append(cls.onList, s)
	})
}

func (s *sender) add(c Cell) {
	e := s.in.e
	s.order.Add(&s.queue, c)
	s.in.sendable++
	if e.sends.values++; !s.active {
		i := len(e.sends.active)
		for i > 0 && e.sends.active[i-1].turn > s.turn {
			i--
		}
		s.active, e.sends.active = true, slices.Insert(e.sends.active, i, s)
	}
	e.todo |= sendStage
}

func (s *sender) remove(c Cell) {
	s.order.Remove(&s.queue, c)
	s.in.e.sends.values--
	if s.in.sendable--; s.in.sendable == 0 {
		s.in.mayEnd()
	}
}

// send tries each SendTo that has a value.
func (e *Engine) send() (h Handler, more bool) {
	ss := &e.sends
	for i := 0; i < len(ss.active); i++ {
		s := ss.active[i]
		switch c := s.order.First(&s.queue); {
		case c == 0:
			s.active, ss.active = false, slices.Delete(ss.active, i, i+1)
			i--
		case e.pass.on && s.isOverdue(c):
		case e.discard(s.in, c):
			return nil, true
		case s.outlet.Try(c):
			return e.Sent(i), true
		}
	}
	if len(ss.active) > 0 {
		e.todo |= sendStage
	}
	return nil, false
}

// isOverdue keeps a value that CatchUp lets match late from being sent late too.
func (s *sender) isOverdue(c Cell) bool {
	xs := s.in.classOf(c).expiries
	return xs != nil && xs.overdue(c) != nil
}

// Sends returns how many sends a selector must block on, just after a Step was ready.
func (e *Engine) Sends() int {
	if e.todo&sendStage == 0 {
		return 0
	}
	return len(e.sends.active)
}

// Offer returns one of them.
func (e *Engine) Offer(i int) (Outlet, Cell) {
	s := e.sends.active[i]
	return s.outlet, s.order.First(&s.queue)
}

// Sent is called when one has completed, and returns a handler with nothing to do.
func (e *Engine) Sent(i int) Handler {
	active := e.sends.active
	s := active[i]
	copy(active[i:], active[i+1:])
	e.sends.turns++
	active[len(active)-1], s.turn = s, e.sends.turns

	in, c := s.in, s.order.First(&s.queue)
	// The value has gone, whatever a watcher or a comparison does.
	defer func() {
		in.free(c)
		in.countLeft(Sent, 1)
	}()
	in.forget(c, in.classOf(c))
	if e.Watcher != nil {
		e.tell(Sent, in, c)
	}
	return sent{}
}

type sent struct{}

func (sent) Run(*Engine) error { return nil }
