// Package mux multiplexes channels and queues: it polls them round-robin, and blocks
// until one is ready. Package chanset and the loop in join are built on it.
//
// A caller calls [Set.Poll] until that returns nil, and only then [Set.Wait]. Polling
// is the fast path: a non-blocking receive locks one channel at most, where a select
// statement locks them all.
//
// Each channel or queue has a [Member], which is embedded in a struct of the caller's,
// its owner. The owner does the non-blocking operation itself, as a [Poller]. So joining
// a set allocates nothing, and a value goes to its destination without being boxed.
//
// A member that is not paused or removed is in one of three states:
//
//   - Ready: it is new, or was not empty when last polled. It is in Set.ready.
//   - Idle: a channel that would have blocked. It is in Set.idle. A channel cannot
//     announce a value, so each Poll tries one idle channel, and Wait blocks on all.
//   - Asleep: a queue that was empty. It is in neither ring and costs nothing, until a
//     writer pushes it on Set.woken, from where Poll makes it ready.
package mux

import "sync/atomic"

// A Set is a group of members that take turns. It and its members belong to one
// goroutine at a time, except for [Member.Wake]. The zero value is empty.
type Set struct {
	ready, idle ring
	// woken is the top of a lock-free stack of the queues that have changed while
	// asleep, linked through Member.below. It is &parked while Wait blocks.
	woken atomic.Pointer[Member]

	open     int32 // members that are neither paused nor known to be closed
	channels int32 // members that are channels, paused or not
	queues   int32 // members that are queues, paused or not

	// OnWake, unless nil, is told of each queue that has changed since it was
	// found empty, before any member is polled.
	OnWake func(*Member)
	// Typed, unless nil, is [WaitTyped] instantiated with the element types that the
	// set is expected to have. Wait tries it first, to avoid reflection.
	Typed Waiter

	wake       chan struct{} // on which a queue's writer or a Bell ends a Wait; made on first use
	reflecting *reflecting   // made on first use
}

// Reset makes s as good as new, but for its Bell. Its members must not be used again until they join.
func (s *Set) Reset() { *s = Set{wake: s.wake} }

// Open returns the number of members that are not paused and have not been seen
// to close.
func (s *Set) Open() int { return int(s.open) }

// Channels returns the number of members that are channels.
func (s *Set) Channels() int { return int(s.channels) }

// Poll polls members in turn, and returns the first that did something. It returns nil
// if all would block.
//
// One idle channel is tried first, so that busy members cannot starve a channel that
// was once empty. The other idle channels are tried only if no ready member has anything.
func (s *Set) Poll() *Member {
	if s.woken.Load() != nil {
		s.collect()
	}
	untried := s.idle.len
	if untried > 0 {
		m := s.idle.turn()
		if m.Poll() {
			m.makeReady()
			return m
		}
		untried--
	}
	if s.ready.len > 0 { // the first turn of pollRest, which spares most calls that one
		m := s.ready.turn()
		if m.Poll() {
			return m
		}
		m.makeIdle()
	}
	return s.pollRest(untried)
}

// Turn and Missed spare a busy caller the call of Poll, since Turn is small enough to inline:
//
//	m := s.Turn()
//	if m == nil {
//		m = s.Poll()
//	} else if !m.Poll() {
//		m = s.Missed(m)
//	}
//
// Turn returns the member to poll, or nil if that takes more than a look at the ready ones.
func (s *Set) Turn() *Member {
	m := s.ready.head
	if m == nil || s.idle.len > 0 || s.woken.Load() != nil {
		return nil
	}
	s.ready.head = m.next
	return m
}

// Missed polls the others, when Turn has returned a member that had nothing.
func (s *Set) Missed(m *Member) *Member {
	m.makeIdle()
	return s.pollRest(0)
}

// pollRest polls the ready members, and then so many of the idle channels.
func (s *Set) pollRest(untried int) *Member {
	for s.ready.len > 0 {
		m := s.ready.turn()
		if m.Poll() {
			return m
		}
		m.makeIdle()
	}
	for ; untried > 0 && s.idle.len > 0; untried-- {
		if m := s.idle.turn(); m.Poll() {
			m.makeReady()
			return m
		}
	}
	return nil
}

// collect makes the woken queues ready, in the order in which they woke.
func (s *Set) collect() {
	var first *Member // of the stack in reverse, which is oldest first
	for m := s.woken.Swap(nil); m != nil && m != &parked; {
		below := m.below
		m.below, first = first, m
		m = below
	}
	for m := first; m != nil; {
		next := m.below
		m.below = nil
		m.asleep = false
		if !m.paused {
			s.ready.push(m)
		}
		if s.OnWake != nil {
			s.OnWake(m)
		}
		m = next
	}
}

// ring is a circular list of members; head is the next to have a turn.
type ring struct {
	head *Member
	len  int
}

// turn returns the member whose turn it is, which is then the last to have another.
func (r *ring) turn() *Member {
	m := r.head
	r.head = m.next
	return m
}

// push adds m as the last to have a turn.
func (r *ring) push(m *Member) {
	m.ring = r
	r.len++
	if r.head == nil {
		r.head = m
		m.prev, m.next = m, m
		return
	}
	m.prev, m.next = r.head.prev, r.head
	m.prev.next, m.next.prev = m, m
}

func (r *ring) remove(m *Member) {
	r.len--
	m.prev.next, m.next.prev = m.next, m.prev
	if r.len == 0 {
		r.head = nil
	} else if r.head == m {
		r.head = m.next
	}
	m.ring = nil
}
