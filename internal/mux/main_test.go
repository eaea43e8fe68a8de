package mux_test

import (
	"testing"

	"go.uber.org/goleak"

	"github.com/joinery/joinery/internal/mux"
	"github.com/joinery/joinery/internal/queue"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A receiver owns the member of a channel, and records what the set does with it.
type receiver[T any] struct {
	mux.Recv[T]
	ch     chan T
	got    []T
	closes int
	polls  int
	then   func() // runs after each value, if set
}

// addChannel joins a new channel that has vs.
func addChannel[T any](s *mux.Set, id int32, capacity int, vs ...T) *receiver[T] {
	r := &receiver[T]{ch: make(chan T, capacity)}
	for _, v := range vs {
		r.ch <- v
	}
	r.Init(r.ch, r)
	r.Join(s)
	r.ID = id
	return r
}

func (r *receiver[T]) Poll() bool {
	r.polls++
	select {
	case v, ok := <-r.C:
		if ok {
			r.Took()
		} else {
			r.Remove()
		}
		r.Deliver(v, ok)
		return true
	default:
		r.Missed()
		return false
	}
}

func (r *receiver[T]) Deliver(v T, ok bool) {
	if !ok {
		r.closes++
		return
	}
	r.got = append(r.got, v)
	if r.then != nil {
		r.then()
	}
}

// A reader owns the member of a queue.
type reader struct {
	mux.Member
	queue queue.Queue[int]
	got   []int
	polls int
}

// addQueue joins a new queue that has vs.
func addQueue(s *mux.Set, id int32, vs ...int) *reader {
	r := new(reader)
	for _, v := range vs {
		r.queue.Put(v)
	}
	r.JoinQueue(s, r)
	r.ID = id
	return r
}

func (r *reader) Poll() bool {
	r.polls++
	if !r.queue.Ready() {
		if found := r.queue.Refill(&r.Member); found != queue.Filled {
			r.Sleep(found == queue.Ended)
			return false
		}
	}
	r.got = append(r.got, r.queue.Pop())
	return true
}

// A sender owns the member of a send.
type sender[T any] struct{ mux.Send[T] }

func addSend[T any](s *mux.Set, id int32, ch chan<- T, v T) *sender[T] {
	o := new(sender[T])
	o.C, o.Value = ch, v
	o.Join(s, o)
	o.ID = id
	return o
}

func (o *sender[T]) Poll() bool {
	select {
	case o.C <- o.Value:
		o.Remove()
		return true
	default:
		return false
	}
}

// turns polls until nothing is ready, and returns the IDs of the members that did something.
func turns(s *mux.Set) (ids []int32) {
	for m := s.Poll(); m != nil; m = s.Poll() {
		ids = append(ids, m.ID)
	}
	return ids
}
