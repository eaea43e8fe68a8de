package mux

import "time"

// mostTyped is the number of channels that WaitTyped has places for.
const mostTyped = 5

// Signals is the reasons to stop waiting, other than a member.
type Signals struct {
	done, wake <-chan struct{}
	timeout    <-chan time.Time
}

// A Waiter blocks on the idle channels of a set, if they fit, and returns the
// member that went ahead or nil.
type Waiter func(*Set, Signals) (m *Member, fits bool)

// WaitTyped is the Waiter that uses a select statement, and so does not allocate.
// It fits one receive of each of its types and one send of an A.
func WaitTyped[A, B, C, D any](s *Set, on Signals) (m *Member, fits bool) {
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

// A place is one receive of that select. An empty one is never ready.
type place[T any] struct {
	member *Recv[T]
	ch     <-chan T
}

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
