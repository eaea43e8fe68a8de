package join_test

// The model's values and groups that wait for a concurrent handler to return.

import (
	"slices"
)

type modelBacklog struct {
	held     []item     // they are in no group or Gather until their turn has ended
	rejoined []item     // they have come into their groups later than their age says
	returned []modelJob // they keep their places until the held values have their turn, so that none is overtaken
	parked   []item     // for each group that waits, a value with its rule and key, which may have left

	// Under CatchUp:
	heldAfterPass []item // those still held of the values that were at the end of the last pass
	awaited       []item // the same for the pass that deadlines wait for
	awaitedAt     int    // when that began
	lagging       bool   // a deadline does wait, and all others behind it, but for those of held values
}

func (c *modelCases) anyStamped() bool {
	return slices.ContainsFunc(c.rules[:], func(r modelRules) bool { return r.stamped })
}

// timesGroup reports whether the wait of a value begins when it joins its group. With no bound in time
// the manual does not say, and it does only if a value that was held may have to find its place.
func (c *modelCases) timesGroup(v item) bool {
	mayHold := func(p modelPattern) bool {
		return p.concurrency != nil && slices.ContainsFunc(p.slots(), func(s modelSlot) bool { return s.source == v.source })
	}
	return c.batchOf(v).timed() || !c.anyStamped() && slices.ContainsFunc(c.patterns, mayHold)
}

// mustWait reports whether a pattern that accepts v could not start its handler.
func (m *model) mustWait(v item) bool {
	taken := false // by a one-slot pattern
	for _, p := range m.patterns {
		slots := p.slots()
		accepts := slices.ContainsFunc(slots, func(s modelSlot) bool { return s.has(v) })
		if len(slots) == 1 {
			accepts = accepts && !taken && p.holds([]item{v})
			taken = taken || accepts
		}
		if accepts && m.busy(p.concurrency, v) {
			return true
		}
	}
	return false
}

// hold is for the current value. The rules that count see it, as if it had found no match.
func (m *model) hold(v item) {
	if m.anyStamped() {
		m.standing, m.counted = true, false // deadlines may pass meanwhile
		return
	}
	m.endTurn(v)
	if !m.offered[v.id] {
		m.offered[v.id], m.crowded = true, v
	}
	if m.batched(v) && m.timesGroup(v) {
		m.began(v)
	}
	m.held = with(without(m.held, v), v)
	m.forgetEmptyGroups()
}

func (m *model) isHeld(v item) bool { return slices.Contains(m.held, v) }

// rejoin is for a value that was held, and now waits like any other.
func (m *model) rejoin(v item) {
	m.forgetBacklog(v)
	if m.batched(v) {
		m.rejoined = with(m.rejoined, v)
		m.joinGroup(v)
	}
}

func (m *model) isParked(v item) bool {
	return (m.isGrouped(v) || m.isEarly(v)) && slices.ContainsFunc(m.parked, func(w item) bool { return m.sameGroup(v, w) })
}

func (m *model) mayStartGroup(v item) bool {
	return m.isParked(v) && !m.busy(m.batchOf(v).concurrency, v)
}

// park has the group of v wait, if it must, and reports whether it does.
func (m *model) park(v item) bool {
	b := m.batchOf(v)
	behind := slices.ContainsFunc(m.waiting, func(w item) bool { return m.batchOf(w) == b && m.mayStartGroup(w) })
	switch {
	case !m.busy(b.concurrency, v) && !behind:
		return false
	case m.anyStamped():
		m.standing = true
	default:
		m.parked = with(m.parked, v)
	}
	return true
}

// releaseOldest lets one held value or waiting group go, if any may.
func (m *model) releaseOldest() bool {
	if m.lagging && len(m.awaited) == 0 { // the deadlines go first
		m.lagging = false
		return true
	}
	m.returned = nil
	for _, v := range m.waiting {
		switch {
		case m.isHeld(v) && !m.mustWait(v):
			m.current = modelTurn{item: v}
			return true
		case m.mayStartGroup(v):
			m.parked = only(m.parked, func(w item) bool { return !m.sameGroup(v, w) })
			m.handFirstNow(m.pileAndEarly(v))
			m.parkRest(v)
			return true
		}
	}
	return false
}

// parkRest has what is left of the key of v wait again, if it is ready to go too. If it is due, its deadline sees to that.
func (m *model) parkRest(v item) {
	rest, f := m.pileAndEarly(v), &m.feeds[v.source]
	if len(rest) == 0 {
		return
	}
	switch b := m.batchOf(v); {
	case b.isComplete(m.pile(v)) || f.dry && f.ended() && !f.values:
		m.parked = with(m.parked, v)
	case b.flushes():
		m.commit(v)
	}
}

// isNewer reports whether v has arrived after all the values of a match.
func (m *model) isNewer(v item, match []item) bool {
	return !slices.ContainsFunc(match, func(w item) bool { return slices.Index(m.waiting, w) > slices.Index(m.waiting, v) })
}

// backlog returns the values of a source that Stats counts as held.
func (m *model) backlog(source int) []item {
	return only(m.waitingIn(source), func(v item) bool {
		return m.isHeld(v) || m.isParked(v) || m.entered[v.id] && slices.ContainsFunc(m.rivals(v), m.isHeld)
	})
}

// postpone is asked under CatchUp before a wall deadline runs, and reports whether something else is first.
func (m *model) postpone(d modelDeadline) bool {
	switch {
	case d.at > m.passedAt && (m.isHeld(d.of) || len(m.awaited) == 0):
		m.beginPass()
	case m.isHeld(d.of):
		return false
	case len(m.awaited) > 0:
		m.lagging = true
	case d.at > m.awaitedAt:
		m.awaited, m.awaitedAt = m.heldAfterPass, m.passedAt
	default:
		return false
	}
	return true
}

func (m *model) forgetBacklog(v item) {
	for _, vs := range []*[]item{&m.held, &m.rejoined, &m.heldAfterPass, &m.awaited} {
		*vs = without(*vs, v)
	}
}
