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

// A Waker is told that a queue it found empty has changed. Wake is called
// under the queue's mutex, and must not block.
type Waker interface{ Wake() }

// Queue is unbounded until SetBound is called. The zero value is empty and open.
type Queue[T any] struct {
	mu      sync.Mutex
	in      []T
	sleeper Waker
	bound   *bound[T] // the pointer is fixed before use; mu guards what it points to
	closed  bool

	// These are seldom written, and keep the reader off the writers' cache line.
	full   [][]T
	spare  []T // an empty chunk
	inFull int // the values in full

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
		q.full, q.inFull = append(q.full, q.in), q.inFull+len(q.in)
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

// unlockAndWake wakes before it unlocks. Otherwise a second writer could find no
// sleeper and return while the reader still took the queue for empty.
func (q *Queue[T]) unlockAndWake() {
	q.wake()
	q.mu.Unlock()
}

func (q *Queue[T]) wake() {
	if w := q.sleeper; w != nil {
		q.sleeper = nil
		w.Wake()
	}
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

// A Finding is the result of Refill.
type Finding int8

// After Empty and Ended, the reader's Waker has been left with the queue.
const (
	Filled  Finding = iota // there are values to Pop
	Empty                  // there are none, and the queue is open
	Ended                  // there are none, and it is closed
	Crowded                // a writer has found it at its bound; call Refill again
)

// Refill fetches what was put since the last Refill. Ready must be false.
func (q *Queue[T]) Refill(w Waker) Finding {
	q.mu.Lock()
	found := q.refill(w)
	q.mu.Unlock()
	return found
}

func (q *Queue[T]) refill(w Waker) Finding {
	if q.bound != nil && q.bound.crowded {
		q.bound.crowded = false
		return Crowded
	}
	spent := q.out[:0]
	if q.head = 0; cap(spent) > 2*chunk { // from Init or Delete
		spent = nil
	}
	if len(q.full) > 0 {
		q.out, q.full[0], q.full = q.full[0], nil, q.full[1:]
		if q.inFull -= len(q.out); cap(spent) >= chunk {
			q.spare = spent
		}
	} else {
		q.out, q.in = q.in, spent
	}
	if len(q.out) > 0 {
		return Filled
	}
	if q.sleeper = w; q.full != nil {
		q.full, q.spare = nil, nil
	}
	if q.closed {
		return Ended
	}
	return Empty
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
	return q.len(), q.closed
}

func (q *Queue[T]) len() int { return len(q.out) - q.head + q.inFull + len(q.in) }

// After returns a copy of the queued values but for the oldest few, at a cost
// that does not depend on those.
func (q *Queue[T]) After(few int) []T {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.after(few)
}

func (q *Queue[T]) after(few int) []T {
	vs := make([]T, q.len()-few)
	room := vs
	fill := func(part []T) {
		n := min(len(room), len(part))
		copy(room[len(room)-n:], part[len(part)-n:])
		room = room[:len(room)-n]
	}
	fill(q.in)
	for i := len(q.full) - 1; i >= 0 && len(room) > 0; i-- {
		fill(q.full[i])
	}
	fill(q.out[q.head:])
	return vs
}

// Delete removes the values at the given ascending positions, counted from the
// oldest.
func (q *Queue[T]) Delete(positions []int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	var kept []T
	for i, v := range q.after(0) {
		if len(positions) > 0 && positions[0] == i {
			positions = positions[1:]
		} else {
			kept = append(kept, v)
		}
	}
	q.out, q.head, q.full, q.inFull, q.spare, q.in = kept, 0, nil, 0, nil, nil
}
