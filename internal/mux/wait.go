package mux

import "time"

// parked is a sentinel, of which only the address is used. Wait puts it in Set.woken
// before blocking, and the Wake that replaces it sends on Set.wake. So writers pay for
// a channel operation only when the set is blocked. If a send panics, the next Poll takes it out.
var parked Member

// Wait blocks until one idle channel can receive or send, does that, and returns its
// member. Call it after Poll has returned nil.
//
// It returns nil, having moved no value, when done or timeout is ready (either may be
// nil), or when a queue has changed or a member is ready, so that the caller should Poll.
// It may also do so for a change that an earlier Poll has dealt with.
func (s *Set) Wait(done <-chan struct{}, timeout <-chan time.Time) (m *Member) {
	// Do not yield the processor here in the hope that a sender gets ahead. It
	// helps on an idle machine, but on a busy one it puts this goroutine behind
	// whole time slices of the others. Spinning is worse than either: the sender
	// that was just woken waits for this very processor.
	//
	// Keep the calls that are under way here few. The processor forgets them while the
	// goroutine is blocked, and then mispredicts the return from each.
	if s.ready.len > 0 {
		return nil
	}
	if s.queues > 0 {
		s.needWake()
		if !s.woken.CompareAndSwap(nil, &parked) { // a queue has woken since Poll
			return nil
		}
	}
	on := Interrupts{done, s.wake, timeout}
	switch {
	case s.reflecting.isKept():
		m = s.waitReflecting(on)
	case s.idle.len > 0:
		// The cheapest way that fits: with the types that the caller expects, with the type of
		// the first channel, or else by reflection.
		fits := false
		if s.Typed != nil && s.idle.len > 1 && s.idle.len <= mostTyped {
			m, fits = s.Typed(s, on)
		}
		if !fits && s.idle.len <= mostTyped {
			m, fits = s.idle.head.channel.waitAlike(on)
		}
		if !fits {
			s.listCases()
			m = s.waitReflecting(on)
		}
	case timeout == nil && done == nil:
		<-on.wake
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
	return m
}

func (s *Set) needWake() {
	if s.wake == nil {
		s.wake = make(chan struct{}, 1)
	}
}

// Bell returns a function that any goroutine may call to end the Wait that is blocked, or else
// the next one.
func (s *Set) Bell() (ring func()) {
	s.needWake()
	wake := s.wake
	return func() { signal(wake) }
}

// WaitForBell blocks until a Bell has rung or done is ready, and moves no value.
func (s *Set) WaitForBell(done <-chan struct{}) {
	select {
	case <-s.wake:
	case <-done:
	}
}

func signal(wake chan<- struct{}) {
	select {
	case wake <- struct{}{}:
	default:
	}
}

// unpark takes the sentinel out of s.woken, unless a Wake has replaced it.
func (s *Set) unpark() {
	if s.woken.Load() == &parked {
		s.woken.CompareAndSwap(&parked, nil)
	}
}
