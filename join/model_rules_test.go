package join_test

// The model's patterns, and its rules that need no clock.

import (
	"fmt"
	"slices"

	"github.com/joinery/joinery/join"
)

// takeTurn does the next part of the turn of the current value, if there is one. A panic may come
// between any two.
func (m *model) takeTurn() bool {
	t := m.current
	v := t.item
	switch {
	case t.isZero():
		return false
	case !m.counted:
		m.counted = true
		m.countAndYield(v)
	case m.over(v, v), m.tooLate[v.id] && !m.wouldMerge(v):
		m.endTurn(v)
		m.divergeInLine()
		m.hand(join.Expired, v)
	case m.discard(v):
		m.endTurn(v)
	case m.wouldMerge(v):
		m.merge(v)
	case m.refused(v):
		m.endTurn(v)
		m.divergeInLine()
		m.hand(join.Refused, v)
	case m.prioritized(v) && !m.entered[v.id]:
		m.enter(v)
	case !m.isFirst(v) || m.prioritized(v) && m.awaitsPromotion(v):
		m.stay(v)
	case m.mustWait(v):
		m.hold(v)
	default:
		m.listed = with(m.listed, v)
		if !m.match() {
			m.stay(v)
		}
	}
	return true
}

// countAndYield lets the stamp of a value count, and has the deadlines go first that have passed.
func (m *model) countAndYield(v item) {
	received := m.received == v
	m.received = item{}
	if m.count(v) {
		m.diverge()
		if m.isUrgent && !m.between && m.anyDue(true) { // it is like an arrival, and so are those put after it
			m.stepBack(only(m.put, func(t modelTurn) bool { return !t.promotion })...)
			m.put, m.isUrgent = only(m.put, func(t modelTurn) bool { return t.promotion }), false
		}
	}
	if m.between || !m.anyDue(true) && (m.passing || !m.anyDue(false)) {
		return
	}
	if received {
		m.putOff = v
	}
	m.putOffCurrent()
}

func (m *model) divergeInLine() {
	if !m.isUrgent {
		m.diverge()
	}
}

func (m *model) stay(v item) {
	m.endTurn(v)
	if m.isHeld(v) {
		m.rejoin(v)
	}
	if m.offered[v.id] || !slices.Contains(m.waiting, v) {
		return
	}
	m.offered[v.id], m.crowded = true, v
	if m.batched(v) {
		m.joinGroup(v)
	}
}

func (m *model) unoffered() []item {
	return only(m.waiting, func(v item) bool { return !m.offered[v.id] })
}

// settled returns the waiting values that have been offered, of those that keep accepts.
func (m *model) settled(keep func(item) bool) []item {
	return only(m.waiting, func(v item) bool { return m.offered[v.id] && keep(v) })
}

func (m *model) isGone(v item) bool {
	r := &m.rules[v.source]
	return r.discard && r.view.has(v) && m.gone[v.id]
}

func (m *model) discard(v item) bool {
	if !m.isGone(v) {
		return false
	}
	m.report(join.Discarded, v)
	m.remove(v)
	m.dropped = with(m.dropped, v.id)
	return true
}

func (m *model) prioritized(v item) bool {
	view, _ := m.priorityOf(v)
	return view != nil
}

func (m *model) rivals(v item) []item {
	view, _ := m.priorityOf(v)
	return only(m.waiting, func(w item) bool {
		other, _ := m.priorityOf(w)
		return other != nil && m.entered[w.id] && *other == *view && view.together(v, w)
	})
}

func (m *model) isFirst(v item) bool {
	view, order := m.priorityOf(v)
	return view == nil || slices.MinFunc(m.rivals(v), order) == v
}

// enter has a value compete with the others of its Priority.
func (m *model) enter(v item) {
	m.entered[v.id] = true
	m.listed = only(m.listed, m.isFirst)
	for _, w := range m.held {
		if !m.isFirst(w) {
			m.rejoin(w)
		}
	}
}

// contend has the values of PutNow and those taken over enter, unless they are of no use.
func (m *model) contend() bool {
	m.entrants = only(m.entrants, func(v item) bool { return slices.Contains(m.waiting, v) })
	for _, v := range m.entrants {
		if _, known := m.cameLate[v.id]; !known {
			m.cameLate[v.id] = (m.overdue(v) || m.over(v, v)) && !m.everOffered[v.id]
		}
	}
	m.entrants = only(m.entrants, func(v item) bool { return !m.cameLate[v.id] })
	moves := firstOfEachSource(only(m.entrants, m.isGone), func(m *model, v item) { m.discard(v) })
	if len(m.entrants) == 0 || m.anyOf(moves) {
		return len(moves) > 0
	}
	for _, v := range m.entrants {
		m.enter(v)
	}
	m.entrants = nil
	return true
}

func (m *model) match() bool {
	for {
		var best []item
		var rank [][]int
		for number, p := range m.patterns {
			m.combine(p.slots(), nil, func(match []item) {
				var ages []int
				for _, v := range match {
					ages = append(ages, slices.Index(m.listed, v))
				}
				this := [][]int{slices.Sorted(slices.Values(ages)), {number}, ages}
				if p.holds(match) && (best == nil || slices.CompareFunc(this, rank, slices.Compare) < 0) {
					best, rank = slices.Clone(match), this
				}
			})
		}
		if best == nil {
			return false
		}
		if m.between && slices.ContainsFunc(best, m.overdue) {
			m.waitForDeadline()
			return true
		}
		if len(slices.DeleteFunc(slices.Clone(best), m.discard)) == len(best) {
			m.fire(rank[1][0], best)
			return true
		}
	}
}

func (m *model) waitForDeadline() {
	m.listed = without(m.listed, m.current.item)
	m.putOffCurrent()
}

func (m *model) combine(slots []modelSlot, match []item, found func([]item)) {
	i := len(match)
	if i == len(slots) {
		found(match)
		return
	}
	for age, v := range m.listed {
		ok := slots[i].has(v) && !slices.Contains(match, v) && (!slots[i].follows || age > slices.Index(m.listed, match[i-1]))
		for j, w := range match {
			ok = ok && agree(slots[i].modelView, v, slots[j].modelView, w) && !m.over(v, w) && !m.over(w, v)
		}
		if ok {
			m.combine(slots, append(match, v), found)
		}
	}
}

func (m *model) fire(number int, match []item) {
	p, all := m.patterns[number], slices.Clone(match)
	slots, wasHeld := p.slots(), m.isHeld(m.current.item)
	var leaving []item
	for i, v := range match {
		if !slots[i].keep {
			leaving = append(leaving, v)
		}
	}
	for _, g := range p.gathers {
		gathered := slices.DeleteFunc(m.settled(func(v item) bool {
			ok := g.views[0].has(v) && !slices.Contains(all, v) && !m.isHeld(v) && (!wasHeld || !m.isNewer(v, match))
			for i, w := range match {
				ok = ok && agree(g.views[0], v, slots[i].modelView, w) && !m.over(v, w)
			}
			return ok
		}), m.discard)
		if m.between && slices.ContainsFunc(gathered, m.overdue) {
			m.waitForDeadline()
			return
		}
		if all = append(all, gathered...); !g.keep {
			leaving = append(leaving, gathered...)
		}
	}
	v := m.current.item
	if !slices.Contains(leaving, v) { // it is kept, and has its turn again
		m.again, m.listed = m.current, without(m.listed, v)
	}
	m.endTurn(v)
	m.divergeInLine()
	name := fmt.Sprint("pattern ", number)
	m.tally.fired[number]++
	m.event(join.Matched, name, leaving, only(all, func(v item) bool { return !slices.Contains(leaving, v) }))
	line := fmt.Sprint(name, labels(m.allMerged(all)))
	if p.concurrency != nil && m.inRun {
		m.start(p.concurrency, line, leaving)
		return
	}
	m.write(line)
	m.handle(leaving)
}

// surplus applies the rules that count to the last value that settled.
func (m *model) surplus() bool {
	if m.handComplete() {
		return true
	}
	v := m.crowded
	if !slices.Contains(m.waiting, v) {
		m.crowded = item{}
		return false
	}
	r := m.rules[v.source]
	if m.evict(v, r.evict, r.perKey) || m.evict(v, r.secondEvict, !r.perKey) {
		return true
	}
	m.crowded = item{}
	return false
}

// evict counts each key of the view alone. The manual does not say which is first.
func (m *model) evict(v item, n int, perKey bool) bool {
	r := &m.rules[v.source]
	if n == 0 || !r.view.has(v) {
		return false
	}
	all := modelView{source: v.source, filter: r.view.filter}
	views := []modelView{all}
	views[0].long = perKey
	if perKey && r.bothKeys {
		all.short = true
		views = append(views, all)
	}
	var moves []func(*model)
	for _, view := range views {
		crowd := m.settled(func(w item) bool { return view.together(v, w) })
		if len(crowd) <= n {
			continue
		}
		if r.priority != nil {
			slices.SortStableFunc(crowd, byUrgency)
			slices.Reverse(crowd)
		}
		moves = append(moves, func(m *model) { m.hand(join.Evicted, crowd[0]) })
	}
	return m.anyOf(moves)
}
