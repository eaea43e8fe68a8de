// Package lineup keeps the values that wait for handlers to return, and finds the oldest that may go.
//
// A value may go when each [Gate] that it needs has a free place, and none of its keys there is busy.
// The values of one source that need the same gates are in one [Line], oldest first. Their keys are
// not looked at until they come to its front. One that then has a busy key steps aside into a lane,
// with the others of the same keys. So a handler that starts or returns touches one value of its key,
// however many wait.
//
// Invariant: the ready queue of a line has its values that are in no lane, and the first of each lane
// that has no busy key.
package lineup

import (
	"slices"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
)

// A Cell is the place of a value in its store.
type Cell = index.Cell

// A Lineup has the lines of one selector. The zero value has none.
type Lineup struct {
	open []*Line // all that have a value that may go, and some that no longer have
}

// A Source has what the lines of one store share. A value can be in only one of them.
type Source struct {
	store       *store.Store
	ready, lane index.Order
	laneOf      []*lane // by cell; nil for a value that is in none
}

// NewSource returns that of a store, with arrays from its pool.
func NewSource(st *store.Store, pool *index.Pool) *Source {
	return &Source{
		store: st,
		ready: index.Order{Lists: &pool.Column(nil).Lists, Less: st.Older},
		lane:  index.Order{Lists: &pool.Column(nil).Lists, Less: st.Older},
	}
}

func (s *Source) isInLane(c Cell) bool { return int(c) < len(s.laneOf) && s.laneOf[c] != nil }

// A Line is the values of one source that need the same gates.
type Line struct {
	// Owner is for the caller, to tell what Oldest has returned.
	Owner any

	lineup *Lineup
	source *Source
	gates  []*Gate
	keys   []*Key
	ready  index.Queue
	len    int
	isOpen bool // it is in Lineup.open

	spare []*lane
}

// NewLine returns one that needs no gate yet.
func (u *Lineup) NewLine(s *Source, owner any) *Line {
	return &Line{Owner: owner, lineup: u, source: s}
}

// Need has the values of an empty line need a gate, with a key unless that is nil. They may have several there.
func (l *Line) Need(g *Gate, key *store.Key) {
	if !slices.Contains(l.gates, g) {
		l.gates = append(l.gates, g)
	}
	if k := g.Key(l.source.store, key); k != nil && !slices.Contains(l.keys, k) {
		l.keys = append(l.keys, k)
	}
}

func (l *Line) hasPlace() bool {
	for _, g := range l.gates {
		if g.IsFull() {
			return false
		}
	}
	return true
}

// IsOpen reports whether a value of the line may go, unless its key turns out to be busy.
func (l *Line) IsOpen() bool { return !l.ready.Empty() && l.hasPlace() }

// Blocks reports whether a waiting value could not go, if it were in the line.
func (l *Line) Blocks(c Cell) bool { return !l.hasPlace() || l.hasBusyKey(c) }

func (l *Line) hasBusyKey(c Cell) bool {
	for _, k := range l.keys {
		if k.gate.byRow[k.Row(c)].busy {
			return true
		}
	}
	return false
}

// Add puts a value in the line.
func (l *Line) Add(c Cell) {
	l.source.ready.Add(&l.ready, c)
	l.len++
	for i := 0; l.len == 1 && i < len(l.gates); i++ {
		l.gates[i].lines = append(l.gates[i].lines, l)
	}
	l.mayOpen()
}

// Remove takes it out.
func (l *Line) Remove(c Cell) {
	if s := l.source; s.isInLane(c) {
		s.laneOf[c].remove(c)
	} else {
		s.ready.Remove(&l.ready, c)
	}
	l.len--
	for i := 0; l.len == 0 && i < len(l.gates); i++ {
		l.gates[i].lines = without(l.gates[i].lines, l)
	}
}

func (l *Line) mayOpen() {
	if !l.isOpen && l.IsOpen() {
		l.isOpen = true
		l.lineup.open = append(l.lineup.open, l)
	}
}

// Oldest returns the oldest value that may go, and its line. That is nil if there is none.
func (u *Lineup) Oldest() (line *Line, c Cell) {
	stillOpen := u.open[:0]
	for _, l := range u.open {
		first := l.first()
		l.isOpen = first != 0
		if first == 0 {
			continue
		}
		stillOpen = append(stillOpen, l)
		if line == nil || l.source.store.TurnOf(first).Compare(line.source.store.TurnOf(c)) < 0 {
			line, c = l, first
		}
	}
	u.open = stillOpen
	return line, c
}

// first returns the oldest value of the line that may go, or 0.
func (l *Line) first() Cell {
	for s := l.source; l.IsOpen(); {
		c := s.ready.First(&l.ready)
		if s.isInLane(c) || !l.hasBusyKey(c) {
			return c
		}
		s.ready.Remove(&l.ready, c)
		l.laneFor(c).add(c)
	}
	return 0
}
