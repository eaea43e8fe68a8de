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

// bound counts a value from the moment it is accepted until Release, which can
// be long after Pop. Writers wait only while held >= limit.
type bound[T any] struct {
	limit, held int
	waiters     list.List // of *waiter[T], oldest first
	crowded     bool      // a writer has found no room since the last Refill
}

type waiter[T any] struct {
	v      T
	result chan error // receives once, under the queue's mutex
}

func (b *bound[T]) refuseAll() {
	for b.waiters.Len() > 0 {
		b.next().result <- ErrClosed
	}
}

func (b *bound[T]) next() *waiter[T] {
	return b.waiters.Remove(b.waiters.Front()).(*waiter[T])
}

// SetBound makes Offer, OfferWait and Reserve respect a limit. It must be
// called before any other use of q.
func (q *Queue[T]) SetBound(limit int) { q.bound, q.bounded = &bound[T]{limit: limit}, true }

// admit takes one place. The caller holds q.mu.
func (q *Queue[T]) admit() error {
	if q.closed {
		return ErrClosed
	}
	if b := q.bound; b != nil {
		if b.held >= b.limit {
			q.crowd()
			return ErrFull
		}
		b.held++
	}
	return nil
}

// crowd asks the reader to make room. The caller holds q.mu.
func (q *Queue[T]) crowd() {
	q.bound.crowded = true
	q.wake()
}

// Remind asks the reader again to make room, if there is none.
func (q *Queue[T]) Remind() {
	if !q.bounded {
		return
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.bound.held >= q.bound.limit {
		q.crowd()
	}
}

// Offer appends v unless q is closed or at its bound.
func (q *Queue[T]) Offer(v T) error {
	q.mu.Lock()
	if err := q.admit(); err != nil {
		q.mu.Unlock()
		return err
	}
	q.push(v)
	q.unlockAndWake()
	return nil
}

// OfferWait is Offer, but waits its turn for room. It returns nil exactly when
// v was appended. Once refused is closed, it takes q for closed.
func (q *Queue[T]) OfferWait(ctx context.Context, refused <-chan struct{}, v T) error {
	q.mu.Lock()
	switch err := q.admit(); {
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
	if len(w.result) > 0 {
		return <-w.result
	}
	q.bound.waiters.Remove(place)
	return cmp.Or(ctx.Err(), ErrClosed)
}

// Reserve takes a place as Offer would, for a value that comes later.
func (q *Queue[T]) Reserve() error {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.admit()
}

// Hold takes a place whatever the bound, for a value that does not pass through q.
func (q *Queue[T]) Hold() {
	if q.bounded {
		q.mu.Lock()
		defer q.mu.Unlock()
		q.bound.held++
	}
}

// Release gives up the place of one value or reservation.
func (q *Queue[T]) Release() {
	if q.bounded {
		q.release()
	}
}

func (q *Queue[T]) release() {
	b := q.bound
	q.mu.Lock()
	if b.held > b.limit || b.waiters.Len() == 0 {
		b.held--
		q.mu.Unlock()
		return
	}
	w := b.next()
	q.push(w.v)
	w.result <- nil
	q.unlockAndWake()
}
