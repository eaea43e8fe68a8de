package engine

// The commonest use of Batch has one group, in wall time, and nothing else that takes the
// values of its source. They skip the search, and leave the index all at once. The
// outcome is that of the general way, in half the time.

import (
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/mux"
	"github.com/joinery/joinery/internal/store"
)

// isCollected reports whether the values of a class can take that short way.
func (cls *class) isCollected(in *Input) bool {
	b := cls.batch
	return b != nil && b.only && b.Wait > 0 && !b.Debounce && b.View.Whole() &&
		in.slots == nil && !in.dynamic && in.gate == nil && in.e.event == nil && in.e.Watcher == nil
}

// burst is the most such values that are received in a row, with one reading of the clock,
// which costs as much as all the rest. No user code runs between them.
const burst = 32

// collect is offer for a staged value. If no other member could want a turn, it goes on
// to receive more.
func (e *Engine) collect(in *Input, via store.Way, cls *class) {
	if e.overdue() {
		e.putOff(in, in.Next, cls)
		return
	}
	b, now := cls.batch, e.wallNow()
	var more mux.Poller
	if len(e.Inputs) == 1 && !e.pass.on {
		more = in.Alone(via)
	}
	for n := 1; ; n++ {
		c := in.Next
		e.commit(in)
		if cls.kind.admitted, cls.settled = e.seq, e.seq; in.grouped.head == 0 {
			b.add(c)
		} else { // the group's deadline stays
			g := b.byRow[0]
			*index.At(&in.Since, c), g.last.whole = now, now
			in.wallWaits++
			g.push(c)
		}
		if in.checkBound(); n == burst || more == nil || e.todo != 0 || in.limit.reached || !more.Poll() {
			break
		}
		if !in.Staged {
			e.news(in)
			break
		}
		e.number(in, via)
	}
	e.Publish()
}

// handWhole is hand, with no event to fill in but its first value.
func (g *group) handWhole() Handler {
	e := g.in.e
	e.include(g.in, g.head)
	match := e.Match
	for c := g.Next(g.head, g.head); c != 0; c = g.Next(g.head, c) {
		match = append(match, Handle(c))
	}
	e.Match, e.leaving.match, e.batches.whole = match, match, g
	return g.Handler
}

// release removes the values of such a group. It abandons their lists.
func (g *group) release() {
	in, e := g.in, g.in.e
	in.wallWaits -= g.n
	g.head, g.n, in.grouped.head, e.batches.whole = 0, 0, 0, nil
	e.wall.Remove(&g.wait(false).timer)
	in.mayEnd()
	for _, h := range e.Match {
		in.free(Cell(h))
	}
	e.Publish()
}
