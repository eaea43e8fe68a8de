package backlog

// The order among the turns that come before one value in line. They are all that follows from the
// value before it, and their places rise in the order in which they are offered.

import (
	"math"

	"github.com/joinery/joinery/internal/store"
)

// These places are for turns that are yet to come, and that anything new must go before.
const (
	// afterPutNow is that of a value that was released and not yet offered.
	afterPutNow = math.MaxUint64 - 1
	// An overtaker that has stepped back has one from lastInLine down, until its turn comes.
	lastInLine = afterPutNow - 1
	// Places from here up are of those sorts.
	provisional = 1 << 63
)

func hasSteppedBack(t store.Turn) bool { return t.Place >= provisional && t.Place <= lastInLine }

// lastPlace returns one that no other is above, but for the provisional ones. It keeps up with the
// sequence numbers, so that a selector comes after the places in stores that it does not have.
func (b *Backlog) lastPlace() uint64 {
	b.place = max(b.place, *b.seq)
	return b.place
}

func (b *Backlog) nextPlace() uint64 {
	b.place = b.lastPlace() + 1
	return b.place
}

// notePlace is called for the turns of an earlier selector.
func (b *Backlog) notePlace(t store.Turn) {
	if t.Place < provisional {
		b.place = max(b.place, t.Place)
	}
}

// move gives a waiting value another place, if it is an overtaker.
func (b *Backlog) move(r Ref, place uint64) {
	if st := b.stores[r.Input]; st.HasOvertaken(r.Cell) {
		st.Overtake(r.Cell, st.TurnOf(r.Cell).Before, place)
	}
}

// position returns a turn between what has been offered and what has not.
func (b *Backlog) position() store.Turn {
	b.promotions.count++
	turn := store.Turn{Before: b.front(), Place: b.lastPlace(), Nth: b.promotions.count}
	for _, it := range b.putNow.Items() {
		if it.Released || !b.has(it.Ref) {
			continue
		}
		if first := b.stores[it.Input].TurnOf(it.Cell); first.Before < it.Seq {
			turn.Before, turn.Place = first.Before, first.Place-1
		} else {
			turn.Before = it.Seq
		}
		break
	}
	return turn
}
