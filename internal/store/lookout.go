package store

// A queue that is paused is not polled. But its selector must still hear when it ends, when a Put
// undoes that, and when a sender finds it full. So it has a second member, which is never paused
// and takes no value.

import "github.com/joinery/joinery/internal/mux"

// A lookout is that member.
type lookout[T any] struct {
	mux.Member
	b *Buffer[T]
}

// KeepLookout gives the queue one, if it has none. The set returns it as it does the queue's own
// member, which must be listening.
func (st *Store) KeepLookout() { st.typed.keepLookout() }

func (b *Buffer[T]) keepLookout() {
	if b.lookout != nil {
		return
	}
	b.lookout = &lookout[T]{b: b}
	b.lookout.JoinQueue(b.reader.Set(), b.lookout)
	b.lookout.Tag, b.lookout.ID = b.reader.Tag, ViaQueue
}

// alertLookout has it polled before the set is found idle.
func (b *Buffer[T]) alertLookout() {
	if b.Queue.Forget(&b.lookout.Member) {
		b.lookout.Rouse()
	}
}

// Poll implements mux.Poller.
func (l *lookout[T]) Poll() bool {
	b := l.b
	crowded, ended := b.Queue.Look(&l.Member)
	l.Sleep(true) // it is no reason for the selector to go on
	b.Crowded = crowded
	// The close of a mailbox is like that of a channel, and is not seen through a gate.
	hidden := ended && b.Gated && b.Origin == Mailbox
	return crowded || !b.reader.Active() && !b.Open && !hidden
}

// TakeQueued takes the values for which wanted reports true out of the queue. Each is in the cell
// at Next when that is asked, and is staged for take, which must commit it first of all.
func (st *Store) TakeQueued(wanted func(Cell) bool, take func(Cell)) {
	st.typed.takeQueued(wanted, take)
}

func (b *Buffer[T]) takeQueued(wanted func(Cell) bool, take func(Cell)) {
	var positions []int
	defer func() { // either function may panic
		b.clear(b.Next)
		if len(positions) > 0 {
			b.Queue.Delete(positions)
			b.counts = nil
		}
	}()
	for i, v := range b.Queue.After(0) {
		b.Vals[b.Next] = v
		if wanted(b.Next) {
			positions = append(positions, i)
			b.Taken[ViaQueue]++
			b.Staged = true
			take(b.Next)
		}
	}
}
