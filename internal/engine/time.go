package engine

// Package clock has the two clocks. This file gives each value one of them, and runs the
// timers that are due.

import (
	"slices"
	"time"

	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/task"
)

// An Alarm is what a rule's timer must have.
type Alarm interface {
	clock.Alarm
	// OnDue is called when the timer is due. It must move the deadline, or return a handler
	// whose running will.
	OnDue() Handler
}

// Wall returns the wall clock.
func (e *Engine) Wall() *clock.Wall { return &e.wall }

// Watermark returns the event clock, or nil if no input has stamps.
func (e *Engine) Watermark() *clock.Watermark { return e.watermark }

// EventTime returns what the event clock showed last, even if the index has been dropped.
func (e *Engine) EventTime() (now time.Time, started bool) { return e.lastClock.Shows() }

// EventSource makes the input one of those that the event clock goes by.
func (in *Input) EventSource() *clock.Source {
	if in.Stamps == nil {
		in.e.watermark = in.JoinEventClock(index.Array[clock.Instant](in.Pool()))
		in.e.lastClock = in.e.watermark.Reading
		in.announced = true
	}
	return in.Stamps
}

// startEventTime is called when all rules are attached.
func (e *Engine) startEventTime() {
	for i := range e.Inputs {
		e.Inputs[i].NeedHooks()
	}
	e.StartEventTime(e.ClockFrom)
	for i := range e.Inputs {
		in := &e.Inputs[i]
		in.announced = in.announced || in.EndSeen()
	}
}

// mayBeDue is a quick test that is true whenever a deadline has passed.
func (e *Engine) mayBeDue() bool { return e.todo.Has(task.Deadline) || e.wall.MayBeDue() }

// isDue reports whether one has.
func (e *Engine) isDue() bool { return e.todo.Has(task.Deadline) || e.wall.HasDue() }

// runDue runs the timer that is due first, in event time before wall time.
func (e *Engine) runDue() (h Handler, progress bool) {
	var due clock.Alarm
	if e.watermark != nil {
		due = e.watermark.Due()
	}
	if due == nil {
		due, progress = e.wall.Due()
	} else if e.watermark.Stepwise && !e.blocked && (e.retry.In != nil || e.backlog != nil && e.backlog.AnyUrgent()) {
		e.early, e.byDeadline = true, false
		h, _ = e.offerStored()
		e.early = false
		return h, true
	}
	e.byDeadline, e.blocked = due != nil, false
	if due == nil {
		return nil, progress
	}
	return due.(Alarm).OnDue(), true
}

// Wakeup returns the wall time by which a blocked selector must step again, or clock.Never.
func (e *Engine) Wakeup() int64 {
	if e.watermark != nil {
		return min(e.wall.Wakeup(), e.watermark.Wakeup())
	}
	return e.wall.Wakeup()
}

func (in *Input) anyOverdue(handles []Handle) bool {
	return slices.ContainsFunc(handles, func(h Handle) bool { return in.HooksOf(Cell(h)).IsOverdue(Cell(h)) })
}
