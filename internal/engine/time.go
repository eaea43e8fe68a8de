package engine

// Package clock has the two clocks. This file gives each value one of them, and runs the
// timers that are due.

import (
	"slices"
	"time"

	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/task"
)

// An Alarm is what a rule's timer must have.
type Alarm interface {
	clock.Alarm
	// OnDue is called when the timer is due. It must disarm the timer, or return a handler
	// whose running will move the deadline.
	OnDue() Handler
}

// Wall returns the wall clock.
func (e *Engine) Wall() *clock.Wall { return &e.wall }

// Watermark returns the event clock, or nil if no input has stamps.
func (e *Engine) Watermark() *clock.Watermark { return e.watermark }

// EventTime returns what the event clock showed last, even if the index has been dropped.
func (e *Engine) EventTime() (now time.Time, started bool) {
	if e.lastClock == nil {
		return time.Time{}, false
	}
	return e.lastClock.Time, e.lastClock.Started
}

// EventSource makes the input one of those that the event clock goes by.
func (in *Input) EventSource() *clock.Source {
	e := in.e
	if e.watermark == nil {
		e.watermark = clock.NewWatermark(&e.wall, &e.todo)
		e.lastClock = e.watermark.Reading
	}
	if in.stamps == nil {
		in.stamps = e.watermark.Add(in.Store, in.source.Number, index.Array[clock.Instant](in.Pool()))
		in.announced = true
	}
	return in.stamps
}

// InEventClock reports whether EventSource has been called.
func (in *Input) InEventClock() bool { return in.stamps != nil }

// UseEventTime has the values of a view wait on the event clock, from their stamps. Of
// several calls for one value, the first counts.
func (in *Input) UseEventTime(v *store.View, stamp func(Cell) time.Time) {
	in.EventSource()
	in.Cover(Cover{View: v, Stamp: stamp})
}

// ClockOf returns the clock of an admitted value.
func (in *Input) ClockOf(c Cell) *clock.Clock {
	if in.stamps != nil && in.classOf(c).stamped {
		return &in.stamps.Clock
	}
	return &in.Wall
}

// Timed returns how many of the input's values have a timer on the wall clock, and how many on
// the event clock.
func (in *Input) Timed() (wall, event int) {
	if in.stamps != nil {
		event = in.stamps.Clock.Timed
	}
	return in.Wall.Timed, event
}

// startEventTime is called when all rules are attached.
func (e *Engine) startEventTime() {
	// An input that ended earlier would pace the clock until it was polled, so it is marked
	// now. But not one whose stamps are still to count, nor one whose close is behind a gate.
	for i := range e.Inputs {
		in := &e.Inputs[i]
		nothingUnseen := in.stamps == nil || !in.stamps.HasUnseen()
		if in.Ended() && nothingUnseen && (!in.Gated || in.Origin != store.Mailbox) {
			in.setEndSeen()
			in.MayEnd()
		} else if in.stamps == nil {
			e.watermark.CountUnstamped(1)
		}
	}
	e.watermark.Start(e.ClockFrom, func(number int) bool { return e.Inputs[number].endSeen })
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

// tryUnheard receives from an input whose silence has lasted long enough.
func (e *Engine) tryUnheard() (h Handler, progress bool) {
	progress = e.watermark.TryUnheard(func(number int) (received bool) {
		for via := store.ViaChannel; via <= store.ViaQueue && !received; via++ {
			h, received = e.Inputs[number].ReceiveNow(via)
		}
		return received
	})
	return h, progress
}

// Wakeup returns the wall time by which a blocked selector must step again, or clock.Never.
func (e *Engine) Wakeup() int64 {
	if e.watermark != nil {
		return min(e.wall.Wakeup(), e.watermark.Wakeup())
	}
	return e.wall.Wakeup()
}

// IsLate reports whether an admitted value is past a wall deadline that has been postponed.
func (in *Input) IsLate(c Cell) bool { return in.e.wall.Postponing() && in.IsOverdue(c) }

// IsOverdue reports whether an admitted value is past its deadline.
func (in *Input) IsOverdue(c Cell) bool {
	h := in.classOf(c).hooks
	at, has := h.DeadlineOf(c)
	return has && h.Clock().Reached(at)
}

func (in *Input) anyOverdue(handles []Handle) bool {
	return slices.ContainsFunc(handles, func(h Handle) bool { return in.IsOverdue(Cell(h)) })
}

// SpanOf returns the span of a value in a match. One that may have a stamp is admitted.
func (in *Input) SpanOf(c Cell) clock.Span {
	span := clock.Always
	if in.stamps == nil || !in.classOf(c).stamped {
		return span
	}
	span.Stamp = in.stamps.Stamp(c)
	if at, has := in.classOf(c).hooks.DeadlineOf(c); has {
		span.End = at
	}
	return span
}
