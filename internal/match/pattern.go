package match

import "github.com/joinery/joinery/internal/store"

// A Pattern is what join.On and its kin describe. It never changes, and any number of
// selectors may share it.
type Pattern struct {
	Slots   []Slot
	Gathers []Slot // their Count is 0
	Size    int    // the sum of the slots' counts
	Guard   func(match []Handle) bool
}

// Terms returns the number of its slots and Gathers.
func (p *Pattern) Terms() int { return len(p.Slots) + len(p.Gathers) }

// Term returns one of them. The slots come first.
func (p *Pattern) Term(i int) *Slot {
	if i < len(p.Slots) {
		return &p.Slots[i]
	}
	return &p.Gathers[i-len(p.Slots)]
}

// A Slot takes Count values of a view. In a match they are side by side, oldest first.
type Slot struct {
	View  *store.View
	Count int32
	Keep  bool // they stay when they have matched
}

// A Plan is a pattern within one finder.
type Plan struct {
	*Pattern
	Number   int32     // its place in the order written, which breaks ties
	Bindings []Binding // one for each slot
	next     *Plan
	one      [1]Handle // the array behind Match, if it has one slot
	planState
}

// planState is the part of a Plan that Drop forgets.
type planState struct {
	// Match is the last one found, with its handles in slot order. It is nil until a class
	// suits one of the slots, and from then on is the same slice.
	Match []Handle

	table       *table              // nil if it has one slot, or is for the matcher
	guard       func([]Handle) bool // the pattern's, with what Restrict has added
	restriction Restriction         // nil unless Restrict was called
	restricted  bool                // and that has a say in its slots
	gathers     []*Gather
	filter      *store.Filter // the guard of a one-slot pattern, once it is needed
}

// A Binding is a slot within one finder.
type Binding struct {
	*Slot
	Source *Source
	Plan   *Plan
	Index  int32    // among the pattern's slots
	At     int32    // its first place in a match
	next   *Binding // of the same source, in the order written
}

// A Value is one that waits, or is being searched for.
type Value struct {
	Source *Source
	Cell   Cell
}

// Add gives the finder its next pattern. The plan has a binding for each slot, with only
// the Source set.
func (f *Finder) Add(p *Plan) {
	if f.last == nil {
		f.first = p
	} else {
		f.last.next = p
		p.Number = f.last.Number + 1
	}
	f.last = p

	at := int32(0)
	for i := range p.Bindings {
		b := &p.Bindings[i]
		b.Slot = &p.Slots[i]
		b.Plan = p
		b.Index = int32(i)
		b.At = at
		b.Source.add(b)
		at += b.Count
	}
}

// A Restriction keeps values from going together, whatever a pattern says.
type Restriction interface {
	// Allows is asked about a match before the guard is.
	Allows(match []Handle) bool
	// Fits may report false for two values that Allows would never accept together, which
	// lets a search skip them.
	Fits(a, b Value) bool
	// Gatherable filters, in place, values that could be gathered into the plan's Match.
	Gatherable(from *Source, candidates []Handle) []Handle
}

// Restrict applies r to the pattern's Gathers, and if slots is set to its slots too, which
// makes it as slow to search as a guard does. Call it before Start.
func (p *Plan) Restrict(r Restriction, slots bool) {
	p.restriction = r
	p.restricted = slots
	if slots {
		p.guard = func(match []Handle) bool { return r.Allows(match) && (p.Guard == nil || p.Guard(match)) }
	}
}

// allocateMatch sets Match.
func (p *Plan) allocateMatch() {
	switch {
	case p.Match != nil:
	case p.Size == 1:
		p.Match = p.one[:]
	default:
		p.Match = make([]Handle, p.Size)
	}
}

// alone makes a value the match of a one-slot pattern.
func (p *Plan) alone(c Cell) *Plan {
	p.one[0] = Handle(c)
	return p
}

// Takes reports whether Offer takes the values of each match out of the table at once, so that
// they need no Remove. It does while every match is sure to be used, and they are in no other.
func (p *Plan) Takes() bool { return p.table != nil && p.table.takes }

// Doubt says that a match of the plan may be found and not used.
func (p *Plan) Doubt() {
	if p.table != nil {
		p.table.takes = false
	}
}

// needsMatcher reports whether p is a join that has no table.
func (p *Plan) needsMatcher() bool { return p.Size > 1 && p.table == nil }

// KeepsNewest reports whether Match has its newest value in a slot that keeps it.
func (p *Plan) KeepsNewest(s *Source, newest Cell) bool {
	for i := range p.Bindings {
		if b := &p.Bindings[i]; b.Keep && b.Source == s && Cell(p.Match[b.Newest()]) == newest {
			return true
		}
	}
	return false
}

// Prefetch is called just after the values of Match are read. The processor then fetches the
// memory that is written when they leave while it still waits for them, and not afterwards.
func (p *Plan) Prefetch() {
	for i := range p.Bindings {
		if b := &p.Bindings[i]; !b.Keep {
			b.View.Store.Prefetch(Cell(p.Match[b.At]))
		}
	}
}

// Of returns the slot's part of a match.
func (b *Binding) Of(match []Handle) []Handle { return match[b.At : b.At+b.Count] }

// Newest returns the slot's last place in a match, which has its newest value.
func (b *Binding) Newest() int32 { return b.At + b.Count - 1 }

// filter returns the last of the slot's filters. The guard of a one-slot pattern looks at
// one value, so it counts as one more.
func (b *Binding) filter() *store.Filter {
	p := b.Plan
	if p.Size > 1 || p.Guard == nil {
		return b.View.Filter
	}
	if p.filter == nil {
		keep := func(c Cell) bool { return p.Guard(p.alone(c).one[:]) }
		p.filter = &store.Filter{Parent: b.View.Filter, Keep: keep}
	}
	return p.filter
}
