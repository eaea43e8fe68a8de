package chanset

import (
	"fmt"

	"github.com/joinery/joinery/internal/mux"
)

// A Member is the place of one channel or queue in a [Set].
type Member mux.Member

// Pause stops the set from using m until Resume, so that its senders block. The
// set does not see a paused channel close.
func (m *Member) Pause() { (*mux.Member)(m).Pause() }

// Resume undoes Pause.
func (m *Member) Resume() { (*mux.Member)(m).Unpause() }

// Remove takes m out of its set for good. Its values stay where they are.
// Calling it again does nothing.
func (m *Member) Remove() {
	member := (*mux.Member)(m)
	if q, ok := member.Owner().(interface{ forget() }); ok {
		q.forget()
	}
	member.Remove()
}

// Add makes ch a member of s. The set calls fn(v, true) for each value that it
// receives. When ch is closed it removes the member and calls fn once with the
// zero value and false. As in a select statement, a nil channel is never ready.
//
// Add panics if fn is nil or s already has [MaxChannels] channels.
func Add[T any](s *Set, ch <-chan T, fn func(v T, ok bool)) *Member {
	s.check("Add", fn == nil)
	r := &receiver[T]{fn: fn}
	r.Init(ch, r)
	r.Join(&s.set)
	return (*Member)(&r.Member)
}

func (s *Set) check(what string, missing bool) {
	if missing {
		panic("chanset: " + what + " with a nil function")
	}
	if s.set.Channels() == MaxChannels {
		panic(fmt.Sprintf("chanset: more than %d channels in one set", MaxChannels))
	}
}

type receiver[T any] struct {
	mux.Recv[T]
	fn func(T, bool)
}

func (r *receiver[T]) Poll() bool {
	select {
	case v, ok := <-r.C:
		if ok {
			r.Took()
		} else {
			r.Remove()
		}
		r.fn(v, ok)
		return true
	default:
		r.Missed()
		return false
	}
}

func (r *receiver[T]) Deliver(v T, ok bool) { r.fn(v, ok) }

// AddSend makes the sending of v on ch a member of s. Once v is sent, the set
// removes the member and calls fn, which may add the next. [Member.Remove] takes
// the offer back. As in a select statement, a nil channel is never ready and a
// send on a closed one panics.
//
// AddSend panics if fn is nil or s already has [MaxChannels] channels.
func AddSend[T any](s *Set, ch chan<- T, v T, fn func()) *Member {
	s.check("AddSend", fn == nil)
	o := &sender[T]{fn: fn}
	o.C, o.Value = ch, v
	o.Join(&s.set, o)
	return (*Member)(&o.Member)
}

type sender[T any] struct {
	mux.Send[T]
	fn func()
}

func (o *sender[T]) Poll() bool {
	select {
	case o.C <- o.Value:
		o.Remove()
		o.fn()
		return true
	default:
		return false
	}
}

func (o *sender[T]) sent() { o.fn() }
