package store

// A store receives through two members of its selector's mux.Set, one for each inlet.
// When the set returns one of them, one of three things has happened:
//
//   - A value is Staged. The selector must Commit or Unstage it before it polls again.
//   - The channel has closed, or the queue is closed and empty, so the store may have Ended.
//   - A sender has found the mailbox full, and Crowded is set.

import (
	"github.com/joinery/joinery/internal/mux"
	"github.com/joinery/joinery/internal/queue"
)

// Listen adds one inlet to a set, as a member with the tag, and the inlet as its ID. The store must
// not be listening to it already.
func (st *Store) Listen(set *mux.Set, via Inlet, tag any) {
	st.listening = true
	m := st.typed.listen(set, via)
	m.Tag, m.ID = tag, via
}

// QueueSeemsEnded reports, without a lock, whether the queue is closed and empty, as that of any
// source but a Mailbox usually is. It may report false for such a queue until that is polled.
func (st *Store) QueueSeemsEnded() bool { return st.typed.seemsEnded() }

// HasCapacity reports whether senders can find the queue full.
func (st *Store) HasCapacity() bool { return st.typed.bounded() }

// ListensToQueue reports whether Listen has been called for the queue.
func (st *Store) ListensToQueue() bool { return st.typed.member(ViaQueue).Owner() != nil }

// Unlisten detaches the store from its set, if it has one, and takes away its gate. The members
// are reset without being unlinked, so that set must not be used again.
func (st *Store) Unlisten() {
	if st.listening {
		st.typed.unlisten()
	}
}

// Gate has open called before each receive, which it prevents by returning false.
func (st *Store) Gate(open func() bool) {
	st.Gated = true
	st.typed.member(ViaChannel).Gate(open)
	st.typed.member(ViaQueue).Gate(open)
}

// Pause stops the receiving from one inlet, or starts it again if paused is false.
func (st *Store) Pause(via Inlet, paused bool) {
	m := st.typed.member(via)
	if !paused {
		m.Unpause()
		return
	}
	if via == ViaQueue && m.Active() && !st.Open && !m.WasEmpty() { // its last value may have been taken
		st.typed.alertLookout()
	}
	m.Pause()
}

// Fetch polls one inlet out of turn, unless it is paused or known to be empty. It reports
// whether the poll did something, which need not have been to stage a value.
func (st *Store) Fetch(via Inlet) bool {
	m := st.typed.member(via)
	if !m.Active() {
		return false
	}
	if via == ViaQueue && m.Asleep() {
		return false
	}
	return m.Owner().Poll()
}

// Alone returns the poller of one inlet if the other is known to have nothing, or else nil.
// The caller can then receive several values in a row without being unfair to the other.
func (st *Store) Alone(via Inlet) mux.Poller {
	if via == ViaChannel && !st.typed.member(ViaQueue).Asleep() || via == ViaQueue && st.Open {
		return nil
	}
	return st.typed.member(via).Owner()
}

// Lens returns, by inlet, how many values are yet to be received.
func (st *Store) Lens() [2]int {
	channel, queued, _ := st.typed.lens()
	return [2]int{channel, queued}
}

// Queued returns how many values of Put are yet to be received. Any goroutine may call it. The first
// call may count some that a running selector has received, and has the later ones be exact.
func (st *Store) Queued() int { return st.typed.depth() }

// Ended reports whether there is nothing left to receive: any channel has been seen to
// close, and the queue is closed and empty. Values may still wait, and a Put undoes it.
func (st *Store) Ended() bool {
	if st.Open {
		return false
	}
	_, queued, closed := st.typed.lens()
	return closed && queued == 0
}

// Close ends the input of a mailbox.
func (st *Store) Close() { st.typed.close() }

func (b *Buffer[T]) member(via Inlet) *mux.Member {
	if via == ViaChannel {
		return &b.recv.Member
	}
	return &b.reader
}

func (b *Buffer[T]) listen(set *mux.Set, via Inlet) *mux.Member {
	if via == ViaChannel {
		b.recv.Join(set)
		return &b.recv.Member
	}
	b.reader.JoinQueue(set, (*reader[T])(b))
	return &b.reader
}

func (b *Buffer[T]) seemsEnded() bool { return b.Queue.SeemsEnded() }

func (b *Buffer[T]) depth() int {
	b.Queue.Watch()
	return b.Queue.Depth()
}

func (b *Buffer[T]) bounded() bool { return b.Queue.Bounded() }

func (b *Buffer[T]) unlisten() {
	b.Queue.Show() // it may be watched before it is read again
	if b.reader.HasSlept() {
		b.Queue.Forget(&b.reader)
	}
	if b.lookout != nil {
		b.Queue.Forget(&b.lookout.Member)
		b.lookout = nil
	}
	b.recv.Member = mux.Member{}
	b.reader = mux.Member{}
	b.listening, b.Gated = false, false
}

// Poll implements mux.Poller for the channel: it stages a value or notes the close.
func (b *Buffer[T]) Poll() bool {
	select {
	case v, ok := <-b.recv.C:
		if ok {
			b.Vals[b.Next] = v
			b.Staged = true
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

// Deliver implements mux.Receiver: it stages a value or notes the close. A Signal turns
// the close into one queued value.
func (b *Buffer[T]) Deliver(v T, ok bool) {
	if ok {
		b.Vals[b.Next] = v
		b.Staged = true
		return
	}
	b.Open = false
	if b.Origin == Signal {
		b.Queue.Put(v)
	}
}

// reader gives a Buffer a second Poll method, for its queue.
type reader[T any] Buffer[T]

// Poll implements mux.Poller. It stages a value, or reports a full mailbox or the end of
// the queue.
func (r *reader[T]) Poll() bool {
	b := (*Buffer[T])(r)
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
	b.Vals[b.Next] = b.Queue.Pop()
	b.Staged = true
	if b.Queue.Watched() {
		b.Queue.Show()
	}
	if b.counts != nil {
		b.uncount()
	}
	return true
}
