package match

// A table finds the matches of a pattern that needs no matcher: no value can suit two of
// its slots, and the slots that have keys all have the same ones. The others are loose,
// as a worker or a token is.
//
// It has a row for each key, with a list of values for each keyed slot, and one list for
// each loose slot. All are in order of age, so without a guard their heads are the
// fairest match. A new value costs one look-up, and is in no list unless that fails.
//
// Invariants: a row is deleted when its last value leaves. If there are loose slots, the
// rows in which every keyed slot has its count are in complete, by their oldest value.

import (
	"math"
	"reflect"
	"slices"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
)

// widest is the most slots or tables that are worth looking through for each value.
const widest = 8

type table struct {
	finder *Finder
	plan   *Plan
	seats  []seat
	keyed  []*seat
	match  []Handle // the plan's Match

	types  []reflect.Type // of the keys
	keys   index.Keys
	heads  []Cell  // by row, then by keyed slot
	counts []int32 // likewise, if counted

	width   int  // the number of keyed slots
	counted bool // some slot takes several values
	simple  bool // each slot is keyed and takes one value
	ranked  bool // as its finder is
	takes   bool // see Plan.Takes
	lacking int  // how many loose slots are short of their count

	row index.Row // that of the keyed value that was searched for last

	complete *completeRows // nil unless the table is mixed
	walker   *walker       // nil until a guard has a choice
}

// completeRows are those that wait only for the loose slots.
type completeRows struct {
	queue  index.Queue
	order  index.Order
	lists  index.Lists
	oldest []Handle // by row; 0 unless it is complete
}

// newTable returns nil if the pattern needs a matcher.
func newTable(f *Finder, p *Plan) *table {
	types, alike := sharedKeys(p.Slots)
	if !alike || overlap(p.Slots) || len(p.Slots) > widest && (len(types) > 0 || p.guard != nil) {
		return nil
	}
	t := &table{finder: f, plan: p, types: types, seats: make([]seat, len(p.Slots)), counted: p.Size > len(p.Slots)}
	for i := range t.seats {
		s := &t.seats[i]
		*s = seat{Binding: &p.Bindings[i], table: t, offset: loose}
		if len(types) > 0 && s.View.Key(types[0]) != nil {
			s.offset = len(t.keyed)
			t.keyed = append(t.keyed, s)
		} else {
			t.lacking++
		}
	}
	t.width = len(t.keyed)
	t.simple = t.width == len(t.seats) && !t.counted
	t.takes = t.simple
	if t.mixed() {
		rows := new(completeRows)
		rows.order.Lists = &rows.lists
		rows.order.Less = func(a, b index.Row) bool { return rows.oldest[a] < rows.oldest[b] }
		t.complete = rows
	}
	return t
}

// mixed reports whether the table has both keyed and loose slots.
func (t *table) mixed() bool { return len(t.keyed) > 0 && len(t.keyed) < len(t.seats) }

// sharedKeys returns the key types on which values of a match must agree, and whether
// each slot has all or none of them.
func sharedKeys(slots []Slot) (types []reflect.Type, alike bool) {
	if !slices.ContainsFunc(slots, func(s Slot) bool { return len(s.View.Keys) > 0 }) {
		return nil, true
	}
	places := map[reflect.Type]int32{}
	for _, s := range slots {
		for _, k := range s.View.Keys {
			places[k.Type] += s.Count
			if places[k.Type] > 1 && !slices.Contains(types, k.Type) {
				types = append(types, k.Type)
			}
		}
	}
	hasSome := func(s Slot) bool {
		n := len(keysOf(s.View, types))
		return n > 0 && n < len(types)
	}
	return types, !slices.ContainsFunc(slots, hasSome)
}

func keysOf(v *store.View, types []reflect.Type) (keys []*store.Key) {
	for _, t := range types {
		if k := v.Key(t); k != nil {
			keys = append(keys, k)
		}
	}
	return keys
}

// overlap reports whether one value may suit two slots. For a wide pattern it looks only
// at the sources, since comparing every pair of slots would take too long.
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

// seat returns the seat of a slot, ready for values. A selector that is short may never
// see one, so nothing is allocated before.
func (t *table) seat(b *Binding) *seat {
	s := &t.seats[b.Index]
	if s.column != nil {
		return s
	}
	if t.match == nil {
		t.match = t.plan.Match
		t.ranked = t.finder.Ranked
	}
	s.column = &unlinked
	if s.offset != loose {
		s.column = s.Source.column(s.View)
		keys := keysOf(s.View, t.types)
		if t.keys == nil {
			t.keys = newKeys(keys)
		}
		s.rowOf = bindKeys(t.keys, keys)
	}
	if t.simple {
		s.consumes = slices.DeleteFunc(slices.Clone(t.keyed), func(other *seat) bool { return other == s || other.Keep })
		s.consumesAll = len(s.consumes) == t.width-1
	}
	return s
}

// headsOf returns the heads of the lists of a row.
func (t *table) headsOf(r index.Row) []Cell {
	from := int(r) * t.width
	return t.heads[from : from+t.width]
}

// reach returns where a row begins in the arrays, which it lengthens if need be.
func (t *table) reach(r index.Row) int {
	from := int(r) * t.width
	if from >= len(t.heads) {
		t.grow(from)
	}
	return from
}

func (t *table) grow(from int) {
	n := index.LenFor(from/t.width) * t.width
	t.heads = index.Resized(t.heads, n)
	if t.counted {
		t.counts = index.Resized(t.counts, n)
	}
}

// fills reports whether each keyed slot has its count in a row, with one to come for s
// unless that is nil.
func (t *table) fills(r index.Row, s *seat) bool {
	if !t.counted {
		for i, head := range t.headsOf(r) {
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

// hasChoice reports whether a row may have more than one combination.
func (t *table) hasChoice(r index.Row) bool {
	if t.counted || len(t.keyed) < len(t.seats) {
		return true
	}
	for i, s := range t.keyed {
		if head := t.heads[int(r)*t.width+i]; s.column.Next(head, head) != 0 {
			return true
		}
	}
	return false
}

func isEmpty(heads []Cell) bool {
	for _, head := range heads {
		if head != 0 {
			return false
		}
	}
	return true
}

// changed is called when the list at some offset of a row has gained or lost a value.
func (t *table) changed(r index.Row, offset int, by int32) {
	if t.counted {
		t.counts[int(r)*t.width+offset] += by
	}
	rows := t.complete
	if rows == nil {
		return
	}
	oldest := Handle(0)
	if t.fills(r, nil) {
		oldest = math.MaxInt64
		for i, head := range t.headsOf(r) {
			oldest = min(oldest, t.keyed[i].Source.handle(head))
		}
	}
	was := index.At(&rows.oldest, r)
	if *was == oldest {
		return
	}
	if *was != 0 {
		rows.order.Remove(&rows.queue, r)
	}
	*was = oldest
	if oldest != 0 {
		rows.order.Add(&rows.queue, r)
	}
}
