package queue

// The reader pops values without the mutex, so no other goroutine can tell how many are left.
// Telling them takes an atomic write for each value, which only a queue that is watched pays.

// Watch has the reader call Show from now on. Any goroutine may call it.
func (q *Queue[T]) Watch() { q.watched.Store(true) }

// Watched reports whether Watch has been called.
func (q *Queue[T]) Watched() bool { return q.watched.Load() }

// Show lets Depth know of the values that the reader has popped.
func (q *Queue[T]) Show() {
	if head := int64(q.head); q.shownHead.Load() != head {
		q.shownHead.Store(head)
	}
}

// Depth returns the number of values queued, as of the last Show or Refill. Any goroutine may call it.
func (q *Queue[T]) Depth() int {
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.out) - int(q.shownHead.Load()) + q.inFull + len(q.in)
}
