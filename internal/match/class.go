package match

import (
	"reflect"

	"github.com/joinery/joinery/internal/store"
)

// A Class is the values of one source that suit the same slots. What must be tried for
// them is worked out once, so a pattern that cannot use a value costs it nothing.
type Class struct {
	// Index is nil if no slot or matcher has a use for the values. It is the class itself,
	// unless there is only one thing to try, which then stands in for it.
	Index Index

	source    *Source
	seats     []*seat       // their places in tables
	inMatcher *matcherClass // nil if the matcher need not see them
	single    *Plan         // the first one-slot pattern that takes them
}

// An Index finds the matches of the values of one class, and keeps those that have none.
type Index interface {
	// Search returns the plan whose Match is the fairest that has a new value. The value
	// is then not eligible. If there is no match it returns nil, and the caller must Add or
	// Withdraw the value before anything else.
	Search(Cell) *Plan
	// Add makes the value eligible.
	Add(Cell)
	// Withdraw undoes the search.
	Withdraw(Cell)
	// Remove undoes Add.
	Remove(Cell)
}

// Init works out the class of the values that have a dynamic type and pass the same
// filters as the one that passes asks about. It appends the slots that they suit to slots.
func (cl *Class) Init(s *Source, dynamic reflect.Type, passes func(*store.Filter) bool, slots []*Binding) []*Binding {
	cl.source = s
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
		}
	}
	cl.inMatcher = cl.enterMatcher(dynamic, slots)
	switch {
	case cl.inMatcher == nil && len(cl.seats) == 0:
		if cl.single != nil {
			cl.Index = (*oneSlot)(cl.single)
		}
	case cl.inMatcher == nil && len(cl.seats) == 1 && cl.single == nil && !s.finder.Ranked:
		cl.Index = cl.seats[0]
	default:
		cl.Index = cl
	}
	return slots
}

// UsesMatcher reports whether the values go to a matcher. That may be the user's code, and
// may ask the owner for the class of a value that is being searched for.
func (cl *Class) UsesMatcher() bool { return cl.inMatcher != nil }

// Search implements Index. It tries every pattern, and weighs their matches.
func (cl *Class) Search(c Cell) (best *Plan) {
	f := cl.source.finder
	if f.Ranked {
		cl.source.rank(c)
	}
	for _, s := range cl.seats {
		if p := s.Search(c); p != nil && f.isFairer(p, best) {
			best = p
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
	if best != nil && (len(cl.seats) > 1 || best.table == nil) {
		for _, s := range cl.seats {
			s.Withdraw(c)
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

// Add implements Index. The matcher has kept the value already.
func (cl *Class) Add(c Cell) {
	for _, s := range cl.seats {
		s.Add(c)
	}
}

// Withdraw implements Index.
func (cl *Class) Withdraw(c Cell) {
	for _, s := range cl.seats {
		s.Withdraw(c)
	}
	if cl.inMatcher != nil {
		cl.inMatcher.remove(c)
	}
}

// Remove implements Index.
func (cl *Class) Remove(c Cell) {
	for _, s := range cl.seats {
		s.Remove(c)
	}
	if cl.inMatcher != nil {
		cl.inMatcher.remove(c)
	}
}

// oneSlot is the Index of values that a one-slot pattern takes, and that so never stay.
type oneSlot Plan

func (p *oneSlot) Search(c Cell) *Plan { return (*Plan)(p).alone(c) }

func (*oneSlot) Add(Cell)      {}
func (*oneSlot) Withdraw(Cell) {}
func (*oneSlot) Remove(Cell)   {}
