package mux

import "time"

// mostTyped is the most channels that WaitTyped can block on: four receives and a send.
const mostTyped = 5

// Interrupts are the channels that end a Wait without moving a value: the caller's done
// and timeout, and the one on which a queue says that it has changed. Any may be nil.
type Interrupts struct {
	done, wake <-chan struct{}
	timeout    <-chan time.Time
}

// A Waiter blocks on the idle channels of a set and on the interrupts. It returns the
// member whose operation was done, or nil after an interrupt. If it has no case for one
// of the channels, it returns at once with fits false.
type Waiter func(*Set, Interrupts) (m *Member, fits bool)

// WaitTyped is a [Waiter] that uses a select statement, which unlike reflect.Select does
// not allocate. It has a case to receive each of its type arguments, which may repeat,
// and one to send an A.
func WaitTyped[A, B, C, D any](s *Set, on Interrupts) (m *Member, fits bool) {
	var (
		a    place[A]
		b    place[B]
		c    place[C]
		d    place[D]
		send *Send[A]
	)
	for m, n := s.idle.head, s.idle.len; n > 0; m, n = m.next, n-1 {
		if a.take(m) || b.take(m) || c.take(m) || d.take(m) {
			continue
		}
		o, ok := m.channel.(*Send[A])
		if !ok || send != nil {
			return nil, false
		}
		send = o
	}
	var out chan<- A
	var value A
	if send != nil {
		out, value = send.C, send.Value
	}
	select {
	case v, ok := <-a.ch:
		m = a.member.deliver(v, ok)
	case v, ok := <-b.ch:
		m = b.member.deliver(v, ok)
	case v, ok := <-c.ch:
		m = c.member.deliver(v, ok)
	case v, ok := <-d.ch:
		m = d.member.deliver(v, ok)
	case out <- value:
		m = &send.Member
		m.Remove()
	case <-on.done:
	case <-on.wake:
	case <-on.timeout:
	}
	return m, true
}

// A place is one receive case of WaitTyped. An unused one has a nil channel, and so is
// never ready.
type place[T any] struct {
	member *Recv[T]
	ch     <-chan T
}

// take gives the place to m, if it is unused and m receives a T, and reports whether it did.
func (p *place[T]) take(m *Member) bool {
	if p.member != nil {
		return false
	}
	r, ok := m.channel.(*Recv[T])
	if ok {
		p.member, p.ch = r, r.C
	}
	return ok
}
