package engine

import (
	"math"
	"slices"

	"github.com/joinery/joinery/internal/index"
)

// A walker tries the combinations of a table against its guard, from the fairest on.
// Each has the newest value in it, so none is tried twice in its life.
type walker struct {
	newest Value
	stack  []cursor // the open slots at each depth
	best   []Handle // the fairest match of the rows so far
}

// A cursor is a slot with places left to fill, and its remaining candidates.
type cursor struct {
	seat       *seat
	head, cell Cell
	at, need   int32 // the next place to fill, and how many are left
	left       int32 // the number of candidates, if need is above 1
}

// search completes t.match, which has the arrival for s. If s is keyed, its row is r.
func (t *table) search(s *seat, r index.Row) bool {
	if t.walker == nil {
		t.walker = new(walker)
	}
	t.newest = Value{s.in, Cell(t.match[s.at+s.Count-1])}
	if s.lane >= 0 || len(t.keyed) == 0 {
		return t.walkRow(s, r)
	}

	// Any complete row may do, but not one that has only newer values than a match.
	e, loose, bound := s.in.e, Handle(math.MaxInt64), Handle(math.MaxInt64)
	for i := range t.seats {
		if o := &t.seats[i]; o.lane < 0 && o.need(s) > 0 {
			loose = min(loose, o.in.handle(o.head))
		}
	}
	t.best = t.best[:0]
	t.order.Visit(&t.complete, func(r index.Row) bool {
		if min(loose, t.oldest[r]) > bound || e.interrupted.Load() {
			return false
		}
		if t.walkRow(s, r) && (len(t.best) == 0 || e.compare(t.match, t.best, false)) {
			t.best, bound = append(t.best[:0], t.match...), slices.Min(t.match)
		}
		return true
	})
	return copy(t.match, t.best) > 0
}

func (t *table) walkRow(s *seat, r index.Row) bool {
	t.stack = t.stack[:0]
	for i := range t.seats {
		o := &t.seats[i]
		cur := cursor{seat: o, at: o.at, need: o.need(s)}
		if cur.need == 0 {
			continue
		}
		cur.head, cur.left = o.list(r)
		if cur.cell = cur.head; t.pattern.timely {
			t.narrow(&cur)
		}
		t.stack = append(t.stack, cur)
	}
	return t.walk(t.stack)
}

// narrow makes a cursor pass over the values that event time keeps from the newest.
// Without it, the stale values behind a clock that is held back would be tried in
// all their combinations.
func (t *table) narrow(cur *cursor) {
	t.skip(cur)
	if cur.need > 1 {
		cur.left = 0
		for rest := *cur; rest.cell != 0; t.advance(&rest) {
			cur.left++
		}
	}
}

func (t *table) skip(cur *cursor) {
	for cur.cell != 0 && !inTime(t.newest, Value{cur.seat.in, cur.cell}) {
		cur.cell = cur.seat.Next(cur.head, cur.cell)
	}
}

func (t *table) advance(cur *cursor) {
	cur.cell, cur.left = cur.seat.Next(cur.head, cur.cell), cur.left-1
	if t.pattern.timely {
		t.skip(cur)
	}
}

// walk chooses the member of the match that is next in age, in every way from the
// oldest on, and reports whether the guard has held.
func (t *table) walk(open []cursor) bool {
	e := t.newest.In.e
	for {
		var next *cursor
		oldest := Handle(math.MaxInt64)
		for i := range open {
			cur := &open[i]
			if cur.cell == 0 || cur.need > 1 && cur.left < cur.need {
				return false
			}
			if h := cur.seat.in.handle(cur.cell); h < oldest {
				next, oldest = cur, h
			}
		}
		t.match[next.at] = oldest
		t.advance(next)

		base := len(t.stack)
		for i := range open {
			cur := open[i]
			if &open[i] == next {
				cur.at, cur.need = cur.at+1, cur.need-1
			}
			if cur.need > 0 {
				t.stack = append(t.stack, cur)
			}
		}
		var found bool
		if rest := t.stack[base:]; len(rest) > 0 {
			found = t.walk(rest)
		} else {
			found = t.pattern.guard(t.match)
		}
		if t.stack = t.stack[:base]; found || e.interrupt() {
			return found
		}
	}
}
