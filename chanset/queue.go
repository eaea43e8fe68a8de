package chanset

import (
	"github.com/joinery/joinery/internal/mux"
	"github.com/joinery/joinery/internal/queue"
)

// A Queue is a channel without a capacity limit: Put never blocks. Any
// goroutine may call Put and Close; one [Set] at a time receives from it. The
// zero value is empty and open. A Queue must not be copied.
type Queue[T any] queue.Queue[T]

// Put appends v. It works after Close too.
func (q *Queue[T]) Put(v T) { (*queue.Queue[T])(q).Put(v) }

// Close tells the set to stop waiting for q once q is empty. Calling it again
// does nothing.
func (q *Queue[T]) Close() { (*queue.Queue[T])(q).Close() }

// AddQueue makes q a member of s. The set calls fn(v, true) for each value,
// and fn with the zero value and false each time that it finds q closed and run
// dry. A closed queue stays a member, since Put still works, but is not open.
//
// AddQueue panics if fn is nil.
func AddQueue[T any](s *Set, q *Queue[T], fn func(v T, ok bool)) *Member {
	if fn == nil {
		panic("chanset: AddQueue with a nil function")
	}
	r := &reader[T]{q: (*queue.Queue[T])(q), fn: fn}
	r.JoinQueue(&s.set, r)
	return (*Member)(&r.Member)
}

type reader[T any] struct {
	mux.Member
	q  *queue.Queue[T]
	fn func(T, bool)
}

func (r *reader[T]) Poll() bool {
	if !r.q.Ready() {
		if found := r.q.Refill(&r.Member); found != queue.Filled {
			var zero T
			r.Sleep(found == queue.Ended)
			if found == queue.Ended {
				r.fn(zero, false)
			}
			return found == queue.Ended
		}
	}
	r.fn(r.q.Pop(), true)
	return true
}

func (r *reader[T]) forget() { r.q.Forget(&r.Member) }
