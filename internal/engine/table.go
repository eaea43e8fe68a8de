package engine

// A table finds the matches of a pattern that needs no matcher: no value can suit
// two of its slots, and the slots that have keys all have the same ones. The others
// are loose, as a worker or a token is.
//
// It has a row for each key, with a list of values for each keyed slot, and a list
// for each loose slot. All are in order of age, so without a guard their heads are
// the fairest match. An arrival is one look-up, and is in no list until that fails.
//
// Invariants: a row is deleted when its last value leaves. If there are loose slots,
// the rows in which every keyed slot has its count are in complete, by their oldest.

import (
	"math"
	"reflect"
	"slices"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
)

// widest is the most slots that are worth looking through for each value.
const widest = 8

type table struct {
	pattern *pattern
	seats   []seat
	keyed   []*seat
	match   []Handle

	types  []reflect.Type
	keys   index.Keys
	heads  []Cell  // by row, then by keyed slot
	counts []int32 // likewise; only if some slot takes several values
	plain  bool    // each slot takes one value, with no guard or ranks, and none is loose

	quick   bool  // see quick.go
	arrival *seat // set from offerQuickly until its match is consumed

	counted bool
	lacking int // how many loose slots are short of their count
	*completeRows
	*walker
}

type completeRows struct {
	complete index.Queue
	order    index.Order
	lists    index.Lists
	oldest   []Handle // by row; 0 unless it is complete
}

// A seat is a slot in a table.
type seat struct {
	*slot
	table *table
	*column

	lane  int // its place in a row; -1 if it is loose
	rowOf func(Cell) index.Row
	row   index.Row // that of the value on offer

	head  Cell // if it is loose
	count int32
}

// newTable returns nil if the pattern needs a matcher.
func newTable(p *pattern) *table {
	types, ok := joinKeys(p.Slots)
	if !ok || overlap(p.Slots) || len(p.slots) > widest && (len(types) > 0 || p.guard != nil) {
		return nil
	}
	t := &table{pattern: p, types: types, seats: make([]seat, len(p.slots)), counted: p.Size > len(p.slots)}
	for i := range t.seats {
		s := &t.seats[i]
		*s = seat{slot: &p.slots[i], table: t, lane: -1}
		if len(types) > 0 && s.View.Key(types[0]) != nil {
			s.lane, t.keyed = len(t.keyed), append(t.keyed, s)
		} else {
			t.lacking++
		}
	}
	t.plain = t.lacking == 0 && !t.counted && p.guard == nil
	if t.mixed() {
		rows := new(completeRows)
		rows.order = index.Order{Lists: &rows.lists, Less: func(a, b index.Row) bool { return rows.oldest[a] < rows.oldest[b] }}
		t.completeRows = rows
	}
	return t
}

// mixed reports whether the table has both keyed and loose slots.
func (t *table) mixed() bool { return len(t.keyed) > 0 && len(t.keyed) < len(t.seats) }

// joinKeys returns the key types that the slots must agree on, and whether each slot
// has all or none of them.
func joinKeys(slots []Slot) (types []reflect.Type, alike bool) {
	if !slices.ContainsFunc(slots, func(s Slot) bool { return len(s.View.Keys) > 0 }) {
		return nil, true
	}
	places := map[reflect.Type]int32{}
	for _, s := range slots {
		for _, k := range s.View.Keys {
			if places[k.Type] += s.Count; places[k.Type] > 1 && !slices.Contains(types, k.Type) {
				types = append(types, k.Type)
			}
		}
	}
	return types, !slices.ContainsFunc(slots, func(s Slot) bool {
		n := len(keysOf(s.View, types))
		return n > 0 && n < len(types)
	})
}

func keysOf(v *store.View, types []reflect.Type) (keys []*store.Key) {
	for _, t := range types {
		if k := v.Key(t); k != nil {
			keys = append(keys, k)
		}
	}
	return keys
}

// overlap reports whether one value may suit two slots.
func overlap(slots []Slot) bool {
	if len(slots) > widest {
		stores := map[*store.Store]bool{}
		for _, s := range slots {
			stores[s.View.Store] = true
		}
		return len(stores) < len(slots)
	}
	for i, s := range slots {
		if slices.ContainsFunc(slots[:i], func(t Slot) bool { return s.View.Overlaps(t.View) }) {
			return true
		}
	}
	return false
}

// seat returns the seat of a slot, ready for values.
func (t *table) seat(sl *slot) *seat {
	s := &t.seats[sl.index]
	if s.column != nil {
		return s
	}
	if t.match == nil {
		t.match = make([]Handle, t.pattern.Size)
		t.plain = t.plain && !s.in.e.ranked
		t.quick = t.isQuick(s.in.e)
	}
	if s.column = s.in.column(s.View); s.lane >= 0 {
		keys := keysOf(s.View, t.types)
		if t.keys == nil {
			t.keys = newKeys(keys)
		}
		s.rowOf = bindKeys(t.keys, keys)
	}
	return s
}

// lanes returns the heads of a row.
func (t *table) lanes(r index.Row) []Cell {
	n := len(t.keyed)
	return t.heads[int(r)*n:][:n]
}

// list returns the head and the length of the seat's list in a row. If the table is
// not counted, a length of 1 means at least that.
func (s *seat) list(r index.Row) (head Cell, n int32) {
	if s.lane < 0 {
		return s.head, s.count
	}
	t := s.table
	i := int(r)*len(t.keyed) + s.lane
	if t.counted {
		return t.heads[i], t.counts[i]
	}
	return t.heads[i], min(t.heads[i], 1)
}

// fills reports whether each keyed slot has its count in a row, with one to come for s.
func (t *table) fills(r index.Row, s *seat) bool {
	if !t.counted {
		for i, head := range t.lanes(r) {
			if head == 0 && t.keyed[i] != s {
				return false
			}
		}
		return true
	}
	for _, k := range t.keyed {
		if _, n := k.list(r); n < k.need(s) {
			return false
		}
	}
	return true
}

// need returns how many listed values the seat needs when one arrives for another.
func (s *seat) need(arrival *seat) int32 {
	if s == arrival {
		return s.Count - 1
	}
	return s.Count
}

// try looks for the fairest match that has a new value in this seat.
func (s *seat) try(c Cell) bool {
	t := s.table
	if s.lane >= 0 {
		if s.row = s.rowOf(c); int(s.row)*len(t.keyed) >= len(t.heads) {
			t.grow(s.row)
		}
	}
	if !t.plain {
		return s.tryAny(c)
	}
	match := t.match
	for i, head := range t.lanes(s.row) {
		if head == 0 && i != s.lane {
			return false
		}
		match[i] = Handle(head)
	}
	match[s.lane] = Handle(c)
	return true
}

func (t *table) grow(r index.Row) {
	n := index.Room(int(r)) * len(t.keyed)
	if t.heads = index.Resized(t.heads, n); t.counted {
		t.counts = index.Resized(t.counts, n)
	}
}

func (s *seat) tryAny(c Cell) bool {
	t, r := s.table, s.row
	switch {
	case s.lane >= 0:
		if t.lacking > 0 || !t.fills(r, s) {
			return false
		}
	case t.lacking > 1 || t.lacking == 1 && s.count != s.Count-1:
		return false
	case len(t.keyed) > 0:
		if r = t.order.First(&t.complete); r == 0 {
			return false
		}
	}
	t.match[s.at+s.Count-1] = s.in.handle(c)
	guard := t.pattern.guard
	if guard != nil && t.hasChoice(r) {
		return t.search(s, r)
	}
	for i := range t.seats {
		o := &t.seats[i]
		need := o.need(s)
		if need == 0 {
			continue
		}
		head, _ := o.list(r)
		t.match[o.at] = o.in.handle(head)
		for at, c := o.at+1, head; at < o.at+need; at++ {
			c = o.Next(head, c)
			t.match[at] = o.in.handle(c)
		}
	}
	return guard == nil || guard(t.match)
}

// hasChoice reports whether a row may hold more than one combination.
func (t *table) hasChoice(r index.Row) bool {
	if t.counted || len(t.keyed) < len(t.seats) {
		return true
	}
	for i, head := range t.lanes(r) {
		if t.keyed[i].Next(head, head) != 0 {
			return true
		}
	}
	return false
}

// withdraw undoes try for a value that is not going to be added.
func (s *seat) withdraw() {
	if s.lane >= 0 {
		s.table.dropIfEmpty(s.row)
	}
}

func (t *table) dropIfEmpty(r index.Row) {
	for _, head := range t.lanes(r) {
		if head != 0 {
			return
		}
	}
	t.keys.Delete(r)
}

// add lists the value that was just tried.
func (s *seat) add(c Cell) {
	t := s.table
	if s.lane < 0 {
		s.Push(&s.head, c)
		if s.count++; s.count == s.Count {
			t.lacking--
		}
		return
	}
	i := int(s.row)*len(t.keyed) + s.lane
	if s.link(c, &t.heads[i]); !t.plain {
		t.changed(s.row, i, 1)
	}
}

func (s *seat) link(c Cell, head *Cell) {
	*index.At(&s.rows, c) = s.row
	s.Push(head, c)
}

func (s *seat) remove(c Cell) {
	t := s.table
	if s.lane < 0 {
		s.Remove(&s.head, c)
		if s.count--; s.count == s.Count-1 {
			t.lacking++
		}
		return
	}
	r := s.rows[c]
	i := int(r)*len(t.keyed) + s.lane
	if s.Remove(&t.heads[i], c); !t.plain {
		t.changed(r, i, -1)
	}
	t.dropIfEmpty(r)
}

// changed is called when a list of a row has gained or lost a value.
func (t *table) changed(r index.Row, list int, by int32) {
	if t.counted {
		t.counts[list] += by
	}
	if t.completeRows == nil {
		return
	}
	oldest := Handle(0)
	if t.fills(r, nil) {
		oldest = math.MaxInt64
		for i, head := range t.lanes(r) {
			oldest = min(oldest, t.keyed[i].in.handle(head))
		}
	}
	was := index.At(&t.oldest, r)
	if *was == oldest {
		return
	}
	if *was != 0 {
		t.order.Remove(&t.complete, r)
	}
	if *was = oldest; oldest != 0 {
		t.order.Add(&t.complete, r)
	}
}
