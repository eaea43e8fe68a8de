package index

import "slices"

// A FIFO is a first-in, first-out list that reuses its array. The zero value is empty.
type FIFO[T any] struct {
	items []T
	head  int // the items before it have been popped
}

// Len returns the number of items.
func (q *FIFO[T]) Len() int { return len(q.items) - q.head }

// First returns the oldest item of a list that is not empty.
func (q *FIFO[T]) First() T { return q.items[q.head] }

// Push appends v.
func (q *FIFO[T]) Push(v T) {
	if len(q.items) == cap(q.items) && q.head > len(q.items)/2 {
		// Without this, a list that is never empty would grow for ever.
		n := copy(q.items, q.items[q.head:])
		q.items = q.items[:n]
		q.head = 0
	}
	q.items = append(q.items, v)
}

// PushFront makes v the oldest item. Unless one has just been popped, that takes linear time.
func (q *FIFO[T]) PushFront(v T) {
	if q.head == 0 {
		q.items = slices.Insert(q.items, 0, v)
		return
	}
	q.head--
	q.items[q.head] = v
}

// Pop removes and returns the oldest item of a list that is not empty.
func (q *FIFO[T]) Pop() T {
	v := q.items[q.head]
	q.head++
	if q.head == len(q.items) {
		q.Clear()
	}
	return v
}

// Items returns them all, oldest first. The next change invalidates them.
func (q *FIFO[T]) Items() []T {
	if q.head == 0 { // as is usual, and slicing costs several times this test
		return q.items
	}
	return q.items[q.head:]
}

// Delete removes the item that has i before it, in time linear in i.
func (q *FIFO[T]) Delete(i int) {
	items := q.Items()
	copy(items[1:], items[:i])
	q.Pop()
}

// Clear removes all items.
func (q *FIFO[T]) Clear() {
	q.items = q.items[:0]
	q.head = 0
}
