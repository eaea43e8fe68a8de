// Package mux takes turns among channels and queues, and blocks on them all. It
// is the machinery of package chanset and of the loop in join.
//
// Its callers own the members and do the non-blocking operations themselves, so
// that joining a set allocates nothing and a value goes straight to its place.
package mux

import (
	"reflect"
	"sync/atomic"
)

// A Set belongs to one goroutine at a time. The zero value is empty.
type Set struct {
	// A member that is not paused is in ready, or it was found not to be: then a
	// channel is in idle, and a queue is in neither until it is in woken.
	ready, idle ring
	woken       atomic.Pointer[Member] // a stack, or &parked while Wait blocks

	open     int32 // members that are neither paused nor known to be closed
	channels int32
	queues   int32

	// OnWake, unless nil, is told of each queue that has changed since it was
	// found empty, before any member is polled.
	OnWake func(*Member)
	// Typed, unless nil, is an instance of [WaitTyped] for Wait to try.
	Typed Waiter

	wake chan struct{}
	room *reflecting
}

// reflecting is the room for a call of reflect.Select.
type reflecting struct {
	cases   []reflect.SelectCase
	members []*Member // the member behind each of cases
}

// Open returns the number of members that are not paused and have not been seen
// to close.
func (s *Set) Open() int { return int(s.open) }

// Channels returns the number of members that are channels.
func (s *Set) Channels() int { return int(s.channels) }

// Poll polls members in turn, and returns the first that did something, or nil.
func (s *Set) Poll() *Member {
	if s.woken.Load() != nil {
		s.collect()
	}
	untried := s.idle.len
	if untried > 0 {
		if m := s.pollIdle(); m != nil {
			return m
		}
		untried--
	}
	for m := s.ready.head; m != nil; m = s.ready.head {
		s.ready.head = m.next
		if m.in.Poll() {
			return m
		}
		if m.leave(); m.channel != nil && !m.paused {
			s.idle.push(m)
		}
	}
	for ; untried > 0 && s.idle.len > 0; untried-- {
		if m := s.pollIdle(); m != nil {
			return m
		}
	}
	return nil
}

// pollIdle tries the idle channel that has gone longest without a look.
func (s *Set) pollIdle() *Member {
	m := s.idle.head
	s.idle.head = m.next
	if !m.in.Poll() {
		return nil
	}
	m.promote()
	return m
}

// collect makes the woken queues ready, in the order in which they woke.
func (s *Set) collect() {
	var first *Member
	for m := s.woken.Swap(nil); m != nil; {
		below := m.below
		m.below, first = first, m
		m = below
	}
	for m := first; m != nil; {
		next := m.below
		m.below, m.asleep = nil, false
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

func (r *ring) push(m *Member) {
	m.ring = r
	r.len++
	if r.head == nil {
		r.head, m.prev, m.next = m, m, m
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
