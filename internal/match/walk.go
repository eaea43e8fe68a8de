package match

import (
	"math"
	"slices"

	"github.com/joinery/joinery/internal/index"
)

// A walker tries the combinations of a table against its guard, from the fairest on.
// Each has the newest value in it, so none is tried twice in its life.
type walker struct {
	*table
	newest Value
	stack  []cursor // the open slots at each depth
	best   []Handle // the fairest match of the rows so far
}

// A cursor is a slot with places left to fill, and its remaining candidates.
type cursor struct {
	seat *seat
	head Cell  // of its list
	cell Cell  // the oldest candidate, or 0
	left int32 // the number of candidates, if need is above 1
	at   int32 // the next place to fill
	need int32 // how many places are left
}

// choose is the rest of search, if the guard has a choice. If s is keyed, the value's row is r.
func (s *seat) choose(c Cell, r index.Row) bool {
	t := s.table
	t.match[s.Newest()] = s.Source.handle(c)
	if t.walker == nil {
		t.walker = &walker{table: t}
	}
	w := t.walker
	w.newest = Value{s.Source, c}
	if s.offset != loose || len(t.keyed) == 0 {
		return w.walkRow(s, r)
	}
	return w.walkRows(s)
}

// walkRows is for a new value of a loose seat, which any complete row may do for. It
// stops at the first row that could only give newer values than a match already has.
func (w *walker) walkRows(s *seat) bool {
	oldestLoose := Handle(math.MaxInt64)
	for i := range w.seats {
		if other := &w.seats[i]; other.offset == loose && other.need(s) > 0 {
			oldestLoose = min(oldestLoose, other.Source.handle(other.head))
		}
	}
	oldestOfBest := Handle(math.MaxInt64)
	w.best = w.best[:0]
	rows := w.complete
	rows.order.Visit(&rows.queue, func(r index.Row) bool {
		if min(oldestLoose, rows.oldest[r]) > oldestOfBest || w.finder.interrupted.Load() {
			return false
		}
		if w.walkRow(s, r) && (len(w.best) == 0 || w.finder.compare(w.match, w.best) < 0) {
			w.best = append(w.best[:0], w.match...)
			oldestOfBest = slices.Min(w.match)
		}
		return true
	})
	copy(w.match, w.best)
	return len(w.best) > 0
}

func (w *walker) walkRow(s *seat, r index.Row) bool {
	w.stack = w.stack[:0]
	for i := range w.seats {
		other := &w.seats[i]
		cur := cursor{seat: other, at: other.At, need: other.need(s)}
		if cur.need == 0 {
			continue
		}
		cur.head, cur.left = other.list(r)
		cur.cell = cur.head
		if w.plan.restricted {
			w.narrow(&cur)
		}
		w.stack = append(w.stack, cur)
	}
	return w.walk(w.stack)
}

// narrow makes a cursor pass over the values that do not fit the newest. They may be
// many, and would otherwise be tried in all their combinations.
func (w *walker) narrow(cur *cursor) {
	w.skip(cur)
	if cur.need > 1 {
		cur.left = 0
		for rest := *cur; rest.cell != 0; w.advance(&rest) {
			cur.left++
		}
	}
}

func (w *walker) skip(cur *cursor) {
	for cur.cell != 0 && !w.plan.restriction.Fits(w.newest, Value{cur.seat.Source, cur.cell}) {
		cur.cell = cur.seat.column.Next(cur.head, cur.cell)
	}
}

func (w *walker) advance(cur *cursor) {
	cur.cell = cur.seat.column.Next(cur.head, cur.cell)
	cur.left--
	if w.plan.restricted {
		w.skip(cur)
	}
}

// walk chooses the value of the match that is next in age, in every way from the
// oldest on, and reports whether the guard has held.
func (w *walker) walk(open []cursor) bool {
	for {
		var next *cursor
		oldest := Handle(math.MaxInt64)
		for i := range open {
			cur := &open[i]
			if cur.cell == 0 || cur.need > 1 && cur.left < cur.need {
				return false
			}
			if h := cur.seat.Source.handle(cur.cell); h < oldest {
				next, oldest = cur, h
			}
		}
		w.match[next.at] = oldest
		w.advance(next)

		// The deeper choices work on copies, so that this one can go on where it was.
		base := len(w.stack)
		for i := range open {
			cur := open[i]
			if &open[i] == next {
				cur.at++
				cur.need--
			}
			if cur.need > 0 {
				w.stack = append(w.stack, cur)
			}
		}
		var found bool
		if rest := w.stack[base:]; len(rest) > 0 {
			found = w.walk(rest)
		} else {
			found = w.plan.guard(w.match)
		}
		w.stack = w.stack[:base]
		if found || w.finder.shouldStop() {
			return found
		}
	}
}
