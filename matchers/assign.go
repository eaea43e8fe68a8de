package matchers

import "slices"

// assignment shares out values among slots that compete for them, when there
// is no guard. Trying the ways one by one would take exponential time. But the
// sets of values that can be given places form a matroid, so the fairest set is
// found greedily: take each value, oldest first, if the ones already taken can
// be moved to make room for it.
type assignment struct {
	slots   []cursor
	values  []Handle // ascending
	owner   []int    // by value: its slot, unplaced or fixed
	room    []int    // by slot
	visited []bool   // by slot
	stop    func() bool
}

const (
	unplaced = -1
	fixed    = -2
)

// assign writes the fairest filling of the slots' n open places into match, and
// reports whether there is one and it was not stopped.
func (a *assignment) assign(slots []cursor, n int, match []Handle) bool {
	a.slots, a.values, a.owner, a.room = slots, a.values[:0], a.owner[:0], a.room[:0]
	for _, c := range slots {
		// The other places can take at most n-need of a slot's first n.
		a.values = append(a.values, c.list[:min(n, len(c.list))]...)
		a.room = append(a.room, c.need)
	}
	slices.Sort(a.values)
	if a.values = slices.Compact(a.values); len(a.values) < n {
		return false
	}
	a.visited = slices.Grow(a.visited[:0], len(slots))[:len(slots)]
	for v := 0; v < len(a.values) && n > 0; v++ {
		if a.stop() {
			return false
		}
		a.owner = append(a.owner, unplaced)
		clear(a.visited)
		if a.move(v) {
			n--
		}
	}
	if n > 0 {
		return false
	}

	// The set is fixed. Now each slot in turn gets the oldest values it can.
	for i, c := range slots {
		for v, at := 0, c.at; at < c.at+c.need; v++ {
			if a.stop() {
				return false
			}
			if a.fix(v, i) {
				match[at] = a.values[v]
				at++
			}
		}
	}
	return true
}

// fix gives value v to slot i for good, if the others still find places.
func (a *assignment) fix(v, i int) bool {
	from := a.owner[v]
	if from < 0 || !a.suits(v, i) {
		return false
	}
	a.owner[v] = fixed
	a.room[from]++
	clear(a.visited)
	if a.makeRoom(i) {
		a.room[i]--
		return true
	}
	a.owner[v] = from
	a.room[from]--
	return false
}

// move finds value v a place in a slot not yet visited.
func (a *assignment) move(v int) bool {
	// Moving others out takes a look at them all, so a free place comes first.
	for i := range a.slots {
		if a.room[i] > 0 && !a.visited[i] && a.suits(v, i) {
			a.owner[v] = i
			a.room[i]--
			return true
		}
	}
	for i := range a.slots {
		if !a.visited[i] && a.suits(v, i) && a.makeRoom(i) {
			a.owner[v] = i
			a.room[i]--
			return true
		}
	}
	return false
}

// makeRoom frees a place in slot i, if need be by moving a value out.
func (a *assignment) makeRoom(i int) bool {
	if a.room[i] > 0 {
		return true
	}
	a.visited[i] = true
	for v, owner := range a.owner {
		if owner == i && a.move(v) {
			a.room[i]++
			return true
		}
	}
	return false
}

func (a *assignment) suits(v, i int) bool {
	_, ok := slices.BinarySearch(a.slots[i].list, a.values[v])
	return ok
}
