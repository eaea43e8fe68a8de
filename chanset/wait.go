package chanset

import (
	"context"
	"reflect"
	"time"
)

// parked is the mark in Set.woken that asks the next queue to wake for a
// signal on Set.wake. Only its address is used.
var parked Member

// Wait is the blocking half of [Set.Recv], for callers with a deadline of their
// own. Call it after [Set.Poll] has reported false. It reports true if it has
// called the function of one member. It reports false, having taken nothing
// from any member, when ctx is done, when it has received from timeout (which
// may be nil), or when Poll is worth another try.
func (s *Set) Wait(ctx context.Context, timeout <-chan time.Time) bool {
	// Do not yield the processor here in the hope that a sender gets ahead. It
	// helps on an idle machine, but on a busy one it puts this goroutine behind
	// whole time slices of the others. Spinning is worse than either: the sender
	// that was just woken waits for this very processor.
	if s.ready.len > 0 {
		return false
	}
	on := signals{done: ctx.Done(), timeout: timeout}
	if s.queues > 0 {
		if s.wake == nil {
			s.wake = make(chan struct{}, 1)
		}
		if !s.woken.CompareAndSwap(nil, &parked) {
			return false
		}
		on.wake = s.wake
	}
	switch {
	case s.idle.len > 0:
		if s.waitChannels(on) {
			return true
		}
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
	return false
}

func (s *Set) waitChannels(on signals) (delivered bool) {
	fits := false
	if s.idle.len <= mostTyped && s.expected != nil {
		delivered, fits = s.expected(s, on)
	}
	if s.idle.len <= mostTyped && !fits {
		delivered, fits = s.idle.head.channel.waitAlike(on)
	}
	if !fits {
		return s.waitReflecting(on)
	}
	return delivered
}

func (s *Set) unpark() {
	if s.woken.Load() == &parked {
		s.woken.CompareAndSwap(&parked, nil)
	}
}

func (s *Set) waitReflecting(on signals) bool {
	cases, members := s.cases[:0], s.members[:0]
	add := func(ch reflect.Value) {
		if !ch.IsNil() {
			cases = append(cases, reflect.SelectCase{Dir: reflect.SelectRecv, Chan: ch})
		}
	}
	for m, n := s.idle.head, s.idle.len; n > 0; m, n = m.next, n-1 {
		if add(m.channel.value()); len(cases) > len(members) {
			members = append(members, m)
		}
	}
	add(reflect.ValueOf(on.done))
	add(reflect.ValueOf(on.wake))
	add(reflect.ValueOf(on.timeout))

	i, v, ok := reflect.Select(cases)
	var from *Member
	if i < len(members) {
		from = members[i]
	}
	clear(cases)
	clear(members)
	s.cases, s.members = cases, members
	if from != nil {
		from.channel.deliverValue(v, ok)
	}
	return from != nil
}
