package chanset

import (
	"fmt"
	"reflect"
)

// A Member is the place of one channel or queue in a [Set].
type Member struct {
	in         input
	set        *Set
	ring       *ring
	prev, next *Member
	channel    channel // nil for a queue
	below      *Member // the next in set.woken

	paused, removed bool
	closed          bool // a queue that has reported its end
	asleep          bool // a queue that will come back through set.woken
}

type input interface {
	// poll delivers one value or an end, and reports whether it did.
	poll() bool
	// detach undoes what joining the set did.
	detach()
}

// channel is an input that Wait blocks on.
type channel interface {
	value() reflect.Value
	deliverValue(v reflect.Value, ok bool)
	// waitAlike is waitTyped for channels of its own type.
	waitAlike(on signals) (delivered, fits bool)
}

// Add makes ch a member of s. The set calls fn(v, true) for each value that it
// receives. When ch is closed it removes the member and calls fn once with the
// zero value and false. As in a select statement, a nil channel is never ready.
//
// Add panics if fn is nil or s already holds [MaxChannels] channels.
func Add[T any](s *Set, ch <-chan T, fn func(v T, ok bool)) *Member {
	if fn == nil {
		panic("chanset: Add with a nil function")
	}
	if s.channels == MaxChannels {
		panic(fmt.Sprintf("chanset: more than %d channels in one set", MaxChannels))
	}
	s.channels++
	c := &chanMember[T]{ch: ch, fn: fn, longTurn: min(cap(ch)/16, 31)}
	c.channel = c
	return c.join(s, c)
}

func (m *Member) join(s *Set, in input) *Member {
	m.set, m.in = s, in
	s.open++
	s.ready.push(m)
	return m
}

// Pause stops the set from receiving from m until Resume, so that its senders
// block. The set does not see a paused channel close.
func (m *Member) Pause() {
	if m.paused || m.removed {
		return
	}
	m.paused = true
	m.leave()
	if !m.closed {
		m.set.open--
	}
}

// Resume undoes Pause.
func (m *Member) Resume() {
	if !m.paused || m.removed {
		return
	}
	m.paused = false
	if !m.asleep {
		m.set.ready.push(m)
	}
	if !m.closed {
		m.set.open++
	}
}

// Remove takes m out of its set for good. Its values stay where they are.
// Calling it again does nothing.
func (m *Member) Remove() {
	if m.removed {
		return
	}
	m.Pause()
	m.removed, m.prev, m.next = true, nil, nil
	m.in.detach()
}

func (m *Member) leave() {
	if m.ring != nil {
		m.ring.remove(m)
	}
}

// promote moves a channel that has just delivered from idle to ready, unless
// its function has moved it.
func (m *Member) promote() {
	if s := m.set; m.ring == &s.idle {
		s.idle.remove(m)
		s.ready.push(m)
	}
}

type chanMember[T any] struct {
	Member
	ch <-chan T
	fn func(T, bool)

	longTurn int // how many more values a turn has if the channel was full
	extra    int // how many of those are left
}

// extendTurn stays with a large channel that was full. Taking one value at a
// time would wake its blocked sender for each.
func (c *chanMember[T]) extendTurn() {
	if c.extra > 0 {
		c.extra--
	} else if len(c.ch) >= cap(c.ch)-1 {
		c.extra = c.longTurn
	}
	if c.extra > 0 && c.ring == &c.set.ready {
		c.ring.head = &c.Member
	}
}

func (c *chanMember[T]) poll() bool {
	select {
	case v, ok := <-c.ch:
		if !ok {
			c.Remove()
		} else if c.longTurn > 0 {
			c.extendTurn()
		}
		c.fn(v, ok)
		return true
	default:
		c.extra = 0
		return false
	}
}

func (c *chanMember[T]) waitAlike(on signals) (delivered, fits bool) {
	return waitTyped[T, T, T, T](c.set, on)
}

func (c *chanMember[T]) deliverValue(v reflect.Value, ok bool) {
	t, _ := reflect.TypeAssert[T](v) // fails only for a nil interface, where t is right
	c.deliver(t, ok)
}

// deliver hands over what a blocking receive brought.
func (c *chanMember[T]) deliver(v T, ok bool) {
	c.set.unpark()
	if ok {
		c.promote()
	} else {
		c.Remove()
	}
	c.fn(v, ok)
}

func (c *chanMember[T]) value() reflect.Value { return reflect.ValueOf(c.ch) }

func (c *chanMember[T]) detach() { c.set.channels-- }
