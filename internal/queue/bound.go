package queue

import (
	"cmp"
	"container/list"
	"context"
	"errors"
)

// The reasons for which a queue refuses a value.
var (
	ErrClosed = errors.New("queue is closed")
	ErrFull   = errors.New("queue is full")
)

// A bound limits the values of a queue and of its reader together. A value takes a
// place when it is accepted and keeps it until Vacate, which can be long after Pop:
// a message that waits for a match still counts against its mailbox's capacity.
//
// Put and Overbook ignore the limit, so taken can exceed it. Writers wait only while
// taken >= limit.
type bound[T any] struct {
	limit, taken int       // how many places there are, and how many are taken
	waiters      list.List // of *waiter[T], oldest first
	crowded      bool      // a writer has found no room since the last Refill
}

// A waiter is a call of SendWait that is blocked.
type waiter[T any] struct {
	v      T
	result chan error // receives once, under the queue's mutex
}

func (b *bound[T]) refuseAll() {
	for b.waiters.Len() > 0 {
		b.next().result <- ErrClosed
	}
}

// next removes and returns the waiter that came first.
func (b *bound[T]) next() *waiter[T] {
	return b.waiters.Remove(b.waiters.Front()).(*waiter[T])
}

// SetBound makes Send, SendWait and Reserve respect a limit. It must be
// called before any other use of q.
func (q *Queue[T]) SetBound(limit int) {
	q.bound = &bound[T]{limit: limit}
	q.bounded = true
}

// Bounded reports whether SetBound has been called.
func (q *Queue[T]) Bounded() bool { return q.bounded }

// takePlace takes a place for a new value, or returns why it cannot. The caller holds q.mu.
func (q *Queue[T]) takePlace() error {
	if q.closed {
		return ErrClosed
	}
	if b := q.bound; b != nil {
		if b.taken >= b.limit {
			q.crowd()
			return ErrFull
		}
		b.taken++
	}
	return nil
}

// crowd makes the next Refill report Crowded, so that the reader can make room by
// dropping values that it no longer needs. The caller holds q.mu.
func (q *Queue[T]) crowd() {
	q.bound.crowded = true
	q.wake()
	q.alert()
}

// Remind makes the next Refill report Crowded if q is at its bound. It is for when a
// value has become useless, so that the reader may now be able to make room.
func (q *Queue[T]) Remind() {
	if !q.bounded {
		return
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.bound.taken >= q.bound.limit {
		q.crowd()
	}
}

// Send appends v unless q is closed or at its bound.
func (q *Queue[T]) Send(v T) error {
	q.mu.Lock()
	if err := q.takePlace(); err != nil {
		q.mu.Unlock()
		return err
	}
	q.push(v)
	q.unlockAndWake()
	return nil
}

// SendWait appends v, and blocks while q is at its bound. Blocked writers get room in
// the order in which they came. It returns nil exactly when v was appended. Otherwise
// it returns ErrClosed if q is closed, ctx.Err() if ctx ends while it is blocked, or
// ErrClosed if refused, which may be nil, is closed while it is blocked.
func (q *Queue[T]) SendWait(ctx context.Context, refused <-chan struct{}, v T) error {
	q.mu.Lock()
	switch err := q.takePlace(); {
	case err == nil:
		q.push(v)
		q.unlockAndWake()
		return nil
	case q.closed:
		q.mu.Unlock()
		return err
	}
	w := &waiter[T]{v: v, result: make(chan error, 1)}
	place := q.bound.waiters.PushBack(w)
	q.mu.Unlock()

	select {
	case err := <-w.result:
		return err
	case <-ctx.Done():
	case <-refused:
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(w.result) > 0 { // the answer came before this goroutine had the lock
		return <-w.result
	}
	q.bound.waiters.Remove(place)
	return cmp.Or(ctx.Err(), ErrClosed)
}

// Reserve takes a place as Send would, for a message that is to be sent after a delay.
// The caller must call Vacate.
func (q *Queue[T]) Reserve() error {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.takePlace()
}

// Overbook takes a place even beyond the bound, for a value that reaches the reader
// without passing through q. The caller must call Vacate.
func (q *Queue[T]) Overbook() {
	if q.bounded {
		q.mu.Lock()
		defer q.mu.Unlock()
		q.bound.taken++
	}
}

// Vacate gives up the place of one value or reservation. If that makes room, the place
// goes straight to the writer that has waited longest, whose value is appended.
func (q *Queue[T]) Vacate() {
	if q.bounded {
		q.vacate()
	}
}

func (q *Queue[T]) vacate() {
	b := q.bound
	q.mu.Lock()
	if b.taken > b.limit || b.waiters.Len() == 0 {
		b.taken--
		q.mu.Unlock()
		return
	}
	w := b.next()
	q.push(w.v)
	w.result <- nil
	q.unlockAndWake()
}
