package clock

// While only silent sources are left, the event clock runs on with wall time.

import (
	"time"

	"github.com/joinery/joinery/internal/task"
)

// A rise is how far the highest time of the sources has gone up during one silence, as only
// PutNow can make it. The clock had run on by that much already, and must not do so again.
type rise struct {
	by time.Duration
	at int64 // the wall time of the last part of it
}

// running reports whether the clock goes with wall time.
func (w *Watermark) running() bool { return w.silent > 0 && len(w.pacing) == 0 && w.hasStamp }

// origin returns the time from which the clock runs on, in a silence that began at a wall time.
func (w *Watermark) origin(since int64) time.Time {
	if w.rise.by > 0 && since < w.rise.at {
		return w.highestTime.Add(-w.rise.by)
	}
	return w.highestTime
}

// RunOn brings such a clock up to date, and asks to do so again before the next receive.
func (w *Watermark) RunOn() {
	if w.running() {
		w.advance(w.origin(w.silentSince).Add(time.Duration(w.wall.Now() - w.silentSince)))
		w.todo.Ask(task.RunOn)
	}
}

// Wakeup returns the wall time at which such a clock will reach its next timer, or Never.
func (w *Watermark) Wakeup() int64 {
	if !w.running() {
		return Never
	}
	t := w.timers.first()
	if t == nil {
		return Never
	}
	return WallInstant(w.silentSince).Add(t.deadline.At.sub(EventInstant(w.origin(w.silentSince)))).nanoseconds()
}

// noteRise is called before a source's time becomes at. If that is in a silence, the clock goes
// on from where it is, or from at if that is later.
func (w *Watermark) noteRise(at time.Time) {
	if w.hasStamp && !at.After(w.highestTime) {
		return
	}
	since, allSilent := w.silenceBegan()
	if !allSilent {
		return
	}
	by := time.Duration(w.wall.Now() - since)
	if w.hasStamp {
		by = min(by, at.Sub(w.origin(since)))
	}
	w.rise = rise{by, w.wall.Now()}
}

// silenceBegan returns when the last source fell silent, if all have. It counts those whose time
// is up, since values that wait are offered before a source is tried.
func (w *Watermark) silenceBegan() (since int64, allSilent bool) {
	since = -Never
	if w.silent > 0 {
		since = w.silentSince
	}
	for _, s := range w.pacing {
		d, counts := s.Next()
		if s.Silent == 0 || !counts || !w.wall.Reached(d.At) {
			return 0, false
		}
		since = max(since, d.At.nanoseconds())
	}
	allSilent = since != -Never
	if w.lastEnd != 0 {
		since = max(since, w.lastEnd)
	}
	return since, allSilent
}

// resumeRunOn takes over from an earlier clock. The time since then is no part of the silence.
func (w *Watermark) resumeRunOn(earlier *Reading) {
	if !w.countsSilence || earlier.left == 0 {
		return
	}
	idle := w.wall.Now() - earlier.left
	w.rise = rise{earlier.rise.by, earlier.rise.at + idle}
	if earlier.lastEnd != 0 {
		w.lastEnd = earlier.lastEnd + idle
	}
}
