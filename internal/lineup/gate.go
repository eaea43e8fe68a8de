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

	key   *store.Key // any that has the type of its keys, or nil
	keys  index.Keys // those that are busy or have a lane
	byRow []keyState
}

type keyState struct {
	busy  bool
	lanes []*lane
}

// NewGate returns one with so many places. It has no keys if key is nil.
func NewGate(places int, key *store.Key) *Gate { return &Gate{places: places, key: key} }

// Renew gives back the memory of the keys, if none is in use. It must be called before the first Bind,
// and makes the results of earlier ones useless.
func (g *Gate) Renew() {
	if g.running == 0 && g.key != nil {
		g.keys, g.byRow = g.key.NewTable(), nil
	}
}

// ForgetLines is called when they are thrown away with their index.
func (g *Gate) ForgetLines() {
	g.lines = nil
	for r := range g.byRow {
		if k := &g.byRow[r]; len(k.lanes) > 0 {
			k.lanes = nil
			g.tidy(index.Row(r))
		}
	}
}

// Bind returns a function that finds or adds the row of a value's key. That of a nil key returns 0.
func (g *Gate) Bind(key *store.Key) func(Cell) index.Row {
	if key == nil {
		return func(Cell) index.Row { return 0 }
	}
	return key.Bind(g.keys)
}

func (g *Gate) isFull() bool { return g.running >= g.places }

// Enter takes a place for a handler, and the key of a row unless that is 0.
func (g *Gate) Enter(key index.Row) {
	g.running++
	if key == 0 {
		return
	}
	k := index.At(&g.byRow, key)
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

// isBusy is for a row that has just been looked up, and is not needed.
func (g *Gate) isBusy(key index.Row) bool {
	busy := index.At(&g.byRow, key).busy
	g.tidy(key)
	return busy
}

func (g *Gate) dropLane(key index.Row, l *lane) {
	k := &g.byRow[key]
	k.lanes = without(k.lanes, l)
	g.tidy(key)
}

// tidy forgets a key that is no longer in use.
func (g *Gate) tidy(key index.Row) {
	if k := &g.byRow[key]; !k.busy && len(k.lanes) == 0 {
		g.keys.Delete(key)
	}
}

// without removes one item from a list whose order does not matter.
func without[T comparable](list []T, item T) []T {
	last := len(list) - 1
	list[slices.Index(list, item)] = list[last]
	return list[:last]
}
