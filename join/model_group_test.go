package join_test

// The model's Group, Batch and Debounce.

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/joinery/joinery/join"
)

func (m *model) isGrouped(v item) bool { return m.offered[v.id] && m.batched(v) && !m.isHeld(v) }

func (m *model) grouped(source int) []item {
	return only(m.waitingIn(source), m.isGrouped)
}

// pile returns the settled values with the rule and the key of v.
func (m *model) pile(v item) []item {
	return only(m.waiting, func(w item) bool { return m.isGrouped(w) && m.sameGroup(v, w) })
}

// pileAndEarly adds those whose group was under way in an earlier selector.
func (m *model) pileAndEarly(v item) []item {
	return only(m.waiting, func(w item) bool { return (m.isGrouped(w) || m.isEarly(w)) && m.sameGroup(v, w) })
}

func (m *model) isEarly(v item) bool { return m.early[v.id] && !m.offered[v.id] }

func (m *model) sameGroup(v, w item) bool {
	return m.batchOf(v) == m.batchOf(w) && m.batchOf(v).together(v, w)
}

// joinGroup is called when a value has settled.
func (m *model) joinGroup(v item) {
	b := m.batchOf(v)
	m.completing = with(m.completing, v)
	if m.timesGroup(v) {
		m.began(v) // now, since the call may return after an Evict and before any deadline is looked at
	}
	if b.flushes() && (b.form == asDebounce || len(m.pile(v)) == 1) {
		m.commit(v)
	}
}

// commit starts the wait of duration 0 of the group of v.
func (m *model) commit(v item) {
	m.commits = only(m.commits, func(c modelCommit) bool { return !m.sameGroup(v, c.of) })
	m.commits = with(m.commits, modelCommit{v, m.feeds[v.source].unreceived()})
}

func (m *model) forgetEmptyGroups() {
	m.commits = only(m.commits, func(c modelCommit) bool { return len(m.pile(c.of)) > 0 })
	m.parked = only(m.parked, func(v item) bool { return len(m.pileAndEarly(v)) > 0 })
}

func (b *modelBatch) isComplete(vs []item) bool {
	return b.n > 0 && len(vs) >= b.n || b.weight > 0 && weigh(vs) >= b.weight
}

func weigh(vs []item) (sum int) {
	for _, v := range vs {
		sum += max(v.weight(), 0)
	}
	return sum
}

func (m *model) handComplete() bool {
	for ; len(m.completing) > 0; m.completing = m.completing[1:] {
		v := m.completing[0]
		if pile := m.pile(v); m.batchOf(v).isComplete(pile) && !m.isParked(pile[0]) {
			m.handFirst(pile)
			return true
		}
	}
	return false
}

// together returns the values of a pile that its bounds in time put with the earliest, in the order
// in which they began to wait.
func (m *model) together(pile []item) []item {
	b, stamped := m.batchOf(pile[0]), m.rules[pile[0].source].stamped
	if !stamped && !m.timesGroup(pile[0]) {
		return pile
	}
	vs := slices.SortedStableFunc(slices.Values(pile), func(v, w item) int { return cmp.Compare(m.began(v), m.began(w)) })
	first := m.began(vs[0])
	for i := 1; i < len(vs); i++ {
		at := m.began(vs[i])
		if stamped && (b.wait > 0 && at-first >= b.wait || b.gap > 0 && at-m.began(vs[i-1]) >= b.gap) ||
			b.window > 0 && b.windowEnd(at) != b.windowEnd(first) {
			return vs[:i]
		}
	}
	return vs
}

// windowEnd is for either clock, since both start at a midnight.
func (b *modelBatch) windowEnd(at int) int {
	return int(stampTime(at).Truncate(inSeconds(b.window)).Unix()-stampTime(0).Unix()) + b.window
}

// groupDue returns the deadline of some values that are together.
func (m *model) groupDue(vs []item) int {
	b, first, due := m.batchOf(vs[0]), m.began(vs[0]), math.MaxInt
	if b.wait > 0 {
		due = first + b.wait
	}
	if b.gap > 0 {
		last := vs[len(vs)-1]
		latest := m.began(last)
		if !m.rules[last.source].stamped { // a value of a later window also puts it off
			for _, v := range m.pileAndEarly(last) {
				latest = max(latest, m.gapBegan(v))
			}
		}
		due = min(due, latest+b.gap)
	}
	if b.window > 0 {
		due = min(due, b.windowEnd(first))
	}
	return due
}

func (m *model) handGroup(v item) { m.handFirst(m.pileAndEarly(v)) }

func (m *model) handFirst(pile []item) {
	if !m.park(pile[0]) {
		m.handFirstNow(pile)
	}
}

// handFirstNow hands over the first group of a pile, but for the values that Discard drops.
func (m *model) handFirstNow(pile []item) {
	b, vs := m.batchOf(pile[0]), m.together(pile)
	n := 1
	for n < len(vs) && !b.isComplete(vs[:n]) && (b.weight == 0 || weigh(vs[:n+1]) <= b.weight) {
		n++
	}
	group := only(pile, func(v item) bool { return slices.Contains(vs[:n], v) })
	switch group = slices.DeleteFunc(group, m.discard); {
	case len(group) == 0:
	case b.concurrency != nil && m.inRun:
		m.report(join.Batched, group...)
		m.start(b.concurrency, b.jobLine(m.allMerged(group)), group)
	default:
		m.hand(join.Batched, group...)
	}
}

// jobLine has the source, without which the groups of two Signals would look alike.
func (b *modelBatch) jobLine(group []item) string {
	return fmt.Sprint("group of ", b.source, labels(group))
}

// ruleNumber orders the group rules as they are written.
func (m *model) ruleNumber(v item) int {
	if m.batchOf(v) == m.rules[v.source].batch {
		return 2 * v.source
	}
	return 2*v.source + 1
}

// lastGroupMoves hands over the group that goes next at the end of a source.
func (m *model) lastGroupMoves(source int) (moves []func(*model)) {
	vs := only(m.grouped(source), func(v item) bool { return !m.isParked(v) })
	if m.rules[source].stamped {
		slices.SortStableFunc(vs, func(v, w item) int { return cmp.Compare(m.ruleNumber(v), m.ruleNumber(w)) })
	}
	for _, v := range m.oldestGrouped(vs) {
		moves = append(moves, func(m *model) { m.handGroup(v) })
	}
	return moves
}

// oldestGrouped returns those of vs that may count as the first. The manual does not say how old a
// value is for this, if it was held.
func (m *model) oldestGrouped(vs []item) []item {
	for i, v := range vs {
		if !slices.Contains(m.rejoined, v) {
			return vs[:i+1]
		}
	}
	return vs
}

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
		if m.isParked(m.pile(c.of)[0]) {
			continue
		}
		unreceived := m.feeds[c.of.source].unreceived()
		waits := !idle && slices.ContainsFunc(c.held, func(v item) bool { return slices.Contains(unreceived, v) })
		if !waits && !seen[c.of.source] {
			moves = append(moves, func(m *model) { m.handGroup(c.of) })
		}
		seen[c.of.source] = true
	}
	return moves
}
