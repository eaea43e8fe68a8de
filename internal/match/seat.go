package match

import "github.com/joinery/joinery/internal/index"

// A seat is a slot in a table, with the lists of its eligible values.
type seat struct {
	*Binding
	column *index.Column
	table  *table

	offset int // of its list within a row, or loose
	rowOf  func(Cell) index.Row

	// In a simple table: the other seats whose values leave with a match, and whether that is all.
	consumes    []*seat
	consumesAll bool

	// The one list of a loose seat.
	head  Cell
	count int32
}

// loose is the offset of a seat that has no key.
const loose = -1

// unlinked is the column of each loose seat that has never had two values, as that of a short
// selector may not. A list of one needs no links, so nothing writes to it.
var unlinked index.Column

// list returns the head and the length of the seat's list in a row. If the table is
// not counted, a length of 1 means at least that.
func (s *seat) list(r index.Row) (head Cell, n int32) {
	if s.offset == loose {
		return s.head, s.count
	}
	t := s.table
	i := int(r)*t.width + s.offset
	if t.counted {
		return t.heads[i], t.counts[i]
	}
	return t.heads[i], min(t.heads[i], 1)
}

// need returns how many eligible values the seat needs when a new one comes for a seat.
func (s *seat) need(arrival *seat) int32 {
	if s == arrival {
		return s.Count - 1
	}
	return s.Count
}

// search reports whether a new value has a match, which it leaves in the table. It adds a row
// for the value's key, so unless that match is used, add or withdraw must come next.
func (s *seat) search(c Cell) bool {
	t := s.table
	if s.offset != loose {
		t.row = s.rowOf(c)
		t.reach(t.row)
	}
	r := t.row
	switch {
	case s.offset != loose: // every loose slot must have its count, and so must the value's row
		if t.lacking > 0 || !t.fills(r, s) {
			return false
		}
	case t.lacking > 1 || t.lacking == 1 && s.count != s.Count-1: // only this slot may be short, and by one
		return false
	case len(t.keyed) > 0: // the row with the oldest value, of those that wait only for loose ones
		r = t.complete.order.First(&t.complete.queue)
		if r == 0 {
			return false
		}
	}
	guard := t.plan.guard
	if guard != nil && t.hasChoice(r) {
		return s.choose(c, r)
	}
	t.match[s.Newest()] = s.Source.handle(c)
	for i := range t.seats {
		other := &t.seats[i]
		head, _ := other.list(r)
		next := head
		for at := range other.need(s) {
			if at > 0 {
				next = other.column.Next(head, next)
			}
			t.match[other.At+at] = other.Source.handle(next)
		}
	}
	return guard == nil || guard(t.match)
}

// withdraw undoes search.
func (s *seat) withdraw() {
	t := s.table
	if s.offset != loose && isEmpty(t.headsOf(t.row)) {
		t.keys.Delete(t.row)
	}
}

// add puts the value that was searched for in its list.
func (s *seat) add(c Cell) {
	t := s.table
	if s.offset == loose {
		if s.column == &unlinked && s.head != 0 {
			s.link()
		}
		s.column.Push(&s.head, c)
		s.count++
		if s.count == s.Count {
			t.lacking--
		}
		return
	}
	i := int(t.row)*t.width + s.offset
	*index.At(&s.column.Rows, c) = t.row
	s.column.Push(&t.heads[i], c)
	if !t.simple {
		t.changed(t.row, s.offset, 1)
	}
}

// link moves the one value of a loose seat to a column of its own.
func (s *seat) link() {
	only := s.head
	s.column, s.head = s.Source.column(s.View), 0
	s.column.Push(&s.head, only)
}

// remove undoes add.
func (s *seat) remove(c Cell) {
	t := s.table
	if s.offset == loose {
		s.column.Remove(&s.head, c)
		if s.count == s.Count {
			t.lacking++
		}
		s.count--
		return
	}
	r := s.column.Rows[c]
	heads := t.headsOf(r)
	s.column.Remove(&heads[s.offset], c)
	if !t.simple {
		t.changed(r, s.offset, -1)
	}
	if isEmpty(heads) {
		t.keys.Delete(r)
	}
}
