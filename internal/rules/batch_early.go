package rules

// How a group goes without being complete or having a timer: when its source has nothing
// more for now, is full, or has ended.

import (
	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/task"
)

// A flushMark stands in for a wait of duration 0. It delays a group until all that its
// source had when the wait began has been received.
type flushMark struct {
	group *group
	round uint32
	taken [2]uint64 // what Store.Taken must reach
}

// addUntimed is the end of Add for a rule with a duration of 0.
func (g *group) addUntimed() {
	g.all.latest = g.all
	if g.n == 1 {
		g.all.noteGroup()
	}
	if g.n == 1 || g.Debounce {
		g.markFlush()
	}
}

// markFlush begins a wait of duration 0.
func (g *group) markFlush() {
	all := g.all
	taken := all.in.Taken
	for via, n := range all.in.Lens() {
		taken[via] += uint64(n)
	}
	g.round++
	all.marks.Push(flushMark{g, g.round, taken})
	if !all.isFlushing {
		all.isFlushing = true
		all.flushing.Push(all)
	}
	all.e.Ask(task.Flush)
}

// mostLooks is how many inputs flush looks at in one step.
const mostLooks = 8

// flush returns the handler for a group whose mark has been reached, or nil. If the selector
// is idle all have: what is left cannot be received, or went to another receiver.
//
// A mark is nearly always reached by a value that joins a group. For the rest, the inputs
// take turns to be looked at, so a value costs the same however many there are.
func (gs *selectorGroups) flush(idle bool) engine.Handler {
	for looks := min(gs.flushing.Len(), mostLooks); gs.flushing.Len() > 0 && (idle || looks > 0); looks-- {
		all := gs.flushing.First()
		if g := all.flushable(idle); g != nil {
			return g.hand()
		}
		gs.flushing.Pop()
		all.isFlushing = all.marks.Len() > 0
		if all.isFlushing {
			gs.flushing.Push(all)
		}
	}
	if gs.flushing.Len() == 0 {
		return nil
	}
	if g := gs.latest.flushable(idle); g != nil {
		return g.hand()
	}
	gs.e.Ask(task.Flush)
	return nil
}

// flushable returns the group of the input's first mark if that has been reached, or else nil.
func (all *inputGroups) flushable(idle bool) *group {
	for marks, taken := &all.marks, &all.in.Taken; marks.Len() > 0; marks.Pop() {
		switch mark := marks.First(); {
		case mark.round != mark.group.round:
		case idle || taken[0] >= mark.taken[0] && taken[1] >= mark.taken[1]:
			return mark.group
		default:
			return nil
		}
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

// relieve hands over a group of a full source, unless a wall timer will make room in time.
func (gs *selectorGroups) relieve() (h engine.Handler, progress bool) {
	for gs.full.Len() > 0 {
		all := gs.full.First()
		if onWall, _ := all.in.Timed(); all.in.Full() && onWall == 0 && all.oldest != 0 {
			return all.handOldest(), false
		}
		all.isFull = false
		gs.full.Pop()
	}
	return nil, false
}

// handOldest returns the handler for the input's oldest group, or nil if it has none.
func (all *inputGroups) handOldest() engine.Handler {
	if all.oldest == 0 {
		return nil
	}
	return groupOf(engine.Value{In: all.in, Cell: all.oldest}).hand()
}

// noteGroup is called when a group has got its first value, so that the end of input will take it.
func (all *inputGroups) noteGroup() {
	all.in.MayEnd()
	if all.in.Origin == store.Values && !all.InHeap() {
		all.since = all.in.Seq[all.oldest]
		all.neverOpen.Put(all)
	}
}

// Before implements index.Item.
func (all *inputGroups) Before(other *inputGroups) bool { return all.since < other.since }

// handLast hands over the oldest group of the sources that are never open. Their order is
// only brought up to date here.
func (gs *selectorGroups) handLast() (h engine.Handler, progress bool) {
	for len(gs.neverOpen) > 0 {
		switch all := gs.neverOpen[0]; {
		case all.oldest == 0:
			gs.neverOpen.Remove(all)
		case all.since != all.in.Seq[all.oldest]:
			all.since = all.in.Seq[all.oldest]
			gs.neverOpen.Put(all)
		default:
			return all.handOldest(), false
		}
	}
	return nil, false
}
