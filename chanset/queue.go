package chanset

import "github.com/joinery/joinery/internal/queue"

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
	s.queues++
	m := &queueMember[T]{q: (*queue.Queue[T])(q), fn: fn}
	return m.join(s, m)
}

type queueMember[T any] struct {
	Member
	q  *queue.Queue[T]
	fn func(T, bool)
}

func (m *queueMember[T]) poll() bool {
	if !m.q.Ready() {
		if ready, closed := m.q.Refill(m); !ready {
			m.asleep = true
			if closed {
				m.end()
			}
			return closed
		}
	}
	m.fn(m.q.Pop(), true)
	return true
}

func (m *queueMember[T]) end() {
	m.leave()
	if !m.closed {
		m.closed = true
		m.set.open--
	}
	var zero T
	m.fn(zero, false)
}

// Wake runs on the writer's goroutine.
func (m *queueMember[T]) Wake() {
	s := m.set
	for {
		top := s.woken.Load()
		if m.below = top; top == &parked {
			m.below = nil
		}
		if !s.woken.CompareAndSwap(top, &m.Member) {
			continue
		}
		if top == &parked {
			select {
			case s.wake <- struct{}{}:
			default:
			}
		}
		return
	}
}

func (m *queueMember[T]) detach() {
	m.set.queues--
	m.q.Forget(m)
}
