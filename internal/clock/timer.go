package clock

import (
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
)

// A Deadline is when something is due. Of those at one instant, the end of a source's
// silence comes first, then groups and then single values, each oldest first.
type Deadline struct {
	At    Instant
	order uint64
	nth   uint64 // for groups whose oldest values have overtaken the same one
}

// GroupDeadline returns that of a group whose oldest value has a turn.
func GroupDeadline(at Instant, oldest store.Turn) Deadline {
	return Deadline{at, oldest.Before, oldest.Place}
}

// ValueDeadline returns that of the value with a sequence number.
func ValueDeadline(at Instant, seq uint64) Deadline {
	return Deadline{At: at, order: 1<<63 | seq, nth: 1}
}

// JustBefore returns one that comes before that of a value, and after all that is before it.
func (d Deadline) JustBefore() Deadline { return Deadline{At: d.At, order: d.order} }

// Before reports whether d is to run before o.
func (d Deadline) Before(o Deadline) bool {
	if d.At != o.At {
		return d.At.Before(o.At)
	}
	return d.order < o.order || d.order == o.order && d.nth < o.nth
}

// An Alarm is the owner of a timer.
type Alarm interface {
	// Next returns when it is due, if it ever is.
	Next() (Deadline, bool)
}

// A Timer is an alarm's place on a clock.
//
// Its deadline may be too early, since the clock asks the alarm again when that time has come.
// So an alarm must arm its timer when its deadline gets earlier, and has nothing to do when it
// gets later, as it does each time that the oldest value finds its match.
type Timer struct {
	Alarm Alarm
	// Rank orders the timers of groups at one instant, before their ages do. It is 0 for all others.
	Rank int
	// Prompt is set if its values are held, and so it must not wait for those.
	Prompt   bool
	isAside  bool
	deadline Deadline
	index.Place
}

// At returns when a timer is due that the clock has found to be.
func (t *Timer) At() Instant { return t.deadline.At }

// Before implements index.Item.
func (t *Timer) Before(u *Timer) bool {
	switch {
	case t.deadline.At != u.deadline.At:
		return t.deadline.At.Before(u.deadline.At)
	case t.Rank != u.Rank && t.Rank > 0 && u.Rank > 0:
		return t.Rank < u.Rank
	}
	return t.deadline.Before(u.deadline)
}

// IsDueBefore reports whether the timer is set, for a time before at. Arming it for at is then needless.
func (t *Timer) IsDueBefore(at Instant) bool { return t.InHeap() && t.deadline.At.Before(at) }

// IsDueAfter reports whether the timer is set for a time after at.
func (t *Timer) IsDueAfter(at Instant) bool { return t.InHeap() && at.Before(t.deadline.At) }

// timers are those of one clock, the earliest first.
type timers struct{ index.Heap[*Timer] }

// arm brings a timer forward to d, and reports whether it was later or not set.
func (ts *timers) arm(t *Timer, d Deadline) bool {
	if t.InHeap() && !d.Before(t.deadline) {
		return false
	}
	t.deadline = d
	ts.Put(t)
	return true
}

// due returns the first timer if its time has come, and corrects those that were too early.
func (ts *timers) due(now Instant) *Timer {
	for len(ts.Heap) > 0 && !now.Before(ts.Heap[0].deadline.At) {
		t := ts.Heap[0]
		d, ok := t.Alarm.Next()
		switch {
		case !ok:
			ts.Remove(t)
		case d != t.deadline:
			t.deadline = d
			ts.Put(t)
		default:
			return t
		}
	}
	return nil
}

// first returns the timer that will be due first, or nil.
func (ts *timers) first() *Timer { return ts.due(FarOff) }
