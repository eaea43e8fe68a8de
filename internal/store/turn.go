package store

// Values are offered in the order of their sequence numbers, with two exceptions. One that a
// handler puts with PutNow overtakes those that are still in line, and one that is promoted has a
// second turn. The store remembers both, so that its next selector goes through the same turns.

import (
	"cmp"
	"iter"
	"maps"
	"math"
)

// A Ref points at a value in one of a list of stores. The value may since have left, and its
// cell may have a new one.
type Ref struct {
	Input int32 // the place of the store in the list
	Cell  Cell
	Seq   uint64
}

func (r Ref) compare(o Ref) int {
	return cmp.Or(cmp.Compare(r.Seq, o.Seq), cmp.Compare(r.Input, o.Input))
}

// A Turn is a place in the order of offers. The zero Turn is before all others.
type Turn struct {
	Before uint64 // it comes after the values with lower sequence numbers than this
	Place  uint64 // and there after the overtakers with lower places than this
	Nth    uint64 // and there after the promotions with lower counts than this
}

// Compare orders turns.
func (t Turn) Compare(u Turn) int {
	return cmp.Or(cmp.Compare(t.Before, u.Before), cmp.Compare(t.Place, u.Place), cmp.Compare(t.Nth, u.Nth))
}

// Turns is what a store remembers of the offers of its values.
type Turns struct {
	overtakers map[uint64]overtaker // by sequence number; some may have left
	// Promotions has the second turns, while no selector has the store.
	Promotions []Promotion

	// Begun is above the sequence number of each value whose wait some selector has timed.
	Begun uint64
	// Arrival is the sequence number of one that was received and put off, until it is offered; or 0.
	Arrival uint64

	// Judged is above the sequence number of each value that a rule has looked at before its turn.
	// Late has those whose time was up by then, until they have their turns.
	Judged uint64
	Late   map[uint64]bool

	// Withheld has the sequence numbers of the values that have had their turns, and met no pattern.
	Withheld map[uint64]bool

	// Front is the sequence number of the next value in line when the last selector stopped, or 0.
	// Unfinished is the turn of what was to follow from its last handler, or zero.
	Front      uint64
	Unfinished Turn
	// Sending is set if that selector passed values on between two that were in line.
	Sending bool
}

type overtaker struct {
	cell          Cell
	offered       bool
	before, place uint64
}

// A Promotion is the second turn of a value.
type Promotion struct {
	Ref
	Turn Turn
}

// Overtake gives a waiting value its turn before the one with a sequence number, at a place among
// the others there. Calling it again must keep the order of the values, which may be in heaps.
func (st *Store) Overtake(c Cell, before, place uint64) {
	// An idle selector may do this as it lets go, on any goroutine and beside a Peek.
	st.caching.Lock()
	defer st.caching.Unlock()
	turns := &st.Note().Turns
	if turns.overtakers == nil {
		turns.overtakers = map[uint64]overtaker{}
	}
	if len(turns.overtakers) > 2*st.Live+Smallest {
		st.pruneOvertakers()
	}
	turns.overtakers[st.Seq[c]] = overtaker{cell: c, before: before, place: place}
	st.lastOvertaker = max(st.lastOvertaker, st.Seq[c])
}

// GetInLine undoes an Overtake by which a waiting value got past no other.
func (st *Store) GetInLine(c Cell) {
	if seq := st.Seq[c]; st.TurnOf(c).Before > seq {
		delete(st.Notes.overtakers, seq)
	}
}

// pruneOvertakers makes a new map, since going through an old one takes as long as it ever was.
func (st *Store) pruneOvertakers() {
	kept := map[uint64]overtaker{}
	st.lastOvertaker = 0
	for seq, o := range st.Notes.overtakers {
		if st.Seq[o.cell] == seq {
			kept[seq] = o
			st.lastOvertaker = max(st.lastOvertaker, seq)
		}
	}
	st.Notes.overtakers = kept
}

// Overtakers yields the waiting values that Overtake has been called for, in no order.
func (st *Store) Overtakers() iter.Seq[Cell] {
	return func(yield func(Cell) bool) {
		if st.lastOvertaker == 0 {
			return
		}
		st.pruneOvertakers()
		for o := range maps.Values(st.Notes.overtakers) {
			if !yield(o.cell) {
				return
			}
		}
	}
}

// MayHaveOvertaken is a quick test that is true for each of them.
func (st *Store) MayHaveOvertaken(c Cell) bool { return st.Seq[c] <= st.lastOvertaker }

// HasOvertaken reports whether a waiting value is one of them.
func (st *Store) HasOvertaken(c Cell) bool { return st.TurnOf(c).Place != math.MaxUint64 }

// TurnOf returns the first turn of a waiting value.
func (st *Store) TurnOf(c Cell) Turn {
	seq := st.Seq[c]
	if st.MayHaveOvertaken(c) {
		if o, found := st.Notes.overtakers[seq]; found {
			return Turn{Before: o.before, Place: o.place}
		}
	}
	return Turn{Before: seq, Place: math.MaxUint64}
}

// Older reports whether the first turn of one waiting value is before that of another.
func (st *Store) Older(a, b Cell) bool {
	if seqA, seqB := st.Seq[a], st.Seq[b]; max(seqA, seqB) > st.lastOvertaker {
		return seqA < seqB
	}
	return st.TurnOf(a).Compare(st.TurnOf(b)) < 0
}

// CompareAges is Older, for sorting.
func (st *Store) CompareAges(a, b Cell) int {
	switch {
	case a == b:
		return 0
	case st.Older(a, b):
		return -1
	}
	return 1
}

// NoteOffered is called when a stored value has had its turn, with no panic. It may have left.
func (st *Store) NoteOffered(seq uint64) {
	notes := st.Notes
	if notes == nil {
		return
	}
	st.acquit(seq)
	if notes.Arrival == seq {
		notes.Arrival = 0
	}
	if seq > st.lastOvertaker {
		return
	}
	switch o, found := notes.overtakers[seq]; {
	case !found:
	case o.before > seq: // it got past no other, and is now like any value
		delete(notes.overtakers, seq)
	default:
		o.offered = true
		notes.overtakers[seq] = o
	}
}

// NoteReached is called by a selector that lets go of the store. The values below a sequence number have
// had their turns, but for overtakers. Sending is as in Turns.
func (st *Store) NoteReached(seq uint64, sending bool) {
	st.Offered = max(st.Offered, seq)
	if sending {
		st.Note().Sending = true
	}
}

// WasOffered reports whether an earlier selector has offered a value that is yet to have its turn.
func (st *Store) WasOffered(c Cell) bool {
	if st.HasOvertaken(c) {
		return st.Notes.overtakers[st.Seq[c]].offered
	}
	return st.Seq[c] < st.Offered
}

// Inherit has the waiting values count as offered, as they were by a selector in another process.
func (st *Store) Inherit() {
	st.Unheard = 0
	st.Offered = st.Newest() + 1
	st.Note().Begun = st.Offered
}

// followCells is called when the waiting values have moved to other cells.
func (st *Store) followCells() {
	turns := &st.Notes.Turns
	if len(turns.overtakers)+len(turns.Promotions) == 0 {
		return
	}
	cells := make(map[uint64]Cell, st.Live) // one that has left gets cell 0, which has no value
	for c, seq := range st.Seq {
		cells[seq] = Cell(c)
	}
	for seq, o := range turns.overtakers {
		o.cell = cells[seq]
		turns.overtakers[seq] = o
	}
	st.pruneOvertakers()
	for i := range turns.Promotions {
		turns.Promotions[i].Cell = cells[turns.Promotions[i].Seq]
	}
}
