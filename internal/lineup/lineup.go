// Package lineup keeps the values that wait for handlers to return, and finds the oldest that may go.
//
// A value may go when each [Gate] that it needs has a free place, and none of its keys there is busy.
// The values of one source that need the same gates are in one [Line]. Within that, those with the
// same keys are in one lane, of which only the first can be next. So a handler that starts or returns
// touches one value of its key, however many wait.
//
// Invariant: the ready queue of a line has the first value of each lane that has no busy key. A line
// whose gates have no keys has no lanes, and all its values are there.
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
	laneOf      []*lane // by cell
}

// NewSource returns that of a store, with arrays from its pool.
func NewSource(st *store.Store, pool *index.Pool) *Source {
	return &Source{
		store: st,
		ready: index.Order{Lists: &pool.Column(nil).Lists, Less: st.Older},
		lane:  index.Order{Lists: &pool.Column(nil).Lists, Less: st.Older},
	}
}

// A Line is the values of one source that need the same gates.
type Line struct {
	// Owner is for the caller, to tell what Oldest has returned.
	Owner any

	lineup *Lineup
	source *Source
	gates  []*Gate
	keys   []lineKey
	ready  index.Queue
	len    int
	isOpen bool // it is in Lineup.open

	spare []*lane
}

// A lineKey is one key that the values of a line have at a gate.
type lineKey struct {
	gate  *Gate
	key   *store.Key
	rowOf func(Cell) index.Row
}

// A lane is the values of a line that have the same keys.
type lane struct {
	line  *Line
	rows  []index.Row // one for each of the line's keys
	busy  int         // how many of them are
	queue index.Queue
	first Cell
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
	isKnown := func(k lineKey) bool { return k.gate == g && k.key == key }
	if key != nil && !slices.ContainsFunc(l.keys, isKnown) {
		l.keys = append(l.keys, lineKey{g, key, g.Bind(key)})
	}
}

func (l *Line) hasPlace() bool {
	for _, g := range l.gates {
		if g.isFull() {
			return false
		}
	}
	return true
}

// IsOpen reports whether a value of the line may go.
func (l *Line) IsOpen() bool { return !l.ready.Empty() && l.hasPlace() }

// Blocks reports whether a value could not go, if it were in the line.
func (l *Line) Blocks(c Cell) bool {
	if !l.hasPlace() {
		return true
	}
	for _, k := range l.keys {
		if k.gate.isBusy(k.rowOf(c)) {
			return true
		}
	}
	return false
}

// Add puts a value in the line.
func (l *Line) Add(c Cell) {
	if len(l.keys) == 0 {
		l.source.ready.Add(&l.ready, c)
	} else {
		l.laneFor(c).add(c)
	}
	l.len++
	for i := 0; l.len == 1 && i < len(l.gates); i++ {
		l.gates[i].lines = append(l.gates[i].lines, l)
	}
	l.mayOpen()
}

// Remove takes it out.
func (l *Line) Remove(c Cell) {
	if len(l.keys) == 0 {
		l.source.ready.Remove(&l.ready, c)
	} else {
		l.source.laneOf[c].remove(c)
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
		l.isOpen = l.IsOpen()
		if !l.isOpen {
			continue
		}
		stillOpen = append(stillOpen, l)
		first := l.source.ready.First(&l.ready)
		if line == nil || l.source.store.TurnOf(first).Compare(line.source.store.TurnOf(c)) < 0 {
			line, c = l, first
		}
	}
	u.open = stillOpen
	return line, c
}

// laneFor returns the lane for the keys of a value, which may be new.
func (l *Line) laneFor(c Cell) *lane {
	if len(l.spare) == 0 {
		l.spare = append(l.spare, &lane{line: l, rows: make([]index.Row, len(l.keys))})
	}
	fresh := l.spare[len(l.spare)-1]
	for i, k := range l.keys {
		fresh.rows[i] = k.rowOf(c)
	}
	for _, old := range index.At(&l.keys[0].gate.byRow, fresh.rows[0]).lanes {
		if old.line == l && slices.Equal(old.rows, fresh.rows) {
			return old
		}
	}
	l.spare = l.spare[:len(l.spare)-1]
	fresh.busy = 0
	for i, k := range l.keys {
		state := index.At(&k.gate.byRow, fresh.rows[i])
		state.lanes = append(state.lanes, fresh)
		if state.busy {
			fresh.busy++
		}
	}
	return fresh
}

func (n *lane) add(c Cell) {
	s := n.line.source
	*index.At(&s.laneOf, c) = n
	s.lane.Add(&n.queue, c)
	n.setFirst(s.lane.First(&n.queue))
}

func (n *lane) remove(c Cell) {
	l := n.line
	l.source.lane.Remove(&n.queue, c)
	n.setFirst(l.source.lane.First(&n.queue))
	if n.first != 0 {
		return
	}
	for i, k := range l.keys {
		k.gate.dropLane(n.rows[i], n)
	}
	l.spare = append(l.spare, n)
}

func (n *lane) setFirst(c Cell) {
	if c != n.first {
		n.block()
		n.first = c
		n.unblock()
	}
}

// block is called when one of its keys has become busy.
func (n *lane) block() {
	n.busy++
	if n.busy == 1 && n.first != 0 {
		n.line.source.ready.Remove(&n.line.ready, n.first)
	}
}

// unblock undoes block.
func (n *lane) unblock() {
	n.busy--
	if n.busy == 0 && n.first != 0 {
		n.line.source.ready.Add(&n.line.ready, n.first)
	}
}
