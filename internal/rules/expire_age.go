package rules

// How the stats learn the age of the oldest value that may expire.

import (
	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/stats"
)

// An ageQueue shows the stats the longest wait of the values that both an Expire and an ExpireAt
// cover. The queue that such a value is in may be in order of named deadlines, and cannot.
type ageQueue struct {
	clock  *clock.Clock
	queue  index.Queue
	order  index.Order
	oldest stats.Oldest
}

func (all *expiries) agesOn(k *clock.Clock) *ageQueue {
	if q := all.ages[k.Number()]; q != nil {
		return q
	}
	q := &ageQueue{clock: k}
	q.order.Lists = &all.in.Pool().Column(nil).Lists
	q.order.Less = func(a, b Cell) bool { return k.Began(a).Before(k.Began(b)) }
	q.oldest = all.in.ReportOldest(k, func() (clock.Instant, bool) { return firstBegan(k, &q.order, &q.queue) })
	all.ages[k.Number()] = q
	return q
}

// Add implements hook.Tracker.
func (q *ageQueue) Add(c Cell) {
	q.order.Add(&q.queue, c)
	q.oldest.Changed(true)
}

// Remove implements hook.Tracker.
func (q *ageQueue) Remove(c Cell) {
	q.order.Remove(&q.queue, c)
	q.oldest.Changed(!q.queue.Empty())
}

// firstBegan returns when the first value of a queue began to wait, if it has any.
func firstBegan(k *clock.Clock, order *index.Order, q *index.Queue) (at clock.Instant, waits bool) {
	if q.Empty() {
		return at, false
	}
	return k.Began(order.First(q)), true
}
