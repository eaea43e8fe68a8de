package join_test

// The model's Merge. Its lists go on naming a value by the item that first arrived, and what Merge
// has made of that item is kept beside them.

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/joinery/joinery/join"
)

// absorb is the function of every Merge. It keeps n, which filters and keys look at, and takes from
// the arrival what ExpireAt looks at.
func (v item) absorb(arrival item) item {
	v.born = arrival.born
	v.absorbed += fmt.Sprintf("+%d%s", arrival.id, arrival.absorbed)
	return v
}

// labels is ids with those of the values that were merged into each.
func labels(vs []item) (out []string) {
	for i, id := range ids(vs) {
		out = append(out, strconv.Itoa(id)+vs[i].absorbed)
	}
	return out
}

// absorbedIDs returns those of the values that were merged into some others.
func absorbedIDs(vs ...item) (out []int) {
	for _, v := range vs {
		for _, text := range strings.Split(v.absorbed, "+")[1:] {
			id, _ := strconv.Atoi(text) // absorb has written it
			out = append(out, id)
		}
	}
	return out
}

// merged returns a waiting value as the selector has it.
func (m *model) merged(v item) item {
	if result, ok := m.results[v.id]; ok {
		return result
	}
	return v
}

func (m *model) allMerged(vs []item) (out []item) {
	for _, v := range vs {
		out = append(out, m.merged(v))
	}
	return out
}

// mayMerge leaves out a value that is for Otherwise, as no rule but Discard sees one.
func (m *model) mayMerge(v item) bool {
	view := m.rules[v.source].merge
	return view != nil && view.has(v) && !m.offered[v.id] && !m.refused(v)
}

// noteTooLate lets a value whose own deadline has passed have its turn, at which it merges or expires.
func (m *model) noteTooLate(v item) {
	if _, known := m.tooLate[v.id]; known || !m.mayMerge(v) {
		return
	}
	byExpire := m.patience(v) > 0 && m.due(v) == m.began(v)+m.patience(v)
	m.tooLate[v.id] = m.overdue(v) && !byExpire && !m.everOffered[v.id]
}

// mergesInto returns the waiting value that v would become part of at its turn.
func (m *model) mergesInto(v item) (waiting item, ok bool) {
	if !m.mayMerge(v) {
		return item{}, false
	}
	others := m.settled(func(w item) bool { return m.rules[v.source].merge.together(v, w) })
	if len(others) == 0 {
		return item{}, false
	}
	return others[0], true
}

func (m *model) wouldMerge(v item) bool {
	_, ok := m.mergesInto(v)
	return ok
}

// merge ends the turn of v, unless Discard drops the value that waits.
func (m *model) merge(v item) {
	w, _ := m.mergesInto(v)
	if m.discard(w) {
		return
	}
	m.results[w.id] = m.merged(w).absorb(m.merged(v))
	m.endTurn(v)
	m.report(join.Merged, v)
	m.remove(v)
	m.dropped = with(m.dropped, v.id)
	if m.batched(w) {
		m.restartGap(w)
	}
}

func (m *model) restartGap(v item) {
	switch b := m.batchOf(v); {
	case b.gap > 0:
		m.restarted[v.id] = m.now
	case b.flushes() && b.form == asDebounce && m.isGrouped(v):
		m.commit(v)
	}
}

// gapBegan returns the time from which a Gap runs for a value, on the wall clock.
func (m *model) gapBegan(v item) int { return max(m.began(v), m.restarted[v.id]) }

// allowsMerge reports whether the patterns leave room for a Merge on a view.
func (c *modelCases) allowsMerge(view modelView) bool {
	for _, p := range c.patterns {
		overlaps := func(w modelView) bool { return w.source == view.source && !w.twins }
		hasKey := func(w modelView) bool { return overlaps(w) && (w.long || !view.long) && (w.short || !view.short) }
		var views []modelView
		for _, t := range p.terms {
			if t.times > 1 && hasKey(t.views[0]) {
				return false
			}
			views = append(views, t.views...)
		}
		// Each Where is a filter of its own, so a slot is only known to be within a view that has none.
		if p.divisor > 0 && slices.ContainsFunc(views, overlaps) || view.filter == 0 && len(only(views, hasKey)) > 1 {
			return false
		}
	}
	return true
}

// allowsMerge reports whether the other rules of a source leave room for one.
func (r *modelRules) allowsMerge() bool {
	weighs := slices.ContainsFunc(r.groups(), func(b *modelBatch) bool { return b.weight > 0 })
	return !r.stamped && r.priority == nil && !weighs
}
