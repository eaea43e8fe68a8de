package queue

// A reader that has stopped taking values calls Refill no more, and must not be woken for each
// new one. It can leave a second Waker instead, its lookout, for the changes that still matter.

// Look reports whether a writer has found no room, and whether q is closed and empty. It leaves w
// to be woken when either may have changed, other than by Pop.
func (q *Queue[T]) Look(w Waker) (crowded, ended bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.lookout = w
	if b := q.bound; b != nil {
		crowded = b.crowded
		b.crowded = false
	}
	ended = q.closed && q.len() == 0
	if ended {
		q.ended.Store(true) // which has the next Put wake it
	}
	return crowded, ended
}

func (q *Queue[T]) alert() {
	if w := q.lookout; w != nil {
		q.lookout = nil
		w.Wake()
	}
}
