package join_test

// The model's order of offers, within one selector and from one to the next.

import (
	"maps"
	"slices"
)

// A modelTurn is an offer of a value, or one of two marks that a selector leaves where it has stopped.
type modelTurn struct {
	item
	promotion bool
	mark      turnMark
}

type turnMark int

const (
	stopMark     turnMark = iota + 1 // what follows from a deadline that has passed since goes here
	unsentMark                       // no send and no event deadline comes before the line is here
	promotedMark                     // with promotion: it was yet to be offered when its selector stopped
)

type modelOrder struct {
	// These outlast a selector.
	order       []modelTurn  // the turns of the waiting values, past and to come
	follows     map[int]bool // the value follows from a handler, and does not wait in line
	overtook    map[int]bool // and some value was in line then
	steppedBack map[int]bool // but it waits in line after all, until its turn
	everOffered map[int]bool
	cameLate    map[int]bool // whether its time was up when it first could compete under a Priority
	hadSends    bool         // the last selector had a SendTo
	putOff      item         // an arrival that has stepped back for a deadline

	current  modelTurn // the value that is having its turn
	isUrgent bool      // it does not come from the line
	counted  bool      // its stamp has counted
	between  bool      // an event deadline is due meanwhile
	blocked  bool      // such a turn has met a value whose time is up

	again                 modelTurn
	prompt, put, promoted []modelTurn
	line                  []modelTurn
	byDeadline            bool
	carried               map[int]bool // the value has a promotion from an earlier selector among those
}

func (o modelOrder) clone() modelOrder {
	o.follows, o.overtook, o.everOffered = maps.Clone(o.follows), maps.Clone(o.overtook), maps.Clone(o.everOffered)
	o.steppedBack, o.cameLate, o.carried = maps.Clone(o.steppedBack), maps.Clone(o.cameLate), maps.Clone(o.carried)
	return o
}

func (t modelTurn) isZero() bool { return t == modelTurn{} }

func (m *model) waitsInLine(t modelTurn) bool {
	return t.id != 0 && !t.promotion && (!m.follows[t.id] || m.steppedBack[t.id])
}

// place puts a turn in the order: before another, or last if that is not there.
func (m *model) place(t, before modelTurn) {
	m.order = only(m.order, func(u modelTurn) bool { return !t.promotion || !u.promotion || u.item != t.item })
	m.order = insertBefore(m.order, t, before)
	m.waiting = nil
	for _, u := range m.order {
		if u.id != 0 && !u.promotion {
			m.waiting = append(m.waiting, u.item)
		}
	}
}

func insertBefore(turns []modelTurn, t, before modelTurn) []modelTurn {
	if i := slices.Index(turns, before); i >= 0 {
		return slices.Concat(turns[:i], []modelTurn{t}, turns[i:])
	}
	return with(turns, t)
}

// front returns the turn before which what follows from a handler has its own, or the zero turn.
func (m *model) front() modelTurn {
	if i := slices.IndexFunc(m.line, m.waitsInLine); i >= 0 {
		return m.line[i]
	}
	return modelTurn{}
}

// position returns the turn before which a promotion is.
func (m *model) position() modelTurn {
	if i := slices.IndexFunc(m.put, func(t modelTurn) bool { return !t.promotion }); i >= 0 {
		return m.put[i]
	}
	return m.front()
}

// reachUrgent takes out of the line what has no place in it, up to its first value.
func (m *model) reachUrgent() {
	for len(m.line) > 0 && !m.waitsInLine(m.line[0]) {
		switch t := m.line[0]; t.mark {
		case promotedMark:
			m.order = without(m.order, t)
			m.promoted = with(m.promoted, modelTurn{item: t.item, promotion: true})
		case 0:
			m.put = with(m.put, t)
		}
		m.line = m.line[1:]
	}
}

func (m *model) anyUrgent() bool {
	if slices.Contains(m.line, modelTurn{mark: unsentMark}) {
		m.reachUrgent()
	}
	return !m.again.isZero() || len(m.prompt)+len(m.put)+len(m.promoted) > 0 || slices.Contains(m.line, modelTurn{mark: unsentMark})
}

// diverge is called when the selector does what the one before it cannot have done.
func (m *model) diverge() { m.line = without(m.line, modelTurn{mark: stopMark}) }

// insertLater adds a turn where the last selector has stopped, if the line is yet to get there.
func (m *model) insertLater(t modelTurn) bool {
	stop, unsent := modelTurn{mark: stopMark}, modelTurn{mark: unsentMark}
	if m.reachUrgent(); !slices.Contains(m.line, stop) {
		return false
	}
	before, owed := stop, slices.Index(m.line, unsent)
	if t.promotion {
		m.line = only(m.line, func(u modelTurn) bool { return !u.promotion || u.item != t.item })
		owed = slices.Index(m.line, unsent)
		// It comes before the values of PutNow, if any has waited for the deadline.
		if owed >= 0 && m.follows[m.line[owed+1].id] && !m.line[owed+1].promotion {
			before = unsent
		} else {
			t.mark = promotedMark
		}
	}
	m.place(t, before)
	m.line = insertBefore(m.line, t, before)
	if owed < 0 || !t.promotion && (!m.follows[m.line[owed+1].id] || m.line[owed+1].promotion) {
		m.line = insertBefore(without(m.line, unsent), unsent, t)
		m.order = insertBefore(without(m.order, unsent), unsent, t)
	}
	return true
}

// putByHandler gives a value of PutNow its turn.
func (m *model) putByHandler(v item) {
	t := modelTurn{item: v}
	if m.follows[v.id] = true; m.byDeadline && m.insertLater(t) {
		m.overtook[v.id] = true
		return
	}
	m.diverge()
	m.reachUrgent()
	front := m.front()
	m.follows[v.id], m.overtook[v.id] = !front.isZero(), !front.isZero()
	m.place(t, front)
	m.put = with(m.put, t)
}

// release is for a value that has become the first by its Priority.
func (m *model) release(v item) {
	t := modelTurn{item: v, promotion: true}
	m.reachUrgent()
	switch {
	case m.offered[v.id] && m.byDeadline && (len(m.put) > 0 || !m.again.isZero()):
		m.shelve()
		m.prompt = with(m.prompt, t)
	case m.offered[v.id] && slices.Contains(slices.Concat(m.prompt, m.put, m.promoted), t): // it has a turn to come
	case m.offered[v.id]:
		m.promoted = with(m.promoted, t)
	case m.byDeadline && m.everOffered[v.id]:
		m.insertLater(t)
	}
}

func (m *model) shelve() {
	if !m.again.isZero() {
		m.put = with([]modelTurn{m.again}, m.put...)
		m.again = modelTurn{}
	}
}

// forgetTurns is for a value that has left.
func (m *model) forgetTurns(v item) {
	other := func(t modelTurn) bool { return t.item != v }
	for _, turns := range []*[]modelTurn{&m.order, &m.prompt, &m.put, &m.promoted, &m.line} {
		*turns = only(*turns, other)
	}
	if m.again.item == v {
		m.again = modelTurn{}
	}
	if m.current.item == v {
		m.current = modelTurn{}
	}
	if m.putOff == v {
		m.putOff = item{}
	}
	delete(m.follows, v.id)
	delete(m.overtook, v.id)
	delete(m.steppedBack, v.id)
	delete(m.cameLate, v.id)
	delete(m.everOffered, v.id)
}

// beginTurn chooses the next value to be offered, if there is one.
func (m *model) beginTurn() bool {
	m.reachUrgent()
	m.isUrgent, m.counted = true, false
	if !m.again.isZero() {
		m.current, m.again = m.again, modelTurn{}
		return true
	}
	for _, turns := range []*[]modelTurn{&m.prompt, &m.put, &m.promoted} {
		if len(*turns) == 0 {
			continue
		}
		t := (*turns)[0]
		*turns = (*turns)[1:]
		switch {
		case !m.uses(t.item) && m.offered[t.id]:
			m.follows[t.id] = m.follows[t.id] && (t.promotion || m.overtook[t.id])
		case !t.promotion:
			m.current = t
		case m.offered[t.id] && !slices.Contains(m.listed, t.item) && m.isFirst(t.item):
			m.current = t
			m.notePromotion(t, turns == &m.put && m.carried[t.id])
		case turns == &m.put && m.carried[t.id]:
			m.order = without(m.order, t)
		}
		if turns == &m.put && t.promotion {
			delete(m.carried, t.id)
		}
		return true
	}
	if m.releaseOldest() {
		return true
	}
	if len(m.line) == 0 {
		return false
	}
	restoring := m.hadSends && slices.Contains(m.line, modelTurn{mark: stopMark})
	if !m.anyUrgent() && !restoring && m.anyOf(m.sendMoves()) {
		return true
	}
	m.current, m.line, m.isUrgent = m.line[0], m.line[1:], false
	delete(m.steppedBack, m.current.id)
	return true
}

func (m *model) notePromotion(t modelTurn, hasPlace bool) {
	if !hasPlace {
		m.place(t, m.position())
	}
}

// putOffCurrent has the value offered again after the deadlines.
func (m *model) putOffCurrent() {
	if m.blocked = m.between; m.isUrgent {
		m.again = m.current
	} else {
		m.stepBack(m.current)
	}
	m.current, m.between = modelTurn{}, false
}

func (m *model) stepBack(turns ...modelTurn) {
	for _, t := range turns {
		m.follows[t.id], m.steppedBack[t.id] = m.overtook[t.id], true
	}
	m.line = with(turns, m.line...)
}

// endTurn is called when the current value has had it, unless it is kept and has it again.
func (m *model) endTurn(v item) {
	m.current, m.between = modelTurn{}, false
	if m.again.item == v || !slices.Contains(m.waiting, v) {
		return
	}
	if m.follows[v.id] = m.overtook[v.id]; m.follows[v.id] {
		m.everOffered[v.id] = true
	}
	if m.putOff == v {
		m.putOff = item{}
	}
}

// stopTurns leaves in the order all that is yet to be offered.
func (m *model) stopTurns() {
	m.hadSends = slices.ContainsFunc(m.rules[:], func(r modelRules) bool { return len(r.sends) > 0 })
	m.shelve()
	m.reachUrgent()
	stop, unsent := modelTurn{mark: stopMark}, modelTurn{mark: unsentMark}
	for _, mark := range []modelTurn{stop, unsent} {
		if !slices.Contains(m.line, mark) {
			m.order = without(m.order, mark)
		}
	}
	front, next := m.front(), m.position()
	for _, t := range m.order {
		if t == next {
			break
		}
		if t.id != 0 && !m.follows[t.id] {
			m.everOffered[t.id] = true
		}
	}
	owe := func(before modelTurn) {
		if !slices.Contains(m.order, unsent) {
			m.place(unsent, before)
		}
	}
	isHeld := func(t modelTurn) bool {
		return m.offered[t.id] && m.prioritized(t.item) && !slices.Contains(m.listed, t.item) || m.awaitsPromotion(t.item)
	}
	for _, t := range slices.Concat(m.prompt, m.put) {
		if !t.promotion {
			m.follows[t.id] = true
		} else if isHeld(t) && (!m.carried[t.id] || slices.Contains(m.prompt, t)) {
			m.place(t, next)
		}
	}
	if len(m.put) > 0 || slices.ContainsFunc(m.prompt, isHeld) {
		owe(next)
	}
	for _, t := range only(m.promoted, isHeld) {
		if slices.Contains(slices.Concat(m.prompt, m.put), t) { // its first turn would have used it
			continue
		}
		owe(front)
		t.mark = promotedMark
		m.place(t, front)
	}
	if !slices.Contains(m.order, stop) {
		m.place(stop, front)
	}
}

// resumeTurns puts in line the values that some case has a use for.
func (m *model) resumeTurns() {
	m.modelOrder = modelOrder{
		order: m.order, follows: m.follows, overtook: m.overtook, steppedBack: m.steppedBack,
		everOffered: m.everOffered, cameLate: m.cameLate, putOff: m.putOff, hadSends: m.hadSends,
	}
	m.carried = map[int]bool{}
	for _, t := range m.order {
		if t.id != 0 && !m.uses(t.item) {
			m.offered[t.id] = true
		}
		if t.id == 0 || m.uses(t.item) || m.follows[t.id] || t.promotion {
			m.line = append(m.line, t)
		}
		if t.promotion && t.mark == 0 {
			m.carried[t.id] = true
		}
	}
}

// awaitsPromotion reports whether a value that was taken over has a second turn to come.
func (m *model) awaitsPromotion(v item) bool {
	return !m.offered[v.id] && slices.ContainsFunc(slices.Concat(m.put, m.promoted, m.line), func(t modelTurn) bool { return t.promotion && t.item == v })
}
