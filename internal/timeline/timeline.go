// Package timeline keeps waiting values in the order in which their waits began, and says which of
// them belong together and when those are due.
//
// The first group of a [Line] begins with its earliest value. In event time it takes the next for as
// long as that is less than Wait after the earliest, less than Gap after the one before, and in the
// same Window. On the wall clock only a Window cuts it: a value that comes after another bound has
// been reached finds the group gone, unless the deadline was postponed for it.
//
// Values that come in order take constant time, and the others logarithmic time.
package timeline

import (
	"iter"
	"time"

	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/index"
)

// A Cell is the place of a value in its store.
type Cell = index.Cell

// Bounds are those of a group in time. A zero field is no bound.
type Bounds struct{ Wait, Gap, Window time.Duration }

// IsTimed reports whether there is any bound.
func (b Bounds) IsTimed() bool { return b != Bounds{} }

// An Order is what any number of lines share, such as one for each key.
type Order struct {
	Clock *clock.Clock

	bounds  Bounds
	older   func(a, b Cell) bool
	timed   bool // there is a bound, and so each line that has a value has a deadline
	sorts   bool // it is timed, or Sort has been called; else the values stay in the order added
	cuts    bool // a bound may leave values out of the first group
	hasGaps bool // a gap is such a bound
	lists   *index.Lists
	tree    index.Tree
	gaps    index.Order
}

// A Line is some values, earliest first. The zero value is empty.
type Line struct {
	Head Cell
	// Renewed, unless zero, is a time on the wall clock from which the gap runs if no value began later.
	Renewed clock.Instant

	shuffled  bool
	root      Cell          // of its tree, which it only has once a value has had far to go
	latest    clock.Instant // no value began later, and if gaps count one began then; far off if it is shuffled
	windowEnd clock.Instant // that of the first value, when it was last asked for
	gaps      index.Queue   // the values that a gap follows
}

func (l *Line) shuffle() { l.shuffled, l.latest = true, clock.FarOff }

// Shuffled reports whether the values may not be in order of age.
func (l *Line) Shuffled() bool { return l.shuffled }

// NewOrder returns one for values on a clock, which it links in lists. Older orders those that began
// at one instant, and pool lends what else it needs.
func NewOrder(k *clock.Clock, b Bounds, older func(a, b Cell) bool, lists *index.Lists, pool *index.Pool) *Order {
	o := &Order{Clock: k, bounds: b, older: older, timed: b.IsTimed(), sorts: b.IsTimed(), lists: lists}
	o.cuts = b.Window > 0 || k.IsEvent() && o.timed
	o.hasGaps = k.IsEvent() && b.Gap > 0
	if o.hasGaps {
		o.gaps.Lists = &pool.Column(nil).Lists
		o.gaps.Less = func(a, b Cell) bool { return k.Noted(a).Before(k.Noted(b)) }
	}
	return o
}

// Sort has the values sorted even if there is no bound.
func (o *Order) Sort() { o.sorts = true }

// ShuffleUnlessNewest must be called before a value is added that may not be the newest of its line.
// It returns what Shuffled then does.
func (o *Order) ShuffleUnlessNewest(l *Line, c Cell) bool {
	if l.Head != 0 && o.older(c, o.lists.Last(l.Head)) {
		l.shuffle()
	}
	return l.shuffled
}

// Add adds a value, and reports whether that may have brought the deadline forward.
func (o *Order) Add(l *Line, c Cell) (sooner bool) {
	if !o.sorts {
		o.lists.Push(&l.Head, c)
		return false
	}
	began := o.Clock.Began(c)
	switch {
	case l.Head == 0:
		l.latest = began
		if o.timed {
			o.Clock.Timed++
		}
		o.lists.Push(&l.Head, c)
		return o.timed
	case began.Before(l.latest), o.hasGaps && !began.Before(l.latest.Add(o.bounds.Gap)):
		o.insert(l, c, began)
		return l.Head == c && o.timed
	}
	l.latest = began
	o.lists.Push(&l.Head, c)
	return false
}

// insert is Add for a value that is out of order or follows a gap, in a line that is not empty.
func (o *Order) insert(l *Line, c Cell, began clock.Instant) {
	prev := o.placeFor(l, c, began)
	o.lists.InsertAfter(&l.Head, prev, c)
	next := o.lists.Next(l.Head, c)
	if next != 0 {
		l.shuffle()
	} else if !l.shuffled {
		l.latest = began
	}
	if !o.hasGaps {
		return
	}
	if o.isGap(prev, next) {
		o.gaps.Remove(&l.gaps, prev)
	}
	if o.isGap(prev, c) {
		o.gaps.Add(&l.gaps, prev)
	}
	if o.isGap(c, next) {
		o.gaps.Add(&l.gaps, c)
	}
}

// nearEnd is how far from the end of a line a place is looked for without a tree.
const nearEnd = 8

// placeFor returns the value after which a new one goes, or 0.
func (o *Order) placeFor(l *Line, c Cell, began clock.Instant) Cell {
	goesBefore := func(other Cell) bool {
		at := o.Clock.Noted(other)
		return began.Before(at) || began == at && o.older(c, other)
	}
	if l.root == 0 {
		prev := o.lists.Last(l.Head)
		for range nearEnd {
			if prev == 0 || !goesBefore(prev) {
				return prev
			}
			prev = o.lists.Prev(l.Head, prev)
		}
		l.shuffle()
		for other := l.Head; other != 0; other = o.lists.Next(l.Head, other) {
			o.tree.Insert(&l.root, other, func(Cell) bool { return false })
		}
	}
	return o.tree.Insert(&l.root, c, goesBefore)
}

// isGap reports whether there is one between two neighbours, either of which may be 0.
func (o *Order) isGap(a, b Cell) bool {
	return a != 0 && b != 0 && !o.Clock.Noted(b).Before(o.Clock.Noted(a).Add(o.bounds.Gap))
}

// Remove takes a value out.
func (o *Order) Remove(l *Line, c Cell) {
	if l.Head == c && o.lists.Last(c) == c {
		o.Clear(l)
		return
	}
	if o.hasGaps {
		prev, next := o.lists.Prev(l.Head, c), o.lists.Next(l.Head, c)
		if next == 0 && !l.shuffled {
			l.latest = o.Clock.Noted(prev)
		}
		if o.isGap(prev, c) {
			o.gaps.Remove(&l.gaps, prev)
		}
		if o.isGap(c, next) {
			o.gaps.Remove(&l.gaps, c)
		}
		if o.isGap(prev, next) {
			o.gaps.Add(&l.gaps, prev)
		}
	}
	if l.root != 0 {
		o.tree.Remove(&l.root, c)
	}
	o.lists.Remove(&l.Head, c)
}

// Clear takes all values out, in constant time.
func (o *Order) Clear(l *Line) {
	if o.timed && l.Head != 0 {
		o.Clock.Timed--
	}
	*l = Line{windowEnd: l.windowEnd}
}

// Deadline returns that of the first group of a line that is not empty.
func (o *Order) Deadline(l *Line) clock.Instant {
	at := clock.FarOff
	if o.bounds.Wait > 0 {
		at = o.Clock.Noted(l.Head).Add(o.bounds.Wait)
	}
	if o.bounds.Window > 0 {
		at = at.Min(o.windowEnd(l, o.Clock.Noted(l.Head)))
	}
	if o.bounds.Gap > 0 {
		last := o.lists.Last(l.Head)
		if !l.gaps.Empty() {
			last = o.gaps.First(&l.gaps)
		}
		from := o.Clock.Noted(last)
		if l.Renewed != (clock.Instant{}) && from.Before(l.Renewed) {
			from = l.Renewed
		}
		at = at.Min(from.Add(o.bounds.Gap))
	}
	return at
}

func (o *Order) windowEnd(l *Line, t clock.Instant) clock.Instant {
	end := l.windowEnd
	if end == (clock.Instant{}) || !t.Before(end) || t.Before(end.Add(-o.bounds.Window)) {
		l.windowEnd = o.Clock.WindowEnd(t, o.bounds.Window)
	}
	return l.windowEnd
}

// IsOneGroup reports whether the first group of a line that is not empty has all its values.
func (o *Order) IsOneGroup(l *Line) bool {
	if !o.cuts {
		return true
	}
	return l.gaps.Empty() && o.Clock.Noted(o.lists.Last(l.Head)).Before(o.endFrom(l, o.Clock.Noted(l.Head)))
}

// FirstGroup yields its values, earliest first, as if the line had none for which skip reports true.
// The line must not change meanwhile.
func (o *Order) FirstGroup(l *Line, skip func(Cell) bool) iter.Seq[Cell] {
	return func(yield func(Cell) bool) {
		end, gapEnd := clock.FarOff, clock.FarOff
		isFirst := true
		for c := l.Head; c != 0; c = o.lists.Next(l.Head, c) {
			if skip(c) {
				continue
			}
			if o.cuts {
				began := o.Clock.Noted(c)
				if isFirst {
					end, isFirst = o.endFrom(l, began), false
				}
				if !began.Before(end.Min(gapEnd)) {
					return
				}
				if o.hasGaps {
					gapEnd = began.Add(o.bounds.Gap)
				}
			}
			if !yield(c) {
				return
			}
		}
	}
}

// endFrom returns the time that no value reaches in a group whose earliest began at first.
func (o *Order) endFrom(l *Line, first clock.Instant) clock.Instant {
	end := clock.FarOff
	if o.bounds.Wait > 0 && o.Clock.IsEvent() {
		end = first.Add(o.bounds.Wait)
	}
	if o.bounds.Window > 0 {
		end = end.Min(o.windowEnd(l, first))
	}
	return end
}
