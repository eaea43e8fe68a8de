package chanset

import "time"

// Expect lets s block without reflection, and so without allocating, whenever it
// has at most four channels to wait for and each has a type argument of its own
// that is its element type. Type arguments may repeat, or go unused. Four channels
// of one element type need no Expect. It changes nothing but speed, and the last
// call counts.
func Expect[A, B, C, D any](s *Set) { s.expected = waitTyped[A, B, C, D] }

// mostTyped is the number of channels that waitTyped has places for.
const mostTyped = 4

// signals is the reasons to stop waiting, other than a member.
type signals struct {
	done, wake <-chan struct{}
	timeout    <-chan time.Time
}

// waitTyped blocks on the idle channels in a select statement, if they fit.
func waitTyped[A, B, C, D any](s *Set, on signals) (delivered, fits bool) {
	var (
		a place[A]
		b place[B]
		c place[C]
		d place[D]
	)
	for m, n := s.idle.head, s.idle.len; n > 0; m, n = m.next, n-1 {
		if !a.take(m) && !b.take(m) && !c.take(m) && !d.take(m) {
			return false, false
		}
	}
	select {
	case v, ok := <-a.ch:
		a.member.deliver(v, ok)
	case v, ok := <-b.ch:
		b.member.deliver(v, ok)
	case v, ok := <-c.ch:
		c.member.deliver(v, ok)
	case v, ok := <-d.ch:
		d.member.deliver(v, ok)
	case <-on.done:
		return false, true
	case <-on.wake:
		return false, true
	case <-on.timeout:
		return false, true
	}
	return true, true
}

// A place is one case of that select. An empty one is never ready.
type place[T any] struct {
	member *chanMember[T]
	ch     <-chan T
}

func (p *place[T]) take(m *Member) bool {
	if p.member != nil {
		return false
	}
	c, ok := m.channel.(*chanMember[T])
	if ok {
		p.member, p.ch = c, c.ch
	}
	return ok
}
