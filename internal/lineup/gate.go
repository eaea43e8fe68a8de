package lineup

import (
	"slices"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
)

// A Gate lets so many handlers run at once, and if it has keys, one for each. It outlasts its
// lines, since handlers go on running while an index is built again.
type Gate struct {
	places  int
	running int
	lines   []*Line // those that need it and have values

	sample *store.Key // any that has the type of its keys, or nil
	keys   map[*store.Key]*Key
	rows   index.Keys // of the keys that are in use
	byRow  []keyState
}

// A keyState is that of one row, which is deleted when nothing uses it.
type keyState struct {
	busy    bool
	lookups int32 // how many Keys have it as their last
	lanes   []*lane
}

// A Key finds the rows of the values of one view at a gate. It remembers the last, since the
// question of whether a value may go is mostly followed by its handler's Enter.
type Key struct {
	gate  *Gate
	store *store.Store
	rowOf func(Cell) index.Row
	seq   uint64 // of the last value
	row   index.Row
}

// NewGate returns one with so many places. It has no keys if the sample is nil.
func NewGate(places int, sample *store.Key) *Gate { return &Gate{places: places, sample: sample} }

// Forget is called when the lines and the results of Key are thrown away with their index.
func (g *Gate) Forget() {
	g.lines, g.keys = nil, map[*store.Key]*Key{}
	for r := range g.byRow {
		if k := &g.byRow[r]; len(k.lanes) > 0 || k.lookups > 0 {
			k.lanes, k.lookups = nil, 0
			g.tidy(index.Row(r))
		}
	}
}

// Renew gives back the memory of the keys, if none is in use. It must be called after Forget.
func (g *Gate) Renew() {
	if g.running == 0 && g.sample != nil {
		g.rows, g.byRow = g.sample.NewTable(), nil
	}
}

// Key returns that for a key of the values of a store, or nil if that is nil.
func (g *Gate) Key(st *store.Store, key *store.Key) *Key {
	if key != nil && g.keys[key] == nil {
		g.keys[key] = &Key{gate: g, store: st, rowOf: key.Bind(g.rows)}
	}
	return g.keys[key]
}

// Row returns that of a waiting value, which is good until the next call.
func (k *Key) Row(c Cell) index.Row {
	if seq := k.store.Seq[c]; seq != k.seq {
		k.lookUp(c, seq)
	}
	return k.row
}

func (k *Key) lookUp(c Cell, seq uint64) {
	g, last := k.gate, k.row
	k.row, k.seq = k.rowOf(c), seq
	index.At(&g.byRow, k.row).lookups++
	if last != 0 {
		g.byRow[last].lookups--
		g.tidy(last)
	}
}

// IsFull reports whether every place is taken.
func (g *Gate) IsFull() bool { return g.running >= g.places }

// Enter takes a place for a handler, and the key of a row unless that is 0.
func (g *Gate) Enter(key index.Row) {
	g.running++
	if key == 0 {
		return
	}
	k := &g.byRow[key]
	k.busy = true
	for _, l := range k.lanes {
		l.block()
	}
}

// Leave undoes Enter.
func (g *Gate) Leave(key index.Row) {
	g.running--
	if key != 0 {
		k := &g.byRow[key]
		k.busy = false
		for _, l := range k.lanes {
			l.unblock()
		}
		g.tidy(key)
	}
	for _, l := range g.lines {
		l.mayOpen()
	}
}

func (g *Gate) dropLane(key index.Row, l *lane) {
	k := &g.byRow[key]
	k.lanes = without(k.lanes, l)
	g.tidy(key)
}

// tidy forgets a key if it is no longer in use.
func (g *Gate) tidy(key index.Row) {
	if k := &g.byRow[key]; !k.busy && k.lookups == 0 && len(k.lanes) == 0 {
		g.rows.Delete(key)
	}
}

// without removes one item from a list whose order does not matter.
func without[T comparable](list []T, item T) []T {
	last := len(list) - 1
	list[slices.Index(list, item)] = list[last]
	return list[:last]
}
