package store

import "slices"

// A Claim is a store's record of the selector that may use it. A store has one claimant
// at a time. A selector keeps its claims between calls, when it is idle, so that the next
// call has nothing to set up; but then another selector may take them away.
type Claim struct {
	Claimant Claimant
	Input    int // the claimant's number for the store
}

// A Claimant is a selector, as its stores see it. It has an index of their waiting values,
// so Drain and PutNow must make their changes through it. Remove and Insert report
// false, having done nothing, if it no longer has the claim.
type Claimant interface {
	// Revoke makes it give up all its claims, unless it is running. It reports whether
	// it is now without them.
	Revoke() bool
	// Remove frees waiting values.
	Remove(input int, cells []Cell) bool
	// Insert commits the staged value.
	Insert(input int) bool
}

// Take makes c the store's claim, and revokes that of an idle claimant. It reports false,
// having changed nothing, if the claimant is running.
func (st *Store) Take(c *Claim) bool {
	for !st.Owner.CompareAndSwap(nil, c) {
		if old := st.Owner.Load(); old != nil && !old.Claimant.Revoke() {
			return false
		}
	}
	return true
}

// Disown revokes the claim of an idle claimant, so that later changes to the store do not
// call that selector's watchers or other user code.
func (st *Store) Disown() {
	if c := st.Owner.Load(); c != nil {
		c.Claimant.Revoke()
	}
}

// remove frees waiting values, through the claimant if there is one. If there is none
// afterwards, no index refers to the cells, so the ring may shrink.
func (st *Store) remove(cells []Cell) {
	if c := st.Owner.Load(); c == nil || !c.Claimant.Remove(c.Input, cells) {
		for _, c := range cells {
			st.Free(c)
		}
		if st.Live == 0 {
			st.Unheard = 0
		}
	}
	if st.Owner.Load() == nil {
		st.Shrink()
	}
}

// putNow makes v wait, as the newest value, without going through the queue.
func (b *Buffer[T]) putNow(v T) {
	b.Queue.Overbook()
	b.Vals[b.Next] = v
	b.Staged = true
	if c := b.Owner.Load(); c == nil || !c.Claimant.Insert(c.Input) {
		b.Commit(b.numberUnheard())
	}
}

// SuspectCell returns the cell of the value that last made user code panic, or 0 if
// none such waits.
func (st *Store) SuspectCell() Cell { return st.CellOf(st.Note().Suspect) }

// CellOf searches for the value with a sequence number, and returns 0 if none such waits. The
// number 0 is found in cell 0, and so gives that too.
func (st *Store) CellOf(seq uint64) Cell { return Cell(max(slices.Index(st.Seq, seq), 0)) }

// TakeSuspect removes and returns the value that last made user code panic, if it still
// waits. It first revokes the claim of an idle claimant.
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
