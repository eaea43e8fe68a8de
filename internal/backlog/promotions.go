package backlog

import (
	"slices"

	"github.com/joinery/joinery/internal/store"
)

// promotions has the second turns of the values that have stayed after them.
type promotions struct {
	log   []store.Promotion // some values have left, and some are in it again further on
	kept  int               // how many the last prune left
	count uint64            // for store.Turn.Nth
}

// NotePromoted is called for a released value that has just had its turn, and still waits.
func (b *Backlog) NotePromoted(r Ref) {
	ps := &b.promotions
	// With no key, the one before has usually just left, and this one can have its place in the log.
	if n := len(ps.log) - 1; b.plain && n >= 0 && !b.has(ps.log[n].Ref) {
		ps.count++
		ps.log[n] = store.Promotion{Ref: r, Turn: store.Turn{Before: *b.seq + 1, Place: b.lastPlace(), Nth: ps.count}}
		return
	}
	b.KeepPromotion(r, b.position())
}

// KeepPromotion has the stores remember a second turn, in place of any earlier one.
func (b *Backlog) KeepPromotion(r Ref, turn store.Turn) {
	const few = 64
	ps := &b.promotions
	if len(ps.log) > 2*ps.kept+few {
		b.prunePromotions()
	}
	ps.log = append(ps.log, store.Promotion{Ref: r, Turn: turn})
}

// prunePromotions leaves the last of each value that still waits.
func (b *Backlog) prunePromotions() {
	ps := &b.promotions
	ps.log = slices.DeleteFunc(ps.log, func(p store.Promotion) bool { return !b.has(p.Ref) })
	if len(ps.log) > 1 {
		last := make(map[Ref]store.Turn, len(ps.log))
		for _, p := range ps.log {
			last[p.Ref] = p.Turn
		}
		ps.log = slices.DeleteFunc(ps.log, func(p store.Promotion) bool { return last[p.Ref] != p.Turn })
	}
	ps.kept = len(ps.log)
}
