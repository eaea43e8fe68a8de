package match

// Keys are the user's own types, and a view may have several. Here each key, or
// combination of keys, becomes a row: a small number that indexes arrays.

import (
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
)

// newKeys returns what numbers the combinations of one or more keys.
func newKeys(keys []*store.Key) index.Keys {
	last := len(keys) - 1
	if last == 0 {
		return keys[0].NewTable()
	}
	return &pairs{
		Table: index.NewTable[uint64](),
		left:  refCounted{Keys: newKeys(keys[:last])},
		right: refCounted{Keys: keys[last].NewTable()},
	}
}

// bindKeys returns a function that finds or adds the row of a value's keys there.
func bindKeys(rows index.Keys, keys []*store.Key) func(Cell) index.Row {
	last := len(keys) - 1
	if last == 0 {
		return keys[0].Bind(rows)
	}
	p := rows.(*pairs)
	left := bindKeys(p.left.Keys, keys[:last])
	right := keys[last].Bind(p.right.Keys)
	return func(c Cell) index.Row { return p.row(left(c), right(c)) }
}

// refCounted has rows that last as long as something refers to them.
type refCounted struct {
	index.Keys
	refs []int32 // by row
}

func (k *refCounted) ref(r index.Row) { *index.At(&k.refs, r)++ }

func (k *refCounted) unref(r index.Row) {
	k.refs[r]--
	if k.refs[r] == 0 {
		k.Delete(r)
	}
}

// pairs numbers the pairs of rows of two others.
type pairs struct {
	*index.Table[uint64]
	left, right refCounted
}

func (p *pairs) row(left, right index.Row) index.Row {
	before := p.Len()
	r := p.Row(uint64(left)<<32 | uint64(right))
	if p.Len() > before {
		p.left.ref(left)
		p.right.ref(right)
	}
	return r
}

// Delete implements index.Keys.
func (p *pairs) Delete(r index.Row) {
	pair := p.Key(r)
	p.Table.Delete(r)
	p.left.unref(index.Row(pair >> 32))
	p.right.unref(index.Row(pair))
}

// ByKey has a T for each combination of some keys that its values have. With no keys
// there is one T. Its column is free for the user to link the values of each T.
//
// A T is used again for another key, so its last value must leave it as good as new.
type ByKey[T any] struct {
	*index.Column
	keys  index.Keys
	rowOf func(Cell) index.Row
	byRow []T
}

// NewByKey returns one with no values.
func NewByKey[T any](column *index.Column, keys []*store.Key) ByKey[T] {
	b := ByKey[T]{Column: column, byRow: make([]T, 1)}
	if len(keys) > 0 {
		b.keys = newKeys(keys)
		b.rowOf = bindKeys(b.keys, keys)
	}
	return b
}

// Enter returns the T of a new value. The pointer is valid until the next Enter.
func (b *ByKey[T]) Enter(c Cell) *T {
	if b.keys == nil {
		return &b.byRow[0]
	}
	return b.enterKeyed(c)
}

func (b *ByKey[T]) enterKeyed(c Cell) *T {
	r := b.rowOf(c)
	*index.At(&b.Rows, c) = r
	return index.At(&b.byRow, r)
}

// Of returns the T of a value that has entered.
func (b *ByKey[T]) Of(c Cell) *T {
	if b.keys == nil {
		return &b.byRow[0]
	}
	return &b.byRow[b.Rows[c]]
}

// Vacate forgets the key of a value that was the last of its T.
func (b *ByKey[T]) Vacate(last Cell) {
	if b.keys != nil {
		b.keys.Delete(b.Rows[last])
	}
}

// Find returns the T for the keys of a value, which need not have entered. T must be zero just when it has no values.
func Find[T comparable](b *ByKey[T], c Cell) T {
	if b.keys == nil {
		return b.byRow[0]
	}
	var none T
	r := b.rowOf(c)
	found := *index.At(&b.byRow, r)
	if found == none {
		b.keys.Delete(r) // looking for the key has added it
	}
	return found
}
