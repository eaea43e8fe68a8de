package engine

import (
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
)

// newKeys returns a table for the combinations of one or more keys.
func newKeys(keys []*store.Key) index.Keys {
	last := len(keys) - 1
	if last == 0 {
		return keys[0].NewTable()
	}
	return &pairs{index.NewTable[uint64](), shared{Keys: newKeys(keys[:last])}, shared{Keys: keys[last].NewTable()}}
}

// bindKeys returns a function that finds or adds the keys of a cell in such a table.
func bindKeys(table index.Keys, keys []*store.Key) func(Cell) index.Row {
	last := len(keys) - 1
	if last == 0 {
		return keys[0].Bind(table)
	}
	p := table.(*pairs)
	left, right := bindKeys(p.left.Keys, keys[:last]), keys[last].Bind(p.right.Keys)
	return func(c Cell) index.Row { return p.row(left(c), right(c)) }
}

// shared is a table whose rows last as long as they are held.
type shared struct {
	index.Keys
	holds []int32
}

func (s *shared) hold(r index.Row) { *index.At(&s.holds, r)++ }

func (s *shared) release(r index.Row) {
	if s.holds[r]--; s.holds[r] == 0 {
		s.Delete(r)
	}
}

// pairs is a table of pairs of rows of two others.
type pairs struct {
	*index.Table[uint64]
	left, right shared
}

func (p *pairs) row(left, right index.Row) index.Row {
	before := p.Len()
	r := p.Row(uint64(left)<<32 | uint64(right))
	if p.Len() > before {
		p.left.hold(left)
		p.right.hold(right)
	}
	return r
}

func (p *pairs) Delete(r index.Row) {
	key := p.Key(r)
	p.Table.Delete(r)
	p.left.release(index.Row(key >> 32))
	p.right.release(index.Row(key))
}

// groups sorts the values of a view by some of its keys, and has a G for each
// combination. With no keys there is one group.
type groups[G any] struct {
	*column
	keys  index.Keys
	rowOf func(Cell) index.Row
	byRow []G
}

func newGroups[G any](in *Input, v *store.View, keys []*store.Key) groups[G] {
	g := groups[G]{column: in.column(v)}
	if len(keys) > 0 {
		g.keys = newKeys(keys)
		g.rowOf = bindKeys(g.keys, keys)
	}
	return g
}

// enter returns the group of a value that is new.
func (g *groups[G]) enter(c Cell) *G {
	if g.keys == nil {
		return index.At(&g.byRow, 0)
	}
	r := g.rowOf(c)
	*index.At(&g.rows, c) = r
	return index.At(&g.byRow, r)
}

// of returns the group of a value that has entered.
func (g *groups[G]) of(c Cell) *G {
	if g.keys == nil {
		return &g.byRow[0]
	}
	return &g.byRow[g.rows[c]]
}

// vacate is called when the last value of a group has left.
func (g *groups[G]) vacate(last Cell) {
	if g.keys != nil {
		g.keys.Delete(g.rows[last])
	}
}
