package mux

// A Member is the place of one channel or queue in a [Set].
type Member struct {
	in         Poller
	set        *Set
	ring       *ring
	prev, next *Member
	channel    channel // nil for a queue
	below      *Member // the next in set.woken

	// ID is for the member's owner.
	ID int32

	paused, removed bool
	closed          bool // a queue that has reported its end
	asleep          bool // a queue that will come back through set.woken
}

// A Poller is the owner of a member.
type Poller interface {
	// Poll does the member's operation unless it would block, and reports whether
	// it did. It may pause or remove any member.
	Poll() bool
}

func (m *Member) join(s *Set, in Poller, ch channel) {
	*m = Member{set: s, in: in, channel: ch}
	if s.open++; ch != nil {
		s.channels++
	} else {
		s.queues++
	}
	s.ready.push(m)
}

// Owner returns what m joined its set with.
func (m *Member) Owner() Poller { return m.in }

// Active reports whether m is in a set and not paused.
func (m *Member) Active() bool { return m.set != nil && !m.paused }

// Pause keeps the set away from m until Resume.
func (m *Member) Pause() {
	if !m.Active() {
		return
	}
	m.paused = true
	if m.leave(); !m.closed {
		m.set.open--
	}
}

// Resume undoes Pause.
func (m *Member) Resume() {
	if !m.paused || m.removed {
		return
	}
	if m.paused = false; !m.asleep {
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
	if m.removed, m.prev, m.next = true, nil, nil; m.channel != nil {
		m.set.channels--
	} else {
		m.set.queues--
	}
}

func (m *Member) leave() {
	if m.ring != nil {
		m.ring.remove(m)
	}
}

// promote moves a channel that has just delivered from idle to ready, unless
// its owner has moved it.
func (m *Member) promote() {
	if s := m.set; m.ring == &s.idle {
		s.idle.remove(m)
		s.ready.push(m)
	}
}

// JoinQueue makes m a member of s for a queue, which must be given m to wake
// whenever it is found empty.
func (m *Member) JoinQueue(s *Set, in Poller) { m.join(s, in, nil) }

// Sleep notes that the queue was found empty, and whether closed. A closed queue
// stays a member, since it can still be written to, but is not open.
func (m *Member) Sleep(closed bool) {
	m.asleep = true
	if m.leave(); closed && !m.closed {
		m.closed = true
		m.set.open--
	}
}

// Wake runs on the goroutine of the queue's writer.
func (m *Member) Wake() {
	s := m.set
	for {
		top := s.woken.Load()
		if m.below = top; top == &parked {
			m.below = nil
		}
		if !s.woken.CompareAndSwap(top, m) {
			continue
		}
		if top == &parked {
			select {
			case s.wake <- struct{}{}:
			default:
			}
		}
		return
	}
}

// Asleep reports whether the queue is still empty, as far as its writers have said.
func (m *Member) Asleep() bool {
	if m.asleep && m.set.woken.Load() != nil {
		m.set.collect()
	}
	return m.asleep
}
