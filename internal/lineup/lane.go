package lineup

import (
	"slices"

	"github.com/joinery/joinery/internal/index"
)

// A lane is the values of a line that have the same keys, and have found one of them busy.
type lane struct {
	line  *Line
	rows  []index.Row // one for each of the line's keys
	busy  int         // how many of them are
	queue index.Queue
	first Cell
}

// laneFor returns the lane for the keys of a value, which may be new.
func (l *Line) laneFor(c Cell) *lane {
	if len(l.spare) == 0 {
		l.spare = append(l.spare, &lane{line: l, rows: make([]index.Row, len(l.keys))})
	}
	fresh := l.spare[len(l.spare)-1]
	for i, k := range l.keys {
		fresh.rows[i] = k.Row(c)
	}
	for _, old := range l.keys[0].gate.byRow[fresh.rows[0]].lanes {
		if old.line == l && slices.Equal(old.rows, fresh.rows) {
			return old
		}
	}
	l.spare = l.spare[:len(l.spare)-1]
	fresh.busy = 0
	for i, k := range l.keys {
		state := &k.gate.byRow[fresh.rows[i]]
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
	l.source.laneOf[c] = nil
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
