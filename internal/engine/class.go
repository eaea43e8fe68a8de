package engine

// Values that pass the same casts and filters are treated alike by every pattern
// and rule. They form a class, for which all of that is worked out once, when its
// first member arrives. So the cost of a value depends only on the cases that can
// use its dynamic type.

import (
	"reflect"
	"slices"

	"github.com/joinery/joinery/internal/store"
)

// A tracker is a part of the index that follows values.
type tracker interface {
	add(Cell)
	remove(Cell)
}

type class struct {
	// Where its values can match.
	quick    *seat // set if they can skip the general way
	seats    []*seat
	searched *searched // nil if no matcher need see them
	single   *pattern  // the first one-slot pattern that takes them

	direct    bool // single is set, and nothing else need know of them
	collected bool // they only wait for a Batch; see collect.go
	early     bool // they must be admitted before they are offered
	seatless  bool // no pattern has a slot for them
	screened  bool // discards, otherwise or priority is set
	accepted  bool // by a pattern, or by a rule that counts as one for Otherwise
	number    int32

	kind    *kind
	settled uint64 // its values up to this sequence number have settled
	figures *classFigures
	classRules
}

// classRules is what the rules have to do with a class.
type classRules struct {
	onAdmit, onSettle, onList []tracker
	crowds                    []crowd

	stamp     *Stamp
	expiries  *expiries
	discards  []*Discard
	otherwise *Otherwise
	priority  *priority
	batch     *batch
}

// A catalog has the classes of an input, and its arrays by cell.
type catalog struct {
	last    *kind // that of the last look-up
	kinds   []*kind
	byID    map[uintptr]*kind // nil while there are few
	classes []*class
	*columns
	taken takenColumns
}

// A kind holds the classes of one dynamic type, or of all if the input is not dynamic.
type kind struct {
	id       uintptr
	dynamic  reflect.Type
	admitted uint64 // its values up to this sequence number have been
	idle     bool   // no case has to do with it, so its values are only counted
	root     node
	then     *kind // the one that was looked up after it last time, or itself
}

// A node is a step of the tree that leads to the classes of a kind. The tree grows
// as values take new ways through it, so a filter is asked only when it matters.
type node struct {
	class  *class
	filter *store.Filter // if both are nil, no value has come this way
	next   *[2]node      // for a value that fails the filter, and one that passes
	parent *node
}

// kindOf guesses first, since types tend to come in runs or in rounds.
func (in *Input) kindOf(c Cell) *kind {
	var dynamic reflect.Type
	if in.dynamic {
		dynamic = in.TypeOf(c)
	}
	if in.catalog == nil || in.last == nil {
		return in.kindFor(dynamic)
	}
	last := in.last
	if k := last.then; k.dynamic == dynamic {
		in.last = k
		return k
	}
	last.then = in.kindFor(dynamic)
	return last.then
}

func (in *Input) kindFor(dynamic reflect.Type) *kind {
	// The address of a type is several times as quick to look up as the Type.
	var id uintptr
	if dynamic != nil && in.dynamic {
		id = reflect.ValueOf(dynamic).Pointer()
	}
	switch {
	case in.catalog == nil:
		in.catalog = new(catalog)
	case in.last == nil:
	case in.last.id == id:
		return in.last
	case in.byID == nil:
		for _, k := range in.kinds {
			if k.id == id {
				in.last = k
				return k
			}
		}
	default:
		if k := in.byID[id]; k != nil {
			in.last = k
			return k
		}
	}
	return in.newKind(id, dynamic)
}

func (in *Input) newKind(id uintptr, dynamic reflect.Type) *kind {
	k := &kind{id: id, dynamic: dynamic}
	k.idle = !in.concerns(dynamic, func(covering) bool { return true })
	if in.last, k.then = k, k; !in.dynamic {
		return k
	}
	const few = 8
	if in.kinds = append(in.kinds, k); in.byID != nil {
		in.byID[id] = k
	} else if len(in.kinds) > few {
		in.byID = map[uintptr]*kind{}
		for _, k := range in.kinds {
			in.byID[k.id] = k
		}
	}
	return k
}

// concerns reports whether a dynamic type has a slot, or a covering that counts.
func (in *Input) concerns(dynamic reflect.Type, counts func(covering) bool) bool {
	for s := in.slots; s != nil; s = s.next {
		if s.View.Admits(dynamic) {
			return true
		}
	}
	return in.ruled != nil && slices.ContainsFunc(in.covers, func(c covering) bool { return c.view.Admits(dynamic) && counts(c) })
}

// classify runs the filters on the value in a cell.
func (in *Input) classify(c Cell) *class {
	k := in.kindOf(c)
	n := &k.root
	for n.filter != nil {
		n = n.after(n.filter.Keep(c))
	}
	if n.class != nil {
		return n.class
	}
	return in.newClass(k, n, c)
}

func (n *node) after(passed bool) *node {
	if passed {
		return &n.next[1]
	}
	return &n.next[0]
}

// classOf returns the class of a value that has been admitted.
func (in *Input) classOf(c Cell) *class {
	if in.sole != nil {
		return in.sole
	}
	return in.classes[in.class[c]]
}

// An inquiry extends the tree of a kind, asking each filter at most once.
type inquiry struct {
	at    *node
	cell  Cell
	known map[*store.Filter]bool
}

func (q *inquiry) note(f *store.Filter, passed bool) {
	if q.known == nil {
		q.known = map[*store.Filter]bool{}
	}
	q.known[f] = passed
}

func (q *inquiry) passes(f *store.Filter) bool {
	if f == nil {
		return true
	}
	if passed, ok := q.known[f]; ok {
		return passed
	}
	if !q.passes(f.Parent) {
		return false
	}
	passed := f.Keep(q.cell)
	q.note(f, passed)
	q.at.filter, q.at.next = f, &[2]node{{parent: q.at}, {parent: q.at}}
	q.at = q.at.after(passed)
	return passed
}

// newClass makes the class of a value that has come to the end of the tree.
func (in *Input) newClass(k *kind, at *node, c Cell) *class {
	e, q := in.e, inquiry{at: at, cell: c}
	for n := at; n.parent != nil; n = n.parent {
		q.note(n.parent.filter, n == n.parent.after(true))
	}
	cls := &class{kind: k}
	var few [4]*slot
	slots := few[:0]
	for s := in.slots; s != nil; s = s.next {
		p := s.pattern
		// One-slot patterns are tried as the cases of a switch are.
		if p.Size == 1 && cls.single != nil || !s.View.Admits(k.dynamic) || !q.passes(s.filter()) {
			continue
		}
		if slots = append(slots, s); p.Size == 1 {
			cls.single = p
		} else if p.table != nil {
			cls.seats = append(cls.seats, p.table.seat(s))
		}
	}
	cls.accepted = len(slots) > 0
	cls.searched = e.newSearched(in, cls, slots)
	covered := false
	for i := 0; in.ruled != nil && i < len(in.covers); i++ {
		if r := in.covers[i]; r.view.Admits(k.dynamic) && q.passes(r.view.Filter) {
			r.cover(cls)
			covered = true
		}
	}
	cls.finish(in, covered)

	if q.at.class = cls; q.at == &k.root && !in.dynamic {
		in.sole = cls
	} else {
		cls.number, in.classes = int32(len(in.classes)), append(in.classes, cls)
	}
	// Classes of the values taken over would be made again by each rebuilding.
	if q.at != &k.root && !e.replaying() {
		e.room += classRoom
		e.checkSize()
	}
	in.describe(cls, slots)
	return cls
}

// filter returns the slot's filters. The guard of a one-slot pattern is the last.
func (s *slot) filter() *store.Filter {
	p := s.pattern
	if p.Size > 1 || p.Guard == nil {
		return s.View.Filter
	}
	if p.filter == nil {
		e := s.in.e
		p.filter = &store.Filter{Parent: s.View.Filter, Keep: func(c Cell) bool { return p.Guard(e.only(c)) }}
	}
	return p.filter
}

// finish works out what depends on all the cases of a class together.
func (cls *class) finish(in *Input, covered bool) {
	if cls.accepted {
		cls.otherwise = nil
	}
	if cls.otherwise != nil { // nothing else will see its values
		cls.classRules = classRules{stamp: cls.stamp, discards: cls.discards, otherwise: cls.otherwise}
	}
	if cls.expiries != nil {
		cls.expiries.stamped = cls.stamp != nil
		cls.onAdmit = append(cls.onAdmit, cls.expiries)
	}
	cls.screened = len(cls.discards) > 0 || cls.otherwise != nil || cls.priority != nil
	cls.early = cls.screened || cls.searched != nil || in.isStamped() ||
		cls.expiries != nil && len(cls.expiries.named) > 0
	cls.seatless = len(cls.seats) == 0 && cls.searched == nil && cls.single == nil
	cls.quick, cls.collected = cls.quickSeat(), cls.isCollected(in)
	cls.direct = cls.single != nil && !cls.single.careful && !covered && !cls.early && len(cls.seats) == 0
}
