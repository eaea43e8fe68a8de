package store

// A rule may put another value in the place of one that waits. It drafts that in a cell that no
// value has, where filters and keys can be asked about it, and then replaces the value or drops the draft.

import "github.com/joinery/joinery/internal/index"

// DraftCell is that cell. For the index it stands for none.
const DraftCell Cell = 0

// Draft puts t there. It reports false if the view has been
// through As, and t is not of the store's element type.
func (v *Typed[T]) Draft(t T) bool {
	if own := v.Own; own != nil {
		own.Vals[DraftCell] = t
		return true
	}
	return v.cast.draft(t)
}

// DropDraft lets the garbage collector have the draft, if there is one.
func (st *Store) DropDraft() { st.typed.clear(DraftCell) }

// Replace puts the draft in the place of a waiting value, whose age it gets.
func (st *Store) Replace(c Cell) {
	st.typed.move(DraftCell, c)
	if ls := st.lanes; ls != nil && ls.byType != nil {
		ls.follow(st, c)
	}
}

// A renewal says whose it is, since it is not cleared when its value leaves.
type renewal struct {
	seq uint64
	at  int64
}

// Renew notes the wall time at which a waiting value was replaced.
func (st *Store) Renew(c Cell, now int64) {
	*index.At(&st.Note().renewals, c) = renewal{st.Seq[c], now}
}

// RenewedAt returns the time of the last Renew for a waiting value, or 0.
func (st *Store) RenewedAt(c Cell) int64 {
	if !st.HasRenewed() || int(c) >= len(st.Notes.renewals) || st.Notes.renewals[c].seq != st.Seq[c] {
		return 0
	}
	return st.Notes.renewals[c].at
}

// HasRenewed reports whether RenewedAt may return other than 0.
func (st *Store) HasRenewed() bool { return st.Notes != nil && len(st.Notes.renewals) > 0 }

// followRenewals is called when the waiting values have moved to other cells.
func (st *Store) followRenewals() {
	if !st.HasRenewed() {
		return
	}
	bySeq := map[uint64]int64{}
	for _, r := range st.Notes.renewals {
		bySeq[r.seq] = r.at
	}
	st.Notes.renewals = nil
	for c, seq := range st.Seq {
		if at := bySeq[seq]; at != 0 {
			st.Renew(Cell(c), at)
		}
	}
}
