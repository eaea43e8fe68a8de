package clock

import (
	"time"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
)

// A Clock is the wall clock or the event clock, as the values of one source wait on it. A
// rule is given one for each value, and works the same way with either.
type Clock struct {
	// Timed is how many of the source's values, and lines of them, have a deadline on this clock.
	// The rules that set the timers keep it up to date.
	Timed int

	store *store.Store
	wall  *Wall
	event *Source // nil for the wall clock
}

// For returns the wall clock for the values of a store.
func (w *Wall) For(st *store.Store) Clock { return Clock{store: st, wall: w} }

// IsEvent reports whether it is the event clock.
func (k *Clock) IsEvent() bool { return k.event != nil }

// Number returns 0 for one of a source's clocks and 1 for the other, to index an array.
func (k *Clock) Number() int {
	if k.IsEvent() {
		return 1
	}
	return 0
}

// Began returns when a value began to wait. That is its stamp, or the wall time of the
// first call for it in any selector.
func (k *Clock) Began(c index.Cell) Instant {
	if k.IsEvent() {
		return k.event.Stamp(c)
	}
	st, now := k.store, k.wall.now
	if int(c) >= len(st.Since) || now == unread {
		return k.prepareBegan(c)
	}
	since := &st.Since[c]
	if *since == 0 {
		*since = now
		if stuck := st.StuckSince(c); stuck != 0 {
			*since = stuck
		}
	}
	return WallInstant(*since)
}

// prepareBegan is apart so that Began has nothing to keep across a call.
func (k *Clock) prepareBegan(c index.Cell) Instant {
	if since := *index.At(&k.store.Since, c); since != 0 {
		return WallInstant(since)
	}
	k.wall.Now()
	return k.Began(c)
}

// Noted is Began for a value that it has been called for, and is small enough to inline.
func (k *Clock) Noted(c index.Cell) Instant {
	if k.IsEvent() {
		return k.event.Stamp(c)
	}
	return WallInstant(k.store.Since[c])
}

// HasBegun reports whether the wait of a value that was taken over has run in an earlier selector.
func (k *Clock) HasBegun(c index.Cell) bool {
	if k.IsEvent() {
		return k.store.Seq[c] <= k.event.Seen || k.store.HasOvertaken(c) && k.event.Delivered
	}
	return int(c) < len(k.store.Since) && k.store.Since[c] != 0
}

// Reached reports whether the clock has come to an instant.
func (k *Clock) Reached(t Instant) bool {
	if k.IsEvent() {
		return k.event.watermark.Started && !k.event.watermark.now.Before(t)
	}
	return k.wall.Reached(t)
}

// WindowEnd returns the end of the interval that has an instant, as time.Time.Truncate cuts them.
func (k *Clock) WindowEnd(t Instant, d time.Duration) Instant {
	unixEpoch := k.At(time.Unix(0, 0)) // a wall time cannot reach back to the zero time
	elapsed := t.mod(d) - unixEpoch.mod(d)
	if elapsed < 0 {
		elapsed += d
	}
	elapsed -= EventInstant(time.Time{}).mod(d)
	if elapsed < 0 {
		elapsed += d
	}
	return t.Add(d - elapsed)
}

// At returns the instant at which the clock will show t.
func (k *Clock) At(t time.Time) Instant {
	if k.IsEvent() {
		return EventInstant(t)
	}
	return WallInstant(k.wall.At(t))
}

// Arm tells the clock that a timer may be due as early as d.
func (k *Clock) Arm(t *Timer, d Deadline) {
	if k.IsEvent() {
		k.event.watermark.arm(t, d)
	} else {
		k.wall.arm(t, d)
	}
}

// MayPostpone reports whether the clock's timers can be kept from running on time.
func (k *Clock) MayPostpone() bool { return !k.IsEvent() && k.wall.Postpone != nil }

// A StuckWait is the wait of a value that makes user code panic, and so has no timer.
type StuckWait struct {
	clock *Clock
	since int64 // the wall time from which it counts, or 0
	stamp time.Time
}

// StuckWait returns that of a store's suspect. The stamp is only for the event clock.
func (k *Clock) StuckWait(c index.Cell, stamp time.Time) StuckWait {
	// A suspect keeps the event clock from moving, so the wall time since the panic counts too.
	w := StuckWait{k, k.store.StuckSince(c), stamp}
	if since := k.store.Since; !k.IsEvent() && int(c) < len(since) && since[c] != 0 {
		w.since = since[c]
	}
	return w
}

// notYet is any negative duration.
const notYet time.Duration = -1

// Beyond returns how long ago the wait had lasted for d. It is negative if it has not.
func (w StuckWait) Beyond(d time.Duration) time.Duration {
	late := notYet
	if w.since != 0 {
		late = time.Duration(w.clock.wall.Now()-w.since) - d
	}
	if w.clock.IsEvent() {
		late = max(late, w.Past(w.stamp.Add(d)))
	}
	return late
}

// Past returns how long ago the value's clock showed t. It is negative if it has not.
func (w StuckWait) Past(t time.Time) time.Duration {
	k := w.clock
	switch {
	case !k.IsEvent():
		return time.Duration(k.wall.Now() - k.wall.At(t))
	case k.event.watermark.Started:
		return k.event.watermark.Time.Sub(t)
	}
	return notYet
}
