package matchers

import "slices"

// assignment shares out values among slots that compete for them, without
// regard to a guard. Trying the ways one by one would take exponential time. But
// the sets of values that can be given places form a matroid, so the fairest set is
// found greedily: take each value, oldest first, if the ones already taken can
// be moved to make room for it.
//
// Values that suit the same slots are of one kind, and any of them can be moved as
// well as another. So a slot only counts them, and large slots cost no more for
// each value than small ones.
type assignment struct {
	slots  []cursor
	values []Handle // ascending
	kindOf []int    // by value
	taken  []bool   // by value: it is in the set, and has no place of its own yet

	samples  []Handle // by kind: one of its values
	renumber []int    // scratch space for findKinds

	shares  [][]share // by slot
	room    []int     // by slot
	visited []bool    // by slot
	stop    func() bool
}

// A share is how many values of a kind a slot has.
type share struct{ kind, n int }

// zeroed returns n zero elements, in the array of s if they fit.
func zeroed[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

// assign writes the fairest filling of the slots' n open places into match, and returns 0.
// If there is none, at least so many places stay open however the values are shared out.
// If it is stopped it returns 1.
func (a *assignment) assign(slots []cursor, n int, match []Handle) (short int) {
	a.slots = slots
	a.values = a.values[:0]
	for _, c := range slots {
		// The other places can take at most n-need of a slot's first n.
		a.values = append(a.values, c.list[:min(n, len(c.list))]...)
	}
	slices.Sort(a.values)
	a.values = slices.Compact(a.values)
	if len(a.values) < n {
		return n - len(a.values)
	}
	a.findKinds()
	if short := a.chooseSet(n); short > 0 {
		return short
	}

	// Now each slot in turn gets the oldest values it can.
	for i, c := range slots {
		for v, at := 0, c.at; at < c.at+c.need; v++ {
			if a.stop() {
				return 1
			}
			if a.taken[v] && a.fix(a.kindOf[v], i) {
				a.taken[v] = false
				match[at] = a.values[v]
				at++
			}
		}
	}
	return 0
}

// findKinds begins with one kind, and for each slot splits every kind into the values that
// suit the slot and those that do not.
func (a *assignment) findKinds() {
	a.kindOf = zeroed(a.kindOf, len(a.values))
	a.samples = append(a.samples[:0], a.values[0])
	for _, c := range a.slots {
		a.renumber = zeroed(a.renumber, 2*len(a.samples)) // the new number plus one
		a.samples = a.samples[:0]
		rest := c.list
		for v, h := range a.values {
			half := 2 * a.kindOf[v]
			at, suits := slices.BinarySearch(rest, h)
			rest = rest[at:]
			if suits {
				half++
			}
			if a.renumber[half] == 0 {
				a.samples = append(a.samples, h)
				a.renumber[half] = len(a.samples)
			}
			a.kindOf[v] = a.renumber[half] - 1
		}
	}
}

// chooseSet takes the fairest n values that can all have places. It returns what assign does.
func (a *assignment) chooseSet(n int) (short int) {
	a.taken = zeroed(a.taken, len(a.values))
	a.visited = zeroed(a.visited, len(a.slots))
	a.room = a.room[:0]
	for i, c := range a.slots {
		if i == len(a.shares) {
			a.shares = append(a.shares, nil)
		}
		a.shares[i] = a.shares[i][:0]
		a.room = append(a.room, c.need)
	}
	for v := 0; v < len(a.values) && n > 0; v++ {
		if a.stop() {
			return 1
		}
		clear(a.visited)
		a.taken[v] = a.move(a.kindOf[v])
		if a.taken[v] {
			n--
		}
	}
	return n
}

// fix gives a value of the set to slot i for good, if the others still find places.
func (a *assignment) fix(kind, i int) bool {
	if !a.suits(kind, i) {
		return false
	}
	from := i
	for a.share(from, kind) == nil {
		from = (from + 1) % len(a.slots)
	}
	a.give(from, kind, -1)
	clear(a.visited)
	if !a.makeRoom(i) {
		a.give(from, kind, 1)
		return false
	}
	a.room[i]--
	return true
}

// move finds a value of a kind a place in a slot not yet visited.
func (a *assignment) move(kind int) bool {
	// Moving others out takes a look at them all, so a free place comes first.
	for i := range a.slots {
		if a.room[i] > 0 && !a.visited[i] && a.suits(kind, i) {
			a.give(i, kind, 1)
			return true
		}
	}
	for i := range a.slots {
		if !a.visited[i] && a.suits(kind, i) && a.makeRoom(i) {
			a.give(i, kind, 1)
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
	for _, s := range a.shares[i] {
		if a.move(s.kind) {
			a.give(i, s.kind, -1)
			return true
		}
	}
	return false
}

// give changes how many values of a kind slot i has.
func (a *assignment) give(i, kind, n int) {
	a.room[i] -= n
	s := a.share(i, kind)
	if s == nil {
		a.shares[i] = append(a.shares[i], share{kind, n})
		return
	}
	s.n += n
	if s.n == 0 {
		last := len(a.shares[i]) - 1
		*s = a.shares[i][last]
		a.shares[i] = a.shares[i][:last]
	}
}

// share returns nil if slot i has no value of the kind.
func (a *assignment) share(i, kind int) *share {
	for j, s := range a.shares[i] {
		if s.kind == kind {
			return &a.shares[i][j]
		}
	}
	return nil
}

func (a *assignment) suits(kind, i int) bool {
	_, ok := slices.BinarySearch(a.slots[i].list, a.samples[kind])
	return ok
}
