package join_test

// The model's patterns, and its rules that need no clock.

import (
	"fmt"
	"slices"

	"github.com/joinery/joinery/join"
)

// offer gives the next value its turn, if one is to have it.
func (m *model) offer() bool {
	m.promoted = only(m.promoted, func(v item) bool { return slices.Contains(m.waiting, v) })
	if len(m.unoffered) == 0 && len(m.promoted) > 0 {
		v := m.promoted[0]
		if m.promoted = m.promoted[1:]; m.isFirst(v) && !slices.Contains(m.listed, v) {
			m.unoffered = []item{v}
		}
		return true
	}
	if len(m.unoffered) == 0 {
		replayed := m.replaying
		m.replaying = false
		return replayed
	}
	v := m.unoffered[0]
	switch {
	case m.count(v), m.discard(v):
	case m.refused(v):
		m.hand(join.Refused, v)
	case !m.isFirst(v):
		m.stay(v)
	default:
		if m.listed = with(m.listed, v); !m.match() {
			m.stay(v)
		} else { // if it was kept, its turn comes again
			m.listed = without(m.listed, v)
		}
	}
	return true
}

func (m *model) stay(v item) {
	if m.unoffered = without(m.unoffered, v); m.offered[v.id] || !slices.Contains(m.waiting, v) {
		return
	}
	m.offered[v.id], m.crowded = true, v
	if b := m.batchOf(v); b != nil && b.wait > 0 {
		m.began(v) // now, since the call may return after an Evict and before any deadline is looked at
	}
	if b := m.batchOf(v); b != nil && b.wait == 0 && (b.debounce || len(m.group(v)) == 1) {
		m.commits = only(m.commits, func(c modelCommit) bool { return !m.sameGroup(v, c.of) })
		m.commits = with(m.commits, modelCommit{v, m.feeds[v.source].unreceived()})
	}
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
		return other != nil && *other == *view && view.together(v, w)
	})
}

func (m *model) isFirst(v item) bool {
	view, order := m.priorityOf(v)
	return view == nil || slices.MinFunc(m.rivals(v), order) == v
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
		if len(slices.DeleteFunc(slices.Clone(best), m.discard)) == len(best) {
			m.fire(rank[1][0], best)
			return true
		}
	}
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
	slots := p.slots()
	var leaving []item
	for i, v := range match {
		if !slots[i].keep {
			leaving = append(leaving, v)
		}
	}
	for _, g := range p.gathers {
		gathered := slices.DeleteFunc(m.settled(func(v item) bool {
			ok := g.views[0].has(v) && !slices.Contains(all, v)
			for i, w := range match {
				ok = ok && agree(g.views[0], v, slots[i].modelView, w) && !m.over(v, w)
			}
			return ok
		}), m.discard)
		if all = append(all, gathered...); !g.keep {
			leaving = append(leaving, gathered...)
		}
	}
	name := fmt.Sprint("pattern ", number)
	m.tally.fired[number]++
	m.event(join.Matched, name, leaving, only(all, func(v item) bool { return !slices.Contains(leaving, v) }))
	m.write(fmt.Sprint(name, ids(all)))
	m.handle(leaving)
}

// surplus applies the rules that count to the last value that settled.
func (m *model) surplus() bool {
	v := m.crowded
	if !slices.Contains(m.waiting, v) {
		m.crowded = item{}
		return false
	}
	r := m.rules[v.source]
	if m.batched(v) && len(m.group(v)) >= m.batchOf(v).n {
		m.handGroup(v)
		return true
	}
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

func (m *model) grouped(source int) []item {
	return m.settled(func(v item) bool { return v.source == source && m.batched(v) })
}

// group returns that which v is in, or would be.
func (m *model) group(v item) []item {
	return m.settled(func(w item) bool { return m.sameGroup(v, w) })
}

func (m *model) sameGroup(v, w item) bool {
	return m.batchOf(v) == m.batchOf(w) && m.batchOf(v).together(v, w)
}

func (m *model) handGroup(v item) { m.hand(join.Batched, m.group(v)...) }

// A modelCommit is the wait of duration 0 of a group, until what its source held has been received.
type modelCommit struct {
	of   item
	held []item
}

// commitMoves hands over the first such group of a source, if its wait is over. Sources have
// no order among themselves.
func (m *model) commitMoves(idle bool) (moves []func(*model)) {
	var seen [allSources]bool
	for _, c := range m.commits {
		unreceived := m.feeds[c.of.source].unreceived()
		waits := !idle && slices.ContainsFunc(c.held, func(v item) bool { return slices.Contains(unreceived, v) })
		if !waits && !seen[c.of.source] {
			moves = append(moves, func(m *model) { m.handGroup(c.of) })
		}
		seen[c.of.source] = true
	}
	return moves
}
