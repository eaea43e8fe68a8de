package groups

// How a group goes before its time: when its source is full, or has ended.

import (
	"cmp"
	"math"
	"slices"

	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/scope"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/task"
)

type selectorEnds struct {
	full      index.FIFO[*inputGroups] // the inputs that may need room
	neverOpen index.Heap[*roster]      // those of sources made by Values that may have values
}

// A roster lists settled values that are in piles, oldest first. An input has one for all its rules.
// But in event time each rule has its own, since the last groups then go in the order written, as
// those of one instant do. So the last short window still feeds the last long one.
type roster struct {
	all    *inputGroups
	rank   int // the number of its rule, or higher than any
	oldest Cell
	passed Cell         // unless 0, it and those before it are in piles that wait until they are empty
	lists  *index.Lists // nil if the values are in one line, by age, and need no list of their own

	index.Place        // in selectorEnds.neverOpen
	since       uint64 // the sequence number of oldest, when it was last put there
}

func (all *inputGroups) rosterFor(g *grouper) *roster {
	in := all.in
	r := &roster{all: all, rank: math.MaxInt}
	if in.InEventClock() {
		r.rank = g.number
	} else if len(all.rosters) > 0 {
		return all.rosters[0]
	}
	// The line of a lone pile serves, but in event time only if nothing compares the age of its head.
	if len(all.rules) > 1 || len(g.View.Keys) > 0 || in.InEventClock() && in.Origin == store.Values {
		r.lists = &in.Pool().Column(nil).Lists
	}
	all.rosters = append(all.rosters, r)
	slices.SortFunc(all.rosters, func(a, b *roster) int { return cmp.Compare(a.rank, b.rank) })
	return r
}

func (r *roster) hasValues() bool { return r.oldest != 0 }

// remove is called when a value has left its pile.
func (r *roster) remove(c Cell, from *pile) {
	switch {
	case r.lists != nil:
		if c == r.passed {
			r.passed = r.lists.Prev(r.oldest, c)
		}
		r.lists.Remove(&r.oldest, c)
	case from.n == 0:
		r.oldest = 0
	case from.first.Head != 0:
		r.oldest = from.first.Head
	default:
		r.oldest = from.second.Head
	}
	if r.oldest == 0 {
		r.all.in.MayEnd()
	}
}

// removeAll is remove for all the values of a pile.
func (r *roster) removeAll(values []engine.Handle) {
	switch lists := r.lists; {
	case lists == nil:
		r.oldest = 0
	case r.passed != 0:
		for _, h := range values {
			r.remove(Cell(h), nil)
		}
	default:
		for _, h := range values {
			lists.Remove(&r.oldest, Cell(h))
		}
	}
	if r.oldest == 0 {
		r.all.in.MayEnd()
	}
}

// notePile is called when a pile has got its first value, so that the end of input will take it.
func (r *roster) notePile(first Cell) {
	if r.lists == nil {
		r.oldest = first
	}
	in := r.all.in
	in.MayEnd()
	if in.Origin == store.Values && (!r.InHeap() || in.Seq[r.oldest] < r.since) {
		r.since = in.Seq[r.oldest]
		r.all.neverOpen.Put(r)
	}
}

func (r *roster) pileOf(c Cell) *pile {
	g := scope.Find[grouperOf](r.all.in.HooksOf(c).Scope())
	return *g.byKey.Of(c)
}

// handOldest hands over the first group of the pile that has the oldest value.
func (r *roster) handOldest() (h engine.Handler, progress bool) {
	return r.pileOf(r.oldest).hand(withEarly), true
}

// nextAtEnd returns the pile with the oldest value among those that do not wait, or nil. So a
// busy key holds up no other.
func (r *roster) nextAtEnd() *pile {
	c := r.oldest
	if r.passed != 0 {
		c = r.lists.Next(r.oldest, r.passed)
	}
	for ; c != 0; c = r.lists.Next(r.oldest, c) {
		p := r.pileOf(c)
		if !p.waits() {
			return p
		}
		p.isLast = true
		if r.lists == nil { // there is no other
			break
		}
		r.passed = c
	}
	return nil
}

func (all *inputGroups) noteFull() {
	if !all.isFull {
		all.isFull = true
		all.full.Push(all)
	}
	all.e.Ask(task.Relieve)
}

// relieve hands over a group of a full source, unless a wall timer or a handler that returns will make room.
func (gs *selectorGroups) relieve() (h engine.Handler, progress bool) {
	for gs.full.Len() > 0 {
		all := gs.full.First()
		if onWall, _ := all.in.Timed(); all.in.Full() && !onWall {
			if r := all.oldestRoster(); r != nil && !r.pileOf(r.oldest).waits() {
				return r.handOldest()
			}
		}
		all.isFull = false
		gs.full.Pop()
	}
	return nil, false
}

// oldestRoster returns the one with the oldest value, or nil if all are empty.
func (all *inputGroups) oldestRoster() (oldest *roster) {
	for _, r := range all.rosters {
		if r.hasValues() && (oldest == nil || all.in.Older(r.oldest, oldest.oldest)) {
			oldest = r
		}
	}
	return oldest
}

// handAtEnd hands over the next group of a source that has ended.
func (all *inputGroups) handAtEnd() (h engine.Handler, progress bool) {
	for _, r := range all.rosters {
		if p := r.nextAtEnd(); p != nil {
			return p.hand(withEarly), true
		}
	}
	return nil, false
}

// Before implements index.Item.
func (r *roster) Before(other *roster) bool {
	return cmp.Or(cmp.Compare(r.rank, other.rank), cmp.Compare(r.since, other.since)) < 0
}

// handLast hands over the next group of the sources that are never open. Their order is
// only brought up to date here.
func (gs *selectorGroups) handLast() (h engine.Handler, progress bool) {
	for len(gs.neverOpen) > 0 {
		switch r := gs.neverOpen[0]; {
		case !r.hasValues():
			gs.neverOpen.Remove(r)
		case r.since != r.all.in.Seq[r.oldest]:
			r.since = r.all.in.Seq[r.oldest]
			gs.neverOpen.Put(r)
		default:
			return r.handOldest()
		}
	}
	return nil, false
}
