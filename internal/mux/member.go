package mux

// A Member stands for one channel or queue in a [Set]. That of a channel is part of a
// [Recv] or a [Send]. The zero value is in no set.
type Member struct {
	owner      Poller
	set        *Set
	ring       *ring   // set.ready, set.idle or nil
	prev, next *Member // its neighbours in that ring
	channel    channel // nil for a queue
	below      *Member // the next in set.woken

	// Tag and ID let the caller tell which member Poll or Wait has returned. The set does not
	// read them. Joining resets them, so they must be set afterwards.
	Tag any
	ID  int32

	paused, removed bool
	closed          bool // a queue that has been found closed and empty
	slept           bool // a queue that has been found empty
	asleep          bool // a queue that was empty, and has not been collected from set.woken since
}

// A Poller is the owner of a member, which knows its element type and where its values go.
type Poller interface {
	// Poll does the member's operation unless it would block, and reports whether
	// it did. It may pause or remove any member.
	Poll() bool
}

func (m *Member) join(s *Set, owner Poller, ch channel) {
	*m = Member{}
	m.set, m.owner, m.channel = s, owner, ch
	s.open++
	if ch != nil {
		s.channels++
		s.channelsChanged()
	} else {
		s.queues++
	}
	s.ready.push(m)
}

// Owner returns the Poller that was given when m joined its set, or nil.
func (m *Member) Owner() Poller { return m.owner }

// Set returns the set that m has joined, or nil.
func (m *Member) Set() *Set { return m.set }

// Poll has the owner do the member's operation.
func (m *Member) Poll() bool { return m.owner.Poll() }

// Gate has each poll of m do nothing unless open reports true.
func (m *Member) Gate(open func() bool) { m.owner = &gated{open, m.owner} }

type gated struct {
	open  func() bool
	owner Poller
}

func (g *gated) Poll() bool { return g.open() && g.owner.Poll() }

// Active reports whether m is in a set and not paused.
func (m *Member) Active() bool { return m.set != nil && !m.paused }

// Pause stops the set from polling m or blocking on it, until Unpause. It does nothing
// if m is not active.
func (m *Member) Pause() {
	if !m.Active() {
		return
	}
	m.paused = true
	m.leave()
	m.set.channelsChanged()
	if !m.closed {
		m.set.open--
	}
}

// Unpause undoes Pause. It does nothing if m is not paused, or has been removed.
func (m *Member) Unpause() {
	if !m.paused || m.removed {
		return
	}
	m.paused = false
	m.set.channelsChanged()
	if !m.asleep {
		m.set.ready.push(m)
	}
	if !m.closed {
		m.set.open++
	}
}

// Remove takes m out of its set. Calling it again does nothing.
func (m *Member) Remove() {
	if m.removed {
		return
	}
	m.Pause()
	m.removed = true
	m.prev, m.next = nil, nil
	if m.channel != nil {
		m.set.channels--
	} else {
		m.set.queues--
	}
}

// leave takes m out of its ring, if it is in one.
func (m *Member) leave() {
	if m.ring != nil {
		m.ring.remove(m)
	}
}

// makeIdle takes a ready member that had nothing out of the turns. A queue is asleep by now.
func (m *Member) makeIdle() {
	m.leave()
	if m.channel != nil && !m.paused {
		m.set.idle.push(m)
	}
}

// makeReady moves a channel that has just delivered from idle to ready, since it may have
// more. It does nothing if the owner has paused or removed it in the meantime.
func (m *Member) makeReady() {
	if s := m.set; m.ring == &s.idle {
		s.idle.remove(m)
		s.ready.push(m)
	}
}

// GoFirst gives the next turn to a channel that Wait has just returned. It does nothing if
// that has been paused or removed since, or no other is idle.
//
// Receiving wakes a blocked sender, and the runtime next runs the one that it woke last. So
// the sender of a channel that goes first lets the others catch up.
func (m *Member) GoFirst() {
	if s := m.set; m.ring == &s.ready && s.idle.len > 0 {
		s.ready.remove(m)
		s.idle.push(m)
		s.idle.head = m
	}
}

// JoinQueue makes m a member of s for a queue. Whenever the owner's Poll finds the queue
// empty, it must leave m with the queue as its waker, and call Sleep.
func (m *Member) JoinQueue(s *Set, owner Poller) { m.join(s, owner, nil) }

// Sleep stops the polling of a queue that was found empty, until Wake. A closed queue
// stays a member, since it can still be written to, but no longer counts as open.
func (m *Member) Sleep(closed bool) {
	m.asleep, m.slept = true, true
	m.leave()
	if closed && !m.closed {
		m.closed = true
		m.set.open--
	}
}

// Wake tells the set that a queue has changed, and ends a Wait that is blocked. It runs
// on the goroutine of the queue's writer and never blocks. It must be called at most
// once for each Sleep, or m would be on the stack twice.
func (m *Member) Wake() {
	s := m.set
	for {
		top := s.woken.Load()
		m.below = top
		if top == &parked {
			m.below = nil
		}
		if !s.woken.CompareAndSwap(top, m) {
			continue
		}
		if top == &parked {
			signal(s.wake)
		}
		return
	}
}

// Rouse undoes Sleep, for a member that is not paused and that its queue has forgotten.
func (m *Member) Rouse() {
	m.asleep = false
	m.set.ready.push(m)
}

// WasEmpty reports whether the queue was found empty, and the set has heard of no change since.
func (m *Member) WasEmpty() bool { return m.asleep }

// HasSlept reports whether the queue may still have m as its waker, or be calling it.
func (m *Member) HasSlept() bool { return m.slept }

// Asleep reports whether the queue was found empty and no writer has woken it since.
// That is cheaper to ask than the queue itself, as it takes no lock.
func (m *Member) Asleep() bool {
	if m.asleep && m.set.woken.Load() != nil {
		m.set.collect()
	}
	return m.asleep
}
