package mux

import (
	"reflect"
	"time"
)

// parked is the mark in Set.woken that asks the next queue to wake for a
// signal on Set.wake. Only its address is used.
var parked Member

// Wait blocks, after Poll has returned nil, and returns the channel member that
// went ahead. It returns nil, having moved no value, when done or timeout is ready
// or Poll is worth another try.
func (s *Set) Wait(done <-chan struct{}, timeout <-chan time.Time) *Member {
	// Do not yield the processor here in the hope that a sender gets ahead. It
	// helps on an idle machine, but on a busy one it puts this goroutine behind
	// whole time slices of the others. Spinning is worse than either: the sender
	// that was just woken waits for this very processor.
	if s.ready.len > 0 {
		return nil
	}
	on := Signals{done: done, timeout: timeout}
	if s.queues > 0 {
		if s.wake == nil {
			s.wake = make(chan struct{}, 1)
		}
		if !s.woken.CompareAndSwap(nil, &parked) {
			return nil
		}
		on.wake = s.wake
	}
	switch {
	case s.idle.len > 0:
		return s.waitChannels(on)
	case timeout == nil:
		select {
		case <-on.done:
		case <-on.wake:
		}
	default:
		select {
		case <-on.done:
		case <-on.wake:
		case <-timeout:
		}
	}
	s.unpark()
	return nil
}

func (s *Set) waitChannels(on Signals) (m *Member) {
	defer s.unpark() // a send may panic
	fits := false
	if s.idle.len <= mostTyped && s.Typed != nil {
		m, fits = s.Typed(s, on)
	}
	if s.idle.len <= mostTyped && !fits {
		m, fits = s.idle.head.channel.waitAlike(on)
	}
	if !fits {
		return s.waitReflecting(on)
	}
	return m
}

func (s *Set) unpark() {
	if s.woken.Load() == &parked {
		s.woken.CompareAndSwap(&parked, nil)
	}
}

func (s *Set) waitReflecting(on Signals) (from *Member) {
	if s.room == nil {
		s.room = new(reflecting)
	}
	cases, members := s.room.cases[:0], s.room.members[:0]
	for m, n := s.idle.head, s.idle.len; n > 0; m, n = m.next, n-1 {
		if c := m.channel.selectCase(); !c.Chan.IsNil() {
			cases, members = append(cases, c), append(members, m)
		}
	}
	for _, ch := range [...]reflect.Value{reflect.ValueOf(on.done), reflect.ValueOf(on.wake), reflect.ValueOf(on.timeout)} {
		if !ch.IsNil() {
			cases = append(cases, reflect.SelectCase{Dir: reflect.SelectRecv, Chan: ch})
		}
	}

	i, v, ok := reflect.Select(cases)
	if i < len(members) {
		from = members[i]
	}
	clear(cases)
	clear(members)
	s.room.cases, s.room.members = cases, members
	if from != nil {
		from.channel.selected(v, ok)
	}
	return from
}
