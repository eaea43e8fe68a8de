package rules

// How a value expires that is withheld, while the deadlines of others may be waiting for it.

import (
	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/index"
)

// A heldQueue has the withheld values of one class a second time, under a timer that is never set
// aside. That of their own queue may be, for the sake of an earlier value.
type heldQueue struct {
	of    *lifetime
	timer clock.Timer
	queue index.Queue
	order index.Order
}

func (l *lifetime) watchHeld(h *engine.Hooks) {
	all := l.all
	if all.heldColumn == nil {
		all.heldColumn = all.in.Pool().Column(nil)
	}
	q := &heldQueue{of: l}
	q.timer.Alarm, q.timer.Prompt = q, true
	q.order.Lists = &all.heldColumn.Lists
	q.order.Less = func(a, b Cell) bool { return q.deadline(a).Before(q.deadline(b)) }
	l.held = q
	h.Track(hook.Withheld, q)
}

func (q *heldQueue) deadline(c Cell) clock.Deadline { return q.of.queueOf(c).deadline(c).JustBefore() }

// Add implements hook.Tracker.
func (q *heldQueue) Add(c Cell) {
	if q.of.queueOf(c) != nil {
		q.order.Add(&q.queue, c)
		q.of.clock.Arm(&q.timer, q.deadline(c))
	}
}

// Remove implements hook.Tracker.
func (q *heldQueue) Remove(c Cell) {
	if q.of.queueOf(c) != nil {
		q.order.Remove(&q.queue, c)
	}
}

// Next implements engine.Alarm.
func (q *heldQueue) Next() (d clock.Deadline, has bool) {
	if q.queue.Empty() {
		return d, false
	}
	return q.deadline(q.order.First(&q.queue)), true
}

// OnDue implements engine.Alarm.
func (q *heldQueue) OnDue() engine.Handler {
	c := q.order.First(&q.queue)
	return q.of.queueOf(c).expire(c)
}
