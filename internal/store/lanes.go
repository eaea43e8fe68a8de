package store

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/joinery/joinery/internal/index"
)

// A Lane lists the waiting values of one dynamic type, by sequence number. With lanes,
// a selector or a view pays nothing for the types that it has no use for.
//
// The ring itself is not in order of age, and most sources never need that order: only
// Len, Peek, Drain and a selector that starts with values waiting do. So a store builds
// its lanes when first asked, and from then on Commit and Free keep them up to date.
type Lane struct {
	Type reflect.Type // nil unless the element type is an interface
	Len  int          // how many values it has
	// Cursor is how far the claimant has read the lane, or 0 at the end. If the value at
	// the cursor is freed, the cursor moves to the next.
	Cursor Cell

	head  Cell
	lists *index.Lists
}

// Rewind puts the cursor on the oldest value.
func (l *Lane) Rewind() { l.Cursor = l.head }

// Advance moves the cursor to the next value, or to 0.
func (l *Lane) Advance() { l.Cursor = l.lists.Next(l.head, l.Cursor) }

func (l *Lane) last() Cell {
	if l.head == 0 {
		return 0
	}
	return l.lists.Last(l.head)
}

// lanes is all the lanes of a store. Unless the element type is an interface there is
// just one, and byType and ofCell are nil.
type lanes struct {
	all    []*Lane
	lists  index.Lists            // the links of them all
	byType map[reflect.Type]int32 // the index in all of each type's lane
	ofCell []int32                // by cell: the index in all of its lane
}

// add appends the newest value to the lane of its type.
func (ls *lanes) add(st *Store, c Cell) {
	var i int32
	if ls.byType != nil {
		i = ls.numberOf(st.TypeOf(c))
		*index.At(&ls.ofCell, c) = i
	}
	l := ls.all[i]
	l.Len++
	ls.lists.Push(&l.head, c)
}

// numberOf returns the index in all of the lane for a type, which may be new.
func (ls *lanes) numberOf(t reflect.Type) int32 {
	i, known := ls.byType[t]
	if !known {
		i = int32(len(ls.all))
		ls.byType[t] = i
		ls.all = append(ls.all, &Lane{Type: t, lists: &ls.lists})
	}
	return i
}

// follow moves a value to another lane if its dynamic type has changed.
func (ls *lanes) follow(st *Store, c Cell) {
	t := st.TypeOf(c)
	if ls.all[ls.ofCell[c]].Type == t {
		return
	}
	ls.remove(c)
	ls.ofCell[c] = ls.numberOf(t)
	l := ls.all[ls.ofCell[c]]
	l.Len++
	ls.lists.Insert(&l.head, c, func(a, b Cell) bool { return st.Seq[a] < st.Seq[b] })
}

func (ls *lanes) remove(c Cell) {
	l := ls.all[0]
	if ls.byType != nil {
		l = ls.all[ls.ofCell[c]]
	}
	l.Len--
	if l.Cursor == c {
		l.Advance()
	}
	ls.lists.Remove(&l.head, c)
}

// Lanes returns the lanes, of which some may be empty, or nil if no value waits. They
// stay valid until Shrink.
func (st *Store) Lanes() []*Lane {
	if st.Live == 0 {
		return nil
	}
	st.caching.Lock()
	defer st.caching.Unlock()
	if st.lanes != nil {
		return st.lanes.all
	}
	ls := new(lanes)
	if st.Elem.Kind() == reflect.Interface {
		ls.byType = map[reflect.Type]int32{}
	} else {
		ls.all = []*Lane{{lists: &ls.lists}}
	}
	cells := make([]Cell, 0, st.Live)
	// Going round from Next gives the values oldest first, except for those that Next
	// has stepped over. That leaves the sort little to do.
	cells = appendUsed(cells, st.Seq, int(st.Next))
	cells = appendUsed(cells, st.Seq[:st.Next], 0)
	for _, c := range st.bySeq(cells) {
		ls.add(st, c)
	}
	st.lanes = ls
	return ls.all
}

// appendUsed appends the cells that have a value, from one of them on.
func appendUsed(cells []Cell, seqs []uint64, from int) []Cell {
	for i, seq := range seqs[from:] {
		if seq != 0 {
			cells = append(cells, Cell(from+i))
		}
	}
	return cells
}

// Cells returns the waiting values of the lanes whose type is wanted, oldest first.
func (st *Store) Cells(wanted func(reflect.Type) bool) (cells []Cell) {
	used := 0
	for _, l := range st.Lanes() {
		if l.Len > 0 && wanted(l.Type) {
			used++
			cells = index.AppendList(slices.Grow(cells, l.Len), l.lists, l.head)
		}
	}
	st.caching.Lock()
	defer st.caching.Unlock()
	if used > 1 || st.lastOvertaker != 0 {
		slices.SortFunc(cells, st.CompareAges)
	}
	return cells
}

// OfferedCells is Cells for the values that were offered, and whose waits may have been timed. It
// does not look at the newer ones.
func (st *Store) OfferedCells(wanted func(reflect.Type) bool) (cells []Cell) {
	if st.Notes == nil {
		return nil
	}
	for _, l := range st.Lanes() {
		if l.Len == 0 || !wanted(l.Type) {
			continue
		}
		for c := l.head; c != 0 && st.Seq[c] < min(st.Offered, st.Notes.Begun); c = l.lists.Next(l.head, c) {
			if !st.HasOvertaken(c) {
				cells = append(cells, c)
			}
		}
	}
	for c := range st.Overtakers() {
		if st.WasOffered(c) && (st.lanes.byType == nil || wanted(st.TypeOf(c))) {
			cells = append(cells, c)
		}
	}
	cells = slices.DeleteFunc(cells, func(c Cell) bool { return st.Notes.Withheld[st.Seq[c]] })
	slices.SortFunc(cells, st.CompareAges)
	return cells
}

// bySeq sorts cells in place, lowest sequence number first.
func (st *Store) bySeq(cells []Cell) []Cell {
	for i := 1; i < len(cells); i++ { // most are sorted, and this finds that out faster
		if st.Seq[cells[i]] < st.Seq[cells[i-1]] {
			slices.SortFunc(cells, func(a, b Cell) int { return cmp.Compare(st.Seq[a], st.Seq[b]) })
			break
		}
	}
	return cells
}
