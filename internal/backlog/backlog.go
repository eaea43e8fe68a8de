// Package backlog has the values of a selector that wait, and are yet to be offered. It says
// which is next, and knows nothing of what an offer does.
//
// There are two sorts. The urgent ones follow from a handler, and go first:
//
//  1. those that a deadline has released while others were urgent already;
//  2. those of PutNow;
//  3. the other released ones.
//
// The rest are in line, and each is like an arrival: all that follows from it comes before the next.
//
//  1. Those that have stepped back for a deadline.
//  2. Those taken over from an earlier selector, oldest first.
//  3. Those that PutNow has added between calls.
//
// A backlog leaves its order in the stores as turns, from which the next one is made. So a selector
// with the same cases goes on as this one would have, from any point.
package backlog

import (
	"slices"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
)

// A Ref points at a value in one of the backlog's stores.
type Ref = store.Ref

// An Item is an urgent value.
type Item struct {
	Ref
	// Released is set if this is not its first turn.
	Released bool
	Turn     store.Turn // unless zero, the one that an earlier selector gave it for that
}

// A Backlog is that of one selector's index.
type Backlog struct {
	stores []*store.Store
	seq    *uint64 // the last sequence number given out
	place  uint64  // see lastPlace

	prompt   index.FIFO[Ref]
	putNow   index.FIFO[Item] // and what stood among those in an earlier selector
	released index.FIFO[Ref]

	steppedBack []Ref // the last is the first in line
	lanes       store.Merge
	arrivals    index.FIFO[Ref]

	// Plain is set while it is known to have only what a selector's usual work gives it: values of PutNow
	// that overtake none, released ones, or else one that has stepped back. That one is then in lone.
	plain bool
	lone  Ref

	earlier
	promotions promotions
}

// New returns an empty backlog. Seq is where the selector counts its sequence numbers.
func New(stores []*store.Store, seq *uint64) *Backlog {
	return &Backlog{stores: stores, seq: seq}
}

func (b *Backlog) has(r Ref) bool { return b.stores[r.Input].Seq[r.Cell] == r.Seq }

// complicate is called before anything is done that a plain backlog cannot do.
func (b *Backlog) complicate() {
	b.plain = false
	if b.lone.Seq != 0 {
		b.steppedBack = append(b.steppedBack, b.lone)
		b.lone = Ref{}
	}
}

// AddLane puts the values of a lane in line, which were there when the selector began.
func (b *Backlog) AddLane(input int, l *store.Lane) {
	b.lanes.Add(b.stores[input], input, l, *b.seq)
}

// Arrive puts a new value at the end of the line.
func (b *Backlog) Arrive(r Ref) {
	b.complicate()
	b.arrivals.Push(r)
}

// StepBack puts a value at the front of the line.
func (b *Backlog) StepBack(r Ref) {
	if b.has(r) {
		b.complicate()
		b.stores[r.Input].GetInLine(r.Cell)
		b.move(r, lastInLine-uint64(len(b.steppedBack)))
		b.steppedBack = append(b.steppedBack, r)
	}
}

// StepBackAlone is StepBack for an arrival, in a plain backlog that has nothing else.
func (b *Backlog) StepBackAlone(r Ref) { b.lone = r }

// AllStepBack puts the values of PutNow there, in their order.
func (b *Backlog) AllStepBack() {
	b.complicate()
	var released []Item
	for _, it := range slices.Backward(b.putNow.Items()) {
		if it.Released {
			released = append(released, it)
		} else {
			b.StepBack(it.Ref)
		}
	}
	b.putNow.Clear()
	for _, it := range slices.Backward(released) {
		b.putNow.Push(it)
	}
}

// first returns the first value in line, if there is one.
func (b *Backlog) first() (r Ref, ok bool) {
	for n := len(b.steppedBack); n > 0; n-- {
		if b.has(b.steppedBack[n-1]) {
			return b.steppedBack[n-1], true
		}
		b.steppedBack = b.steppedBack[:n-1]
	}
	if r, ok := b.lanes.First(); ok {
		return r, true
	}
	for ; b.arrivals.Len() > 0; b.arrivals.Pop() {
		if b.has(b.arrivals.First()) {
			return b.arrivals.First(), true
		}
	}
	return r, false
}

// front returns the sequence number before which an urgent value has its turn. That is the next
// to be given out if none is in line.
func (b *Backlog) front() uint64 {
	if r, ok := b.first(); ok {
		return b.stores[r.Input].TurnOf(r.Cell).Before
	}
	return *b.seq + 1
}

// FirstInLine returns the first value in line, if there is one. It must be asked when HasUrgentNow
// has just reported false.
func (b *Backlog) FirstInLine() (r Ref, ok bool) {
	r, ok = b.first()
	b.plain = !ok
	return r, ok
}

// IsPlain reports whether TakePut, TakeReleased and TakeLone, in that order, yield all that it has.
func (b *Backlog) IsPlain() bool { return b.plain }

// TakePut takes out the next value of PutNow, if there is one.
func (b *Backlog) TakePut() (r Ref, ok bool) {
	if b.putNow.Len() == 0 {
		return r, false
	}
	return b.putNow.Pop().Ref, true
}

// TakeReleased does so for those that were released.
func (b *Backlog) TakeReleased() (r Ref, ok bool) {
	if b.released.Len() == 0 {
		return r, false
	}
	return b.released.Pop(), true
}

// TakeLone does so for that of StepBackAlone.
func (b *Backlog) TakeLone() (r Ref, ok bool) {
	r, b.lone = b.lone, Ref{}
	return r, r.Seq != 0
}

// AnySteppedBack reports whether a value of StepBack may be in line.
func (b *Backlog) AnySteppedBack() bool { return len(b.steppedBack) > 0 || b.lone.Seq != 0 }

// Advance takes out of the line the value that FirstInLine has just returned.
func (b *Backlog) Advance() {
	if n := len(b.steppedBack); n > 0 {
		b.move(b.steppedBack[n-1], b.nextPlace())
		b.steppedBack = b.steppedBack[:n-1]
	} else if !b.lanes.Advance() {
		b.arrivals.Pop()
	}
}

// PutNow adds a value that a handler has put. ByDeadline says that it is that of a deadline.
func (b *Backlog) PutNow(r Ref, byDeadline bool) {
	if b.plain && b.lone.Seq == 0 {
		b.resume = 0
		b.putNow.Push(Item{Ref: r})
		return
	}
	b.complicate()
	st := b.stores[r.Input]
	if byDeadline && b.isCatchingUp() {
		st.Overtake(r.Cell, b.resume, b.nextPlace())
		b.later(Item{Ref: r}, st.TurnOf(r.Cell))
		return
	}
	b.Diverge()
	b.admitEarlier()
	if front := b.front(); front < r.Seq {
		st.Overtake(r.Cell, front, b.nextPlace())
	}
	b.putNow.Push(Item{Ref: r})
}

// Release adds a value that has been offered and held.
func (b *Backlog) Release(r Ref) {
	if !b.plain || b.lone.Seq != 0 {
		b.complicate()
		b.admitEarlier()
		if b.promoted[r] == reached {
			return
		}
	}
	b.released.Push(r)
}

// HoldAgain is called for a value that was released, and is held again before it has been offered.
// It keeps that turn, and so needs no other if it is released before then.
func (b *Backlog) HoldAgain(r Ref) {
	b.complicate()
	if !b.AwaitsPromotion(r) {
		b.expect(r, reached)
	}
}

// ReleaseByDeadline is Release for one that was behind a value whose time is up. The values of
// PutNow must not find it missing, having waited for that deadline.
func (b *Backlog) ReleaseByDeadline(r Ref) {
	b.complicate()
	b.admitEarlier()
	for b.putNow.Len() > 0 && !b.has(b.putNow.First().Ref) {
		b.putNow.Pop()
	}
	if b.putNow.Len() > 0 {
		b.prompt.Push(r)
	} else {
		b.Release(r)
	}
}

// PutBack makes a value the first of those of PutNow.
func (b *Backlog) PutBack(r Ref, released bool) {
	b.complicate()
	b.putNow.PushFront(Item{Ref: r, Released: released})
}

// AnyUrgent reports whether something that follows from a handler is yet to be offered. It may be
// behind values in line, if the handler was that of an earlier selector.
func (b *Backlog) AnyUrgent() bool {
	if b.unfinished != (store.Turn{}) {
		b.admitEarlier() // the line may have got there, and those values have left
	}
	return b.prompt.Len()+b.putNow.Len()+b.released.Len() > 0 || b.unfinished != store.Turn{}
}

// HasUrgentNow reports whether it is the turn of such a value.
func (b *Backlog) HasUrgentNow() bool {
	b.admitEarlier()
	return b.prompt.Len()+b.putNow.Len()+b.released.Len() > 0
}

// NextUrgent takes that value out. It may have left.
func (b *Backlog) NextUrgent() (it Item) {
	switch {
	case b.prompt.Len() > 0:
		it = Item{Ref: b.prompt.Pop(), Released: true}
	case b.putNow.Len() > 0:
		it = b.putNow.Pop()
	default:
		it = Item{Ref: b.released.Pop(), Released: true}
	}
	if it.Released && b.promoted[it.Ref] == reached {
		delete(b.promoted, it.Ref)
	}
	return it
}
