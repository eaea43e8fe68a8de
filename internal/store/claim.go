package store

import "slices"

// A Claim is a store's record of the selector that holds it.
type Claim struct {
	Holder Holder
	Input  int // the holder's number for the store
}

// A Holder has an index of a store's values, so changes must go through it.
// Remove and Insert report false, having done nothing, if it has let go.
type Holder interface {
	// Revoke makes it let go unless it is running, and reports whether it has.
	Revoke() bool
	// Remove frees waiting values.
	Remove(input int, cells []Cell) bool
	// Insert commits the staged value.
	Insert(input int) bool
}

// Take makes c the owner, and reports false if a running selector is.
func (st *Store) Take(c *Claim) bool {
	for !st.Owner.CompareAndSwap(nil, c) {
		if old := st.Owner.Load(); old != nil && !old.Holder.Revoke() {
			return false
		}
	}
	return true
}

// Disown makes an idle owner let go, so that no change runs any code of its user's.
func (st *Store) Disown() {
	if c := st.Owner.Load(); c != nil {
		c.Holder.Revoke()
	}
}

// remove frees waiting values, through the owner if there is one.
func (st *Store) remove(cells []Cell) {
	if c := st.Owner.Load(); c == nil || !c.Holder.Remove(c.Input, cells) {
		for _, c := range cells {
			st.Free(c)
		}
	}
	if st.Owner.Load() == nil {
		st.Shrink()
	}
}

// putNow makes v wait, as the newest value.
func (b *Buffer[T]) putNow(v T) {
	b.Queue.Hold()
	b.Vals[b.Next], b.Staged = v, true
	if c := b.Owner.Load(); c == nil || !c.Holder.Insert(c.Input) {
		b.Last[ViaQueue] = max(b.Newest(), b.Floor) + 1
		b.Commit(b.Last[ViaQueue])
	}
}

// SuspectCell returns the cell of the value that last made user code panic, or 0 if
// none such waits.
func (st *Store) SuspectCell() Cell {
	// A free cell has the number 0, and the first is always free.
	return Cell(max(slices.Index(st.Seq, st.Note().Suspect), 0))
}

// TakeSuspect removes and returns that value, if there is one.
func (b *Buffer[T]) TakeSuspect() (v T, ok bool) {
	b.Disown()
	c := b.SuspectCell()
	if c == 0 {
		return v, false
	}
	v = b.Vals[c]
	b.remove([]Cell{c})
	return v, true
}
