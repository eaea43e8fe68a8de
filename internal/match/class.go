package match

import (
	"reflect"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
)

// A Class is the values of one source that suit the same slots. What must be tried for
// them is worked out once, so a pattern that cannot use a value costs it nothing.
type Class struct {
	// Used is set if a slot or a matcher has a use for the values.
	Used bool

	source    *Source
	seats     []*seat       // their places in tables
	oneSeat   [1]*seat      // the array behind seats, if they fit
	inMatcher *matcherClass // nil if the matcher need not see them
	single    *Plan         // the first one-slot pattern that takes them

	// At most one of these is set, when there is only one thing to try and nothing to weigh.
	onlySingle *Plan
	onlySeat   *seat

	simpleSeat *seat // onlySeat, if its table is simple
}

// Init works out the class of the values that have a dynamic type and pass the same
// filters as the one that passes asks about. It appends the slots that they suit to slots.
func (cl *Class) Init(s *Source, dynamic reflect.Type, passes func(*store.Filter) bool, slots []*Binding) []*Binding {
	cl.source = s
	cl.seats = cl.oneSeat[:0]
	needsMatcher := false
	for b := s.first; b != nil; b = b.next {
		p := b.Plan
		// One-slot patterns are tried as the cases of a switch are: the first wins, and
		// the guards of later ones do not run.
		if p.Size == 1 && cl.single != nil || !b.View.AllowsType(dynamic) || !passes(b.filter()) {
			continue
		}
		slots = append(slots, b)
		p.allocateMatch()
		switch {
		case p.Size == 1:
			cl.single = p
		case p.table != nil:
			cl.seats = append(cl.seats, p.table.seat(b))
		default:
			needsMatcher = true
		}
	}
	// A matcher of the user's also gets the values that only its filters refuse.
	if needsMatcher || s.finder.factory != nil && cl.single == nil {
		cl.inMatcher = cl.enterMatcher(dynamic, slots)
	}
	joins := cl.inMatcher != nil || len(cl.seats) > 0
	cl.Used = joins || cl.single != nil
	if !joins {
		cl.onlySingle = cl.single
	} else if cl.single == nil && len(cl.seats) == 1 && cl.inMatcher == nil {
		cl.onlySeat = cl.seats[0]
		if cl.onlySeat.table.simple {
			cl.simpleSeat = cl.onlySeat
		}
	}
	for _, seat := range cl.seats {
		if seat != cl.onlySeat {
			seat.Plan.Doubt()
		}
	}
	return slots
}

// UsesMatcher reports whether the values go to a matcher. That may be the user's code, and
// may ask the owner for the class of a value that is being searched for.
func (cl *Class) UsesMatcher() bool { return cl.inMatcher != nil }

// OnlySingle returns the one-slot pattern that takes all the values, if no join may.
func (cl *Class) OnlySingle() *Plan { return cl.onlySingle }

// Offer returns the plan whose Match is the fairest that has a new value. If there is none it
// returns nil, and the value is eligible until Remove. See also [Plan.Takes].
func (cl *Class) Offer(c Cell) *Plan {
	s := cl.simpleSeat
	if s == nil {
		return cl.search(c)
	}
	t := s.table
	if t.ranked {
		s.Source.rank(c)
	}

	// The row of the value's key has a list for each place in a match.
	r := s.rowOf(c)
	from := t.reach(r)
	heads, own := t.heads[:from+t.width], from+s.offset
	for i := uint(from); i < uint(len(heads)); i++ {
		if heads[i] == 0 && i != uint(own) {
			*index.At(&s.column.Rows, c) = r
			s.column.Push(&heads[own], c)
			return nil
		}
	}
	return s.matchRow(c, r, heads[from:])
}

// matchRow is for a simple table in which a new value fills a row.
func (s *seat) matchRow(c Cell, r index.Row, heads []Cell) *Plan {
	t := s.table
	match := t.match[:len(heads)]
	for i, head := range heads { // the oldest values are the fairest match
		match[i] = Handle(head)
	}
	match[s.offset] = Handle(c)
	if t.plan.guard != nil && !s.satisfy(c, r) {
		t.row = r
		s.add(c)
		return nil
	}
	if !t.takes {
		return t.plan
	}
	left := heads[s.offset]
	for _, other := range s.consumes {
		head := &heads[other.offset]
		other.column.Remove(head, Cell(match[other.offset]))
		left |= *head
	}
	if left == 0 && s.consumesAll {
		t.keys.Delete(r)
	}
	return t.plan
}

// satisfy reports whether the guard holds for that match, or for another that it puts in its place.
func (s *seat) satisfy(c Cell, r index.Row) bool {
	if s.table.hasChoice(r) {
		return s.choose(c, r)
	}
	return s.Plan.guard(s.table.match)
}

// search is Offer for values that have more to try than one row of a simple table.
func (cl *Class) search(c Cell) *Plan {
	if p := cl.onlySingle; p != nil {
		return p.alone(c)
	}
	s := cl.onlySeat
	if s == nil {
		return cl.offerToAll(c)
	}
	if s.table.ranked {
		s.Source.rank(c)
	}
	if s.search(c) {
		return s.Plan
	}
	s.add(c)
	return nil
}

// offerToAll tries every pattern, and weighs their matches.
func (cl *Class) offerToAll(c Cell) (best *Plan) {
	f := cl.source.finder
	if f.Ranked {
		cl.source.rank(c)
	}
	for _, s := range cl.seats {
		if s.search(c) && f.isFairer(s.Plan, best) {
			best = s.Plan
		}
	}
	if m := cl.inMatcher; m != nil {
		switch p := m.search(c); {
		case p != nil && f.isFairer(p, best):
			best = p
		case p == nil && (best != nil || cl.single != nil):
			m.remove(c) // it has kept the value
		}
	}
	// A match of one value has only the newest of all, so any other is fairer.
	if best == nil && cl.single != nil {
		best = cl.single.alone(c)
	}
	for _, s := range cl.seats {
		if best == nil {
			s.add(c)
		} else if best != s.Plan {
			s.withdraw()
		}
	}
	return best
}

// isFairer reports whether the match of p must fire rather than that of q, which may be nil.
func (f *Finder) isFairer(p, q *Plan) bool {
	if q == nil {
		return true
	}
	order := f.compare(p.Match, q.Match)
	return order < 0 || order == 0 && p.Number < q.Number
}

// Remove takes out a value that is eligible.
func (cl *Class) Remove(c Cell) {
	for _, s := range cl.seats {
		s.remove(c)
	}
	if cl.inMatcher != nil {
		cl.inMatcher.remove(c)
	}
}
