// Package queue is the many-writer, one-reader queue behind chanset.Queue,
// every join.Source and every actor's mailbox.
//
// Writers append to one slice under a mutex. The reader swaps that slice for
// its own spent one and then reads without locking. A long backlog is kept in
// chunks, so that it is never copied and is freed as it is read. The order of the
// queue is out[head:], the chunks of full, and in. A reader that finds the queue
// empty leaves a Waker, which is called exactly once, by the next Put or Close.
package queue

import (
	"slices"
	"sync"
)

// chunk is the length from which a slice is not grown.
const chunk = 2048

// A Waker is told that a queue it found empty has changed. Wake must not block.
type Waker interface{ Wake() }

// Of returns the *Queue[T] of a join.Source[T]. Package join sets it, so that
// actorkit can reach the queue without join exporting it.
var Of func(source any) any

// Queue is unbounded until SetBound is called. The zero value is empty and open.
type Queue[T any] struct {
	mu      sync.Mutex
	in      []T
	sleeper Waker
	bound   *bound[T] // the pointer is fixed before use; mu guards what it points to
	closed  bool

	// These are seldom written, and keep the reader off the writers' cache line.
	full  [][]T
	spare []T // an empty chunk
	_     [8]byte

	bounded bool // bound is set
	out     []T
	head    int
}

// Put appends v, even to a queue that is closed or at its bound.
func (q *Queue[T]) Put(v T) {
	q.mu.Lock()
	if q.bound != nil {
		q.bound.held++
	}
	q.push(v)
	q.unlockAndWake()
}

func (q *Queue[T]) push(v T) {
	if len(q.in) == cap(q.in) && len(q.in) >= chunk {
		q.full = append(q.full, q.in)
		if q.in, q.spare = q.spare, nil; q.in == nil {
			q.in = make([]T, 0, chunk)
		}
	}
	q.in = append(q.in, v)
}

// Init fills a new queue with a copy of vs, and closes it.
func (q *Queue[T]) Init(vs []T) { q.out, q.closed = slices.Clone(vs), true }

// Close marks the queue closed and turns away the writers that wait for room.
func (q *Queue[T]) Close() {
	q.mu.Lock()
	if q.closed {
		q.mu.Unlock()
		return
	}
	q.closed = true
	if q.bound != nil {
		q.bound.refuseAll()
	}
	q.unlockAndWake()
}

func (q *Queue[T]) unlockAndWake() {
	w := q.sleeper
	if w == nil {
		q.mu.Unlock()
		return
	}
	q.sleeper = nil
	q.mu.Unlock()
	w.Wake()
}

// The methods below belong to the reader.

// Ready reports whether Pop has a value without a Refill.
func (q *Queue[T]) Ready() bool { return q.head < len(q.out) }

// Pop removes the oldest value. Ready must be true.
func (q *Queue[T]) Pop() T {
	var zero T
	v := q.out[q.head]
	q.out[q.head] = zero
	q.head++
	return v
}

// Refill fetches what was put since the last Refill. Ready must be false. If
// there is nothing, it leaves w to be woken and reports whether q is closed.
func (q *Queue[T]) Refill(w Waker) (ready, closed bool) {
	q.mu.Lock()
	spent := q.out[:0]
	if q.head = 0; cap(spent) > 2*chunk { // from Init or Delete
		spent = nil
	}
	if len(q.full) > 0 {
		q.out, q.full[0], q.full = q.full[0], nil, q.full[1:]
		if cap(spent) >= chunk {
			q.spare = spent
		}
	} else {
		q.out, q.in = q.in, spent
	}
	if ready = len(q.out) > 0; !ready {
		q.sleeper, closed = w, q.closed
		if q.full != nil {
			q.full, q.spare = nil, nil
		}
	}
	q.mu.Unlock()
	return ready, closed
}

// Forget withdraws w if it is waiting to be woken.
func (q *Queue[T]) Forget(w Waker) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.sleeper == w {
		q.sleeper = nil
	}
}

// State returns the number of values queued and whether q is closed.
func (q *Queue[T]) State() (n int, closed bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, part := range q.full {
		n += len(part)
	}
	return n + len(q.out) - q.head + len(q.in), q.closed
}

func (q *Queue[T]) all() []T {
	return slices.Concat(append(append([][]T{q.out[q.head:]}, q.full...), q.in)...)
}

// Snapshot returns a copy of the queued values, oldest first.
func (q *Queue[T]) Snapshot() []T {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.all()
}

// Delete removes the values at the given ascending positions of a Snapshot
// taken since the last Pop.
func (q *Queue[T]) Delete(positions []int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	var kept []T
	for i, v := range q.all() {
		if len(positions) > 0 && positions[0] == i {
			positions = positions[1:]
		} else {
			kept = append(kept, v)
		}
	}
	q.out, q.head, q.full, q.spare, q.in = kept, 0, nil, nil, nil
}
