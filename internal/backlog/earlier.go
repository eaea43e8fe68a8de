package backlog

// How a backlog leaves its order in the stores, and how the next one takes it up.

import (
	"math"
	"slices"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
)

// reached stands for the turn of a promotion that has become urgent.
var reached = store.Turn{Before: math.MaxUint64}

// earlier is the state of a backlog that is going through the turns of an earlier one.
type earlier struct {
	ahead    index.Heap[*turnAhead] // the overtakers and promotions that the line has yet to reach
	promoted map[Ref]store.Turn     // the values that have a promotion there, or one that is reached and yet to be offered
	// Resume is the front of the line at which the earlier selector stopped, or 0 once this one has
	// done anything that that did not. Until then, what follows from a deadline has its turn there.
	resume     uint64
	unfinished store.Turn // see store.Turns; zero once the line has got there
	sending    bool       // see store.Turns
}

type turnAhead struct {
	index.Place
	Item
	at store.Turn
}

// Before implements index.Item.
func (t *turnAhead) Before(u *turnAhead) bool {
	if order := t.at.Compare(u.at); order != 0 {
		return order < 0
	}
	return t.Input < u.Input
}

// TakeOver takes up the turns that the stores remember.
func (b *Backlog) TakeOver() {
	b.resume = *b.seq + 1
	for i, st := range b.stores {
		if st.Unheard != 0 {
			b.resume = min(b.resume, st.Unheard)
		}
		if st.Notes != nil {
			b.takeOverFrom(int32(i), st)
		}
	}
}

func (b *Backlog) takeOverFrom(input int32, st *store.Store) {
	turns := &st.Notes.Turns
	if turns.Front != 0 && st.Live > 0 {
		b.resume = min(b.resume, turns.Front)
		if turns.Unfinished.Compare(b.unfinished) > 0 {
			b.unfinished = turns.Unfinished
		}
	}
	b.sending = b.sending || turns.Sending && st.Live > 0
	for c := range st.Overtakers() {
		b.ahead.Put(&turnAhead{Item: Item{Ref: Ref{Input: input, Cell: c, Seq: st.Seq[c]}}, at: st.TurnOf(c)})
		b.notePlace(st.TurnOf(c))
	}
	for _, p := range turns.Promotions {
		p.Input = input
		b.promotions.count = max(b.promotions.count, p.Turn.Nth)
		b.notePlace(p.Turn)
		if b.has(p.Ref) {
			b.promoteAt(p.Ref, p.Turn)
		}
	}
	turns.Promotions, turns.Front, turns.Unfinished, turns.Sending = nil, 0, store.Turn{}, false
}

func (b *Backlog) expect(r Ref, turn store.Turn) {
	if b.promoted == nil {
		b.promoted = map[Ref]store.Turn{}
	}
	b.promoted[r] = turn
}

func (b *Backlog) promoteAt(r Ref, turn store.Turn) {
	b.expect(r, turn)
	b.ahead.Put(&turnAhead{Item: Item{Ref: r, Released: true, Turn: turn}, at: turn})
}

// AwaitsPromotion reports whether a value has a second turn to come, and so was held at its first.
func (b *Backlog) AwaitsPromotion(r Ref) bool {
	_, found := b.promoted[r]
	return found
}

// isCatchingUp reports whether values are in line that the earlier selector had offered.
func (b *Backlog) isCatchingUp() bool { return b.resume != 0 && b.front() < b.resume }

// MayPassOn reports whether values may be passed on before the next in line is offered. While the
// earlier selector's state is being restored they may not: it had them all to choose from.
func (b *Backlog) MayPassOn() bool { return !b.AnyUrgent() && (!b.sending || !b.isCatchingUp()) }

// Diverge is called when the selector does something that the earlier one cannot have done.
func (b *Backlog) Diverge() { b.resume = 0 }

// later adds a value that follows from a deadline, while the backlog is catching up.
func (b *Backlog) later(it Item, turn store.Turn) {
	b.ahead.Put(&turnAhead{Item: it, at: turn})
	if b.unfinished == (store.Turn{}) || b.unfinished.Place == afterPutNow {
		b.unfinished = store.Turn{Before: turn.Before, Place: turn.Place - 1}
	}
}

// ReleaseLater is ReleaseByDeadline for a value that an earlier selector has held, and that is yet
// to be offered in this one.
func (b *Backlog) ReleaseLater(r Ref) {
	if b.resume == 0 {
		return
	}
	if !b.owesPutNow() {
		b.unfinished = store.Turn{Before: b.resume, Place: afterPutNow}
	}
	b.complicate()
	turn := b.unfinished
	b.promotions.count++
	turn.Nth = b.promotions.count
	b.promoteAt(r, turn)
}

// owesPutNow reports whether a value of PutNow is among what is unfinished, and has not left.
func (b *Backlog) owesPutNow() bool {
	if b.unfinished == (store.Turn{}) || b.unfinished.Place == afterPutNow {
		return false
	}
	for _, t := range slices.Backward(b.ahead) { // the latest turns are near the end
		if !t.Released && b.has(t.Ref) && t.at.Compare(b.unfinished) > 0 && !hasSteppedBack(t.at) {
			return true
		}
	}
	return false
}

// admitEarlier makes the overtakers and promotions urgent that the line has reached.
func (b *Backlog) admitEarlier() {
	if len(b.ahead) > 0 || b.unfinished.Before != 0 {
		b.admitUpTo(b.front())
	}
}

func (b *Backlog) admitUpTo(front uint64) {
	if b.unfinished.Before <= front {
		b.unfinished = store.Turn{}
	}
	var steppedBack []Ref
	for len(b.ahead) > 0 && b.ahead[0].at.Before <= front {
		t := b.ahead[0]
		b.ahead.Remove(t)
		switch {
		case !t.Released && hasSteppedBack(t.at):
			steppedBack = append(steppedBack, t.Ref)
		case !t.Released:
			b.putNow.Push(t.Item)
		case b.promoted[t.Ref] != t.at: // it has been promoted again
		case t.at.Place == afterPutNow:
			b.promoted[t.Ref] = reached
			b.released.Push(t.Ref)
		default:
			b.promoted[t.Ref] = reached
			b.putNow.Push(t.Item)
		}
	}
	for _, r := range slices.Backward(steppedBack) {
		b.StepBack(r)
	}
}

// Leave has the stores remember the backlog, which cannot be used again. IsHeld reports whether a
// value that was released has not been offered since. It returns the sequence number below which
// the values have had their turns, but for overtakers.
func (b *Backlog) Leave(isHeld func(Ref) bool) (offered uint64) {
	b.complicate()
	b.admitEarlier()
	front, next := b.front(), b.position()
	owe := func(turn store.Turn) {
		if b.unfinished == (store.Turn{}) {
			b.unfinished = turn
		}
	}
	promoted := map[Ref]bool{} // a value may have been released twice, and the first turn would have used it
	promote := func(r Ref, turn store.Turn) {
		if b.has(r) && (isHeld(r) || b.AwaitsPromotion(r)) && !promoted[r] {
			promoted[r] = true
			owe(turn)
			b.promotions.count++
			turn.Nth = b.promotions.count
			b.KeepPromotion(r, turn)
		}
	}
	for _, r := range b.prompt.Items() {
		promote(r, next)
	}
	for _, it := range b.putNow.Items() {
		if !b.has(it.Ref) {
			continue
		}
		owe(next)
		switch st := b.stores[it.Input]; {
		case it.Released && it.Turn != store.Turn{}:
			promoted[it.Ref] = true
			b.KeepPromotion(it.Ref, it.Turn)
		case it.Released:
			promote(it.Ref, next)
		case !st.HasOvertaken(it.Cell): // so that what the handlers of the next selector put comes after it
			st.Overtake(it.Cell, it.Seq+1, it.Seq)
		}
	}
	for _, r := range b.released.Items() {
		promote(r, store.Turn{Before: front, Place: afterPutNow})
	}
	for r, turn := range b.promoted {
		if turn != reached {
			b.KeepPromotion(r, turn)
		}
	}
	b.save(max(front, b.resume))
	return next.Before
}

// save writes the promotions to the stores, and where the line stopped.
func (b *Backlog) save(front uint64) {
	b.prunePromotions()
	for _, p := range b.promotions.log {
		turns := &b.stores[p.Input].Note().Turns
		turns.Promotions = append(turns.Promotions, p)
	}
	if front > *b.seq && b.unfinished == (store.Turn{}) {
		return
	}
	for _, st := range b.stores {
		if st.Live > 0 {
			st.Note().Front, st.Note().Unfinished = front, b.unfinished
		}
	}
}
