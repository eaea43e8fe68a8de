// Package queue is the many-writer, one-reader queue behind chanset.Queue,
// every join.Source and every actor's mailbox.
//
// Writers append to one slice under a mutex. The reader swaps that slice for the one
// that it has finished, and then reads without locking. A long queue is kept in
// chunks, so that it is never copied and is freed as it is read. From oldest to newest,
// the values are in out[head:], the chunks of full, and in.
//
// The reader never blocks here, since it may have other things to wait for. When it
// finds the queue empty it leaves a [Waker]. That is called once, at the next change:
// a new value, Close, or a writer that finds no room.
//
// A queue may have a bound, which is how an actor's mailbox pushes back on its senders.
package queue

import (
	"slices"
	"sync"
	"sync/atomic"
)

// chunk is the length from which the writers start a new slice, rather than grow theirs.
const chunk = 2048

// A Waker tells the reader that a queue it found empty has changed. Wake runs on the
// writer's goroutine and under the queue's mutex, so it must not block.
type Waker interface{ Wake() }

// A Queue is first in, first out, and unbounded unless SetBound is called. The zero
// value is empty and open.
type Queue[T any] struct {
	mu      sync.Mutex // guards all but the reader's fields, and each change of out
	in      []T        // the newest values, to which writers append
	sleeper Waker      // set while the reader waits to hear of a change
	bound   *bound[T]  // the pointer is fixed before use; mu guards what it points to
	closed  bool
	ended   atomic.Bool // see SeemsEnded

	// These are seldom written. They are in the middle so that the writers' fields
	// above and the reader's below are on different cache lines.
	full   [][]T // the chunks between out and in, oldest first
	spare  []T   // a chunk that has been read, kept for reuse
	inFull int   // the number of values in full
	// lookout is set while a reader that may be taking no values waits to hear of other changes.
	lookout Waker

	bounded   bool         // bound != nil, for the reader to test on its own cache line
	watched   atomic.Bool  // see Watch
	out       []T          // the oldest values, which the reader has to itself
	head      int          // the index in out of the next to Pop
	shownHead atomic.Int64 // see Show
}

// Put appends v, even to a queue that is closed or at its bound.
func (q *Queue[T]) Put(v T) {
	q.mu.Lock()
	if q.bound != nil {
		q.bound.taken++
	}
	q.push(v)
	q.unlockAndWake()
}

// push appends v. The caller holds q.mu.
func (q *Queue[T]) push(v T) {
	if len(q.in) == cap(q.in) && len(q.in) >= chunk {
		q.full = append(q.full, q.in)
		q.inFull += len(q.in)
		q.in, q.spare = q.spare, nil
		if q.in == nil {
			q.in = make([]T, 0, chunk)
		}
	}
	q.in = append(q.in, v)
	if q.ended.Load() {
		q.ended.Store(false)
		q.alert()
	}
}

// Init fills a new queue with a copy of vs, and closes it.
func (q *Queue[T]) Init(vs []T) {
	q.out = slices.Clone(vs)
	q.ended.Store(len(vs) == 0)
	q.closed = true
}

// Close marks the queue closed, and gives ErrClosed to the writers that wait for room.
// The values in the queue can still be read. Calling it again does nothing.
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
	q.alert()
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

// The methods below are for the reader, which is one goroutine at a time.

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

// A Finding is the state in which Refill found the queue.
type Finding int8

// After Empty and Ended, the reader's Waker has been left with the queue.
const (
	Filled  Finding = iota // there are values to Pop
	Empty                  // there are none, and the queue is open
	Ended                  // there are none, and it is closed
	Crowded                // a writer has found it at its bound; call Refill again
)

// Refill makes the next slice of values available to Pop. If there is none, it leaves w
// to be woken. Ready must be false.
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
	q.head = 0
	q.Show()
	if cap(spent) > 2*chunk { // Init or Delete made it, and it is too large to keep
		spent = nil
	}
	if len(q.full) > 0 {
		q.out, q.full[0] = q.full[0], nil
		q.full = q.full[1:]
		q.inFull -= len(q.out)
		if cap(spent) >= chunk {
			q.spare = spent
		}
	} else {
		q.out, q.in = q.in, spent
	}
	if len(q.out) > 0 {
		return Filled
	}
	q.sleeper = w
	if q.full != nil { // a long queue has been read, so give back its memory
		q.full, q.spare = nil, nil
	}
	if q.closed {
		q.ended.Store(true)
		return Ended
	}
	return Empty
}

// SeemsEnded reports whether the queue was closed and empty when it was made or last refilled,
// and nothing has been put since. It takes no lock.
func (q *Queue[T]) SeemsEnded() bool { return q.ended.Load() }

// Forget withdraws w if it is waiting to be woken, and reports whether it was.
func (q *Queue[T]) Forget(w Waker) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	switch w {
	case q.sleeper:
		q.sleeper = nil
	case q.lookout:
		q.lookout = nil
	default:
		return false
	}
	return true
}

// State returns the number of values queued and whether q is closed.
func (q *Queue[T]) State() (n int, closed bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.len(), q.closed
}

func (q *Queue[T]) len() int { return len(q.out) - q.head + q.inFull + len(q.in) }

// After returns a copy of the queued values, oldest first, without the first skip of
// them. It copies from the newest backwards, so the skipped values cost nothing.
func (q *Queue[T]) After(skip int) []T {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.after(skip)
}

func (q *Queue[T]) after(skip int) []T {
	vs := make([]T, q.len()-skip)
	rest := vs // the front of vs, which is yet to be filled
	fill := func(part []T) {
		n := min(len(rest), len(part))
		copy(rest[len(rest)-n:], part[len(part)-n:])
		rest = rest[:len(rest)-n]
	}
	fill(q.in)
	for i := len(q.full) - 1; i >= 0 && len(rest) > 0; i-- {
		fill(q.full[i])
	}
	fill(q.out[q.head:])
	return vs
}

// Delete removes the values at the given ascending positions, where the oldest is at 0.
// It copies the whole queue. As with Pop, their places under a bound stay taken.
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
	q.out, q.head = kept, 0
	q.Show()
	q.full, q.inFull = nil, 0
	q.spare = nil
	q.in = nil
	q.alert()
}
