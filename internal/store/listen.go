package store

// A store receives through two members of its selector's set. When one of them
// reports that it did something, either a value is Staged or there is news: the
// store may have Ended, or be Crowded.

import (
	"github.com/joinery/joinery/internal/mux"
	"github.com/joinery/joinery/internal/queue"
)

// Listen adds one way to a set, as the member with the given ID. The store must
// not be listening that way. If quietly is set, a queue that has ended already
// does not take a turn to say so.
func (st *Store) Listen(set *mux.Set, via Way, id int32, quietly bool) {
	st.typed.listen(set, via, quietly)
	st.typed.member(via).ID = id
}

// Unlisten abandons the set, which must not be used again, if there is one.
func (st *Store) Unlisten() {
	st.Gate = nil
	st.typed.unlisten()
}

// Pause stops or starts the receiving from one way.
func (st *Store) Pause(via Way, paused bool) {
	if m := st.typed.member(via); paused {
		m.Pause()
	} else {
		m.Resume()
	}
}

// Fetch polls one way out of turn, unless it is paused or known to be empty.
func (st *Store) Fetch(via Way) bool {
	m := st.typed.member(via)
	if !m.Active() {
		return false
	}
	if via == ViaQueue && m.Asleep() {
		return false
	}
	return m.Owner().Poll()
}

// Alone returns what polls one way, if the other is known to have nothing; or else nil.
func (st *Store) Alone(via Way) mux.Poller {
	if via == ViaChannel && !st.typed.member(ViaQueue).Asleep() || via == ViaQueue && st.Open {
		return nil
	}
	return st.typed.member(via).Owner()
}

// Lens returns how many values each way holds.
func (st *Store) Lens() [2]int {
	channel, queued, _ := st.typed.lens()
	return [2]int{channel, queued}
}

// Ended reports whether the source is not open and has nothing queued.
func (st *Store) Ended() bool {
	if st.Open {
		return false
	}
	_, queued, closed := st.typed.lens()
	return closed && queued == 0
}

// Close ends the input of a mailbox.
func (st *Store) Close() { st.typed.close() }

func (b *Buffer[T]) member(via Way) *mux.Member {
	if via == ViaChannel {
		return &b.recv.Member
	}
	return &b.reader
}

func (b *Buffer[T]) listen(set *mux.Set, via Way, quietly bool) {
	if via == ViaChannel {
		b.recv.Join(set, b)
		return
	}
	b.reader.JoinQueue(set, (*reader[T])(b))
	if quietly && b.Origin != Mailbox && !b.Queue.Ready() && b.Queue.Refill(&b.reader) == queue.Ended {
		b.reader.Sleep(true)
	}
}

func (b *Buffer[T]) unlisten() {
	if b.reader.Owner() != nil {
		b.Queue.Forget(&b.reader)
		b.recv.Member, b.reader = mux.Member{}, mux.Member{}
	}
}

// Poll receives from the channel.
func (b *Buffer[T]) Poll() bool {
	if b.Gate != nil && !b.Gate() {
		return false
	}
	select {
	case v, ok := <-b.recv.C:
		if ok {
			b.Vals[b.Next], b.Staged = v, true
			b.recv.Took()
		} else {
			b.recv.Remove()
			b.Deliver(v, false)
		}
		return true
	default:
		b.recv.Missed()
		return false
	}
}

// Deliver takes what the channel gave.
func (b *Buffer[T]) Deliver(v T, ok bool) {
	if ok {
		b.Vals[b.Next], b.Staged = v, true
	} else if b.Open = false; b.Origin == Signal {
		b.Queue.Put(v)
	}
}

// reader is a Buffer as the owner of its queue's member.
type reader[T any] Buffer[T]

func (r *reader[T]) Poll() bool {
	b := (*Buffer[T])(r)
	if b.Gate != nil && !b.Gate() {
		return false
	}
	if !b.Queue.Ready() {
		switch found := b.Queue.Refill(&b.reader); found {
		case queue.Crowded:
			b.Crowded = true
			return true
		case queue.Empty, queue.Ended:
			b.reader.Sleep(found == queue.Ended)
			return found == queue.Ended
		}
	}
	if b.Vals[b.Next], b.Staged = b.Queue.Pop(), true; b.census != nil {
		b.uncount()
	}
	return true
}
