package groups

// How a group goes whose duration is 0: once all that its source had has been received.

import (
	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/task"
)

// A Flush says which value of such a group begins its wait.
type Flush uint8

// The sorts of Flush.
const (
	NoFlush Flush = iota
	FlushAfterFirst
	FlushAfterLatest
)

type selectorFlushes struct {
	latest   *inputGroups             // the last input whose value joined such a group
	flushing index.FIFO[*inputGroups] // the inputs that may have flush marks
}

type inputFlushes struct {
	marks      index.FIFO[flushMark]
	isFlushing bool // it is in selectorFlushes.flushing
}

// A flushMark stands in for a wait of duration 0. It delays a group until all that its
// source had when the wait began has been received.
type flushMark struct {
	pile  *pile
	round uint32
	taken [2]uint64 // what Store.Taken must reach
}

// noteFlushing is called when a value has joined the pile.
func (p *pile) noteFlushing() {
	if p.Flush == NoFlush || p.waits() {
		return
	}
	p.all.latest = p.all
	if p.n == 1 || p.Flush == FlushAfterLatest {
		p.markFlush()
	}
}

// markFlush begins the wait of the pile.
func (p *pile) markFlush() {
	all := p.all
	taken := all.in.Taken
	for via, n := range all.in.Lens() {
		taken[via] += uint64(n)
	}
	p.round++
	all.marks.Push(flushMark{p, p.round, taken})
	if !all.isFlushing {
		all.isFlushing = true
		all.flushing.Push(all)
	}
	all.e.Ask(task.Flush)
}

// mostLooks is how many inputs flush looks at in one step.
const mostLooks = 8

// flush hands over a group whose mark has been reached. If the selector is idle all have: what is
// left cannot be received, or went to another receiver.
//
// A mark is nearly always reached by a value that joins a group. For the rest, the inputs
// take turns to be looked at, so a value costs the same however many there are.
func (gs *selectorGroups) flush(idle bool) (h engine.Handler, progress bool) {
	seesAll := gs.flushing.Len() <= mostLooks
	for looks := min(gs.flushing.Len(), mostLooks); gs.flushing.Len() > 0 && (idle || looks > 0); looks-- {
		all := gs.flushing.First()
		if p := all.flushable(idle); p != nil {
			return p.hand(withEarly), true
		}
		gs.flushing.Pop()
		all.isFlushing = all.marks.Len() > 0
		if all.isFlushing {
			gs.flushing.Push(all)
		}
	}
	if gs.flushing.Len() == 0 {
		return nil, false
	}
	if !seesAll {
		if p := gs.latest.flushable(idle); p != nil {
			return p.hand(withEarly), true
		}
	}
	gs.e.Ask(task.Flush)
	return nil, false
}

// flushable returns the pile of the input's first mark if that has been reached, or else nil.
func (all *inputGroups) flushable(idle bool) *pile {
	for marks, taken := &all.marks, &all.in.Taken; marks.Len() > 0; marks.Pop() {
		switch mark := marks.First(); {
		case mark.round != mark.pile.round:
		case idle || taken[0] >= mark.taken[0] && taken[1] >= mark.taken[1]:
			return mark.pile
		default:
			return nil
		}
	}
	return nil
}
