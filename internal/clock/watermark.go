package clock

import (
	"time"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/task"
)

// A Watermark is the event clock of one selector. It never goes back, and moves to:
//
//   - the lowest time of the sources that pace it, which are those that have neither
//     ended nor fallen silent; or, if there are none,
//   - the highest time of any, running on with wall time, while one is silent; or else
//   - the highest stamp of any, since all have ended.
//
// Whenever that gives the selector something to do, it asks for the task.
type Watermark struct {
	*Reading
	// Stepwise is set if values may be offered between two timers that are due.
	Stepwise bool

	now    Instant // Reading.Time
	wall   *Wall
	todo   *task.Set
	timers timers

	sources   []*Source
	pacing    index.Heap[*Source] // those that the clock waits for, the slowest first
	unstamped int                 // how many sources that are not in the clock can still deliver

	hasStamp     bool // some stamp has counted, so the next two are set
	highestStamp time.Time
	highestTime  time.Time

	countsSilence bool                // some source can fall silent
	unheard       index.FIFO[*Source] // those whose time is up, and that are to be tried
	silent        int                 // how many are silent
	silentSince   int64               // the wall time from which the clock runs on

	changed bool // since the last Snapshot
}

// A Reading is what an event clock shows. Its sources point at it, and so take it to
// their next selector.
type Reading struct {
	Time    time.Time
	Started bool
	left    int64 // the wall time at which the selector's last call ended, if silence counts
	rise    rise
	lastEnd int64 // and that at which a source that paced it last ended, or 0
}

// Shows returns the time, if the clock has started. R may be nil.
func (r *Reading) Shows() (now time.Time, started bool) {
	if r == nil {
		return now, false
	}
	return r.Time, r.Started
}

// NewWatermark returns a clock that has not started. Add its sources, and then call Start.
func NewWatermark(wall *Wall, todo *task.Set) *Watermark {
	return &Watermark{Reading: new(Reading), wall: wall, todo: todo, changed: true}
}

// Start goes on from the slowest clock that the sources had before, or from a time if
// that is later and not nil. Ended says which sources, by number, can deliver nothing.
func (w *Watermark) Start(from *time.Time, ended func(number int) bool) {
	slowest := w.sources[0].clock
	allStarted := true
	for _, s := range w.sources {
		w.countsSilence = w.countsSilence || s.Silent > 0
		allStarted = allStarted && s.clock.Started
		if s.clock.Time.Before(slowest.Time) {
			slowest = s.clock
		}
	}
	if allStarted {
		w.advance(slowest.Time)
	}
	w.resumeRunOn(slowest)
	if from != nil {
		w.advance(*from)
	}
	for _, s := range w.sources {
		s.start(ended(s.Number))
	}
	w.update()
}

// update moves the clock as far as the sources allow.
func (w *Watermark) update() {
	switch {
	case len(w.pacing) > 0:
		slowest := w.pacing[0]
		if slowest.Delivered {
			w.advanceTo(slowest.time, slowest.at)
		}
		if slowest.full {
			w.todo.Ask(task.Unwedge)
		}
	case w.silent > 0:
		w.RunOn()
	case w.hasStamp:
		w.advance(w.highestStamp)
	}
}

func (w *Watermark) advance(to time.Time) { w.advanceTo(to, EventInstant(to)) }

func (w *Watermark) advanceTo(to time.Time, at Instant) {
	if w.Started && !w.now.Before(at) {
		return
	}
	w.Time, w.now = to, at
	w.Started = true
	w.changed = true
	w.checkTimers()
}

func (w *Watermark) arm(t *Timer, d Deadline) {
	if w.timers.arm(t, d) {
		w.checkTimers()
	}
}

func (w *Watermark) checkTimers() {
	if w.Due() != nil {
		w.todo.Ask(task.Deadline)
	}
}

// Due returns the alarm that has been due longest, or nil.
func (w *Watermark) Due() Alarm {
	if !w.Started {
		return nil
	}
	if t := w.timers.due(w.now); t != nil {
		return t.Alarm
	}
	return nil
}

// CountUnstamped is called with 1 for each source that is not in the clock and can deliver,
// and with -1 when it has ended.
func (w *Watermark) CountUnstamped(n int) {
	w.RunOn()
	w.unstamped += n
	if n < 0 {
		w.update()
	}
}

// MayLag reports whether a value can still wait when another is offered whose stamp is past its deadline.
func (w *Watermark) MayLag() bool {
	first := w.sources[0]
	return w.Stepwise || len(w.sources) > 1 || first.Late > 0 || first.Ahead > 0
}

// Slowest returns the slowest source that paces the clock, or nil.
func (w *Watermark) Slowest() *Source {
	if len(w.pacing) == 0 {
		return nil
	}
	return w.pacing[0]
}

// Wedged is for task.Unwedge. If the slowest source that paces the clock is full, so that its
// own stamps cannot move it, Wedged returns that source and the time of the others. It
// returns nil if they have none yet, or a source with no stamps may still bring what the
// values wait for.
func (w *Watermark) Wedged() (slowest *Source, now Instant) {
	slowest = w.Slowest()
	if slowest == nil || !slowest.full || !w.hasStamp || w.unstamped > 0 {
		return nil, now
	}
	now = EventInstant(w.highestStamp)
	// The second of a heap is at one of the two places after the first.
	for _, other := range w.pacing[1:min(3, len(w.pacing))] {
		if !other.Delivered {
			return nil, now
		}
		if other.at.Before(now) {
			now = other.at
		}
	}
	return slowest, now
}

// A Snapshot lets another goroutine tell the event time.
type Snapshot struct {
	Reading
	running bool
	from    time.Time // if it is running, the clock showed this
	since   int64     // at this wall time
}

// Changed reports whether the last Snapshot, or the slowest source, is out of date.
func (w *Watermark) Changed() bool { return w.changed }

// Snapshot returns the present state.
func (w *Watermark) Snapshot() Snapshot {
	w.changed = false
	return Snapshot{*w.Reading, w.running(), w.origin(w.silentSince), w.silentSince}
}

// At returns the event time at a wall time, if nothing has been received in between.
func (s Snapshot) At(wall int64) time.Time {
	if t := s.from.Add(time.Duration(wall - s.since)); s.running && t.After(s.Time) {
		return t
	}
	return s.Time
}
