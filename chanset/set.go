// Package chanset receives fairly from a set of channels of different types
// that can change at run time. It is a typed replacement for a loop around
// [reflect.Select]:
//
//	var set chanset.Set
//	chanset.Add(&set, lines, func(line string, ok bool) { ... })
//	chanset.Add(&set, codes, func(code int, ok bool) { ... })
//	for set.Recv(ctx) == nil {
//	}
//
// While values are ready it uses plain non-blocking receives: it does not
// allocate, and the time per value does not depend on the size of the set.
// It uses reflection only to block, at a cost linear in the number of channels,
// and for up to four channels not even then: see [Expect].
//
// Members that stay ready take turns. A turn is one value, or up to 32 for a large
// channel that is full. A channel that was found empty is looked at again within
// as many deliveries as the set has members.
// Nothing is read ahead: a value leaves its channel only to go to its function.
package chanset

import (
	"context"
	"errors"
	"reflect"
	"sync/atomic"
)

// MaxChannels is the most channels that one [Set] holds.
const MaxChannels = 65000

// ErrEmpty is returned by [Set.Recv] when no member is left to wait for.
var ErrEmpty = errors.New("chanset: no open member")

// A Set is a group of channels and queues to receive from. The zero value is
// empty. A Set and its members belong to one goroutine at a time; the members'
// functions run on it and may add, pause and remove members. A Set must not be
// copied, has no goroutine and needs no closing.
type Set struct {
	// A member that is not paused is in ready, or it was found empty: then a
	// channel is in idle, and a queue is in neither until it is in woken.
	ready, idle ring
	woken       atomic.Pointer[Member] // a stack, or &parked while Wait blocks

	open     int // members that are neither paused nor known to be closed
	channels int
	queues   int

	wake     chan struct{}
	expected func(*Set, signals) (delivered, fits bool)
	cases    []reflect.SelectCase
	members  []*Member // the member behind each of cases
}

// Open returns the number of members that are not paused and have not been
// seen to close.
func (s *Set) Open() int { return s.open }

// Recv blocks until it has called the function of one member, and returns nil.
// A done context wins over a ready member: then Recv has taken nothing and
// returns ctx.Err(). It returns [ErrEmpty] if nothing is ready and no member
// is open.
func (s *Set) Recv(ctx context.Context) error {
	for {
		if err := ctx.Err(); err != nil {
			return err
		}
		if s.Poll() {
			return nil
		}
		if s.open == 0 {
			return ErrEmpty
		}
		if s.Wait(ctx, nil) {
			return nil
		}
	}
}

// Poll calls the function of one ready member, if there is one, and reports
// whether it did. It never blocks.
func (s *Set) Poll() bool {
	if s.woken.Load() != nil {
		s.collect()
	}
	untried := s.idle.len
	if untried > 0 {
		if s.pollIdle() {
			return true
		}
		untried--
	}
	for m := s.ready.head; m != nil; m = s.ready.head {
		s.ready.head = m.next
		if m.in.poll() {
			return true
		}
		m.leave()
		if m.channel != nil {
			s.idle.push(m)
		}
	}
	for range untried {
		if s.pollIdle() {
			return true
		}
	}
	return false
}

// pollIdle tries the idle channel that has gone longest without a look.
func (s *Set) pollIdle() bool {
	m := s.idle.head
	s.idle.head = m.next
	if !m.in.poll() {
		return false
	}
	m.promote()
	return true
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
		if !m.paused && !m.removed {
			s.ready.push(m)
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
