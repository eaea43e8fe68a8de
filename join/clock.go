package join

import (
	"math"
	"sync/atomic"
	"time"
)

// never is the wall time of no deadline.
const never = math.MaxInt64

// clocks is a selector's sense of time. One with no Expire never reads a clock.
type clocks struct {
	wall, event []*deadlines

	// Wall time is in nanoseconds since epoch, read at most once for an arrival.
	epoch    time.Time
	now      int64
	nextWall int64 // no wall deadline is earlier; it may be too early

	timer    *time.Timer // the only one
	armedFor int64

	stamped    []*input
	clock      time.Time    // the event clock, once ticking
	clockNanos atomic.Int64 // for Stats

	nowKnown, armed, ticking bool
}

func (s *clocks) wallNow() int64 {
	if !s.nowKnown {
		s.now, s.nowKnown = int64(time.Since(s.epoch)), true
	}
	return s.now
}

// wallDue reports whether a wall deadline has passed.
func (s *clocks) wallDue() bool { return s.nextWall != never && s.wallDueSlow() }

func (s *clocks) wallDueSlow() bool {
	if s.wallNow() < s.nextWall {
		return false
	}
	s.nextWall = never
	if d := earliest(s.wall); d != nil {
		s.nextWall = d.heap[0].at
	}
	return s.now >= s.nextWall
}

// due returns the deadlines whose first is the next to expire, if it is time.
func (s *clocks) due() *deadlines {
	if d := s.eventDue(); d != nil {
		return d
	}
	if s.wallDue() {
		return earliest(s.wall)
	}
	return nil
}

func (s *clocks) eventDue() *deadlines {
	if s.ticking {
		if d := earliest(s.event); d != nil && !s.clock.Before(d.heap[0].time()) {
			return d
		}
	}
	return nil
}

// alarm returns a channel that is ready by the next wall deadline, or nil.
func (s *clocks) alarm() <-chan time.Time {
	if s.nextWall == never {
		return nil
	}
	if !s.armed || s.armedFor != s.nextWall {
		s.nowKnown = false
		wait := time.Duration(s.nextWall - s.wallNow())
		if s.timer == nil {
			s.timer = time.NewTimer(wait)
		} else {
			s.timer.Reset(wait)
		}
		s.armed, s.armedFor = true, s.nextWall
	}
	return s.timer.C
}

func (s *clocks) disarm() {
	s.timer.Stop()
	s.armed = false
}

// advance counts the stamp of an arrival, and reports whether a deadline is due.
func (s *Selector) advance(in *input, c int32, r *rule) bool {
	if at := r.stamp(c); in.stamped == 0 || at.After(in.newest) {
		in.newest = at
	}
	in.stamped = max(in.stamped, in.cells[c].seq)
	return s.tick(in)
}

// tick moves the event clock as far as the sources allow, and reports whether a
// deadline is due. The source of an arrival, if not nil, counts as delivering.
func (s *Selector) tick(arriving *input) bool {
	var slowest *input
	for _, in := range s.stamped {
		unseen := len(s.pending) > 0 && in.lastStamp > in.stamped
		switch {
		case in != arriving && !unseen && in.ended():
		case in.stamped == 0:
			return s.eventDue() != nil
		case slowest == nil || in.newest.Before(slowest.newest):
			slowest = in
		}
	}
	if slowest != nil && (!s.ticking || slowest.newest.After(s.clock)) {
		s.setClock(slowest.newest)
	}
	return s.eventDue() != nil
}

func (s *Selector) setClock(t time.Time) {
	s.clock, s.ticking = t, true
	s.clockNanos.Store(t.UnixNano())
	for _, in := range s.stamped {
		in.clock, in.ticking = t, true
	}
}

// resumeClocks takes the event clock over from the sources' last selectors.
func (s *Selector) resumeClocks() {
	for _, d := range s.wall {
		d.in.remember(s.epoch)
	}
	var slowest *input
	ticking := true
	for _, in := range s.stamped {
		in.remember(s.epoch)
		if ticking = ticking && in.ticking; slowest == nil || in.clock.Before(slowest.clock) {
			slowest = in
		}
	}
	s.clockNanos.Store(noOldest)
	if s.ticking = false; slowest != nil && ticking {
		s.clock, s.ticking = slowest.clock, true
		s.clockNanos.Store(s.clock.UnixNano())
	}
	if t := s.clockFrom; t != nil && (!s.ticking || t.After(s.clock)) {
		s.setClock(*t)
	}
}

// Clock returns the event clock of [Source.Stamp], and whether it has started.
// It may be called from the selector's handlers, or between its calls.
func (s *Selector) Clock() (now time.Time, started bool) { return s.clock, s.ticking }

// ClockFrom starts the event clock at t, unless the sources have already taken it
// further. It restores what [Selector.Clock] returned in another process.
func ClockFrom(t time.Time) Case {
	return Case{setting: &setting{"ClockFrom", false, func(s *Selector) { s.clockFrom = &t }}}
}

func (in *input) remember(epoch time.Time) {
	if in.history == nil {
		in.history = new(history)
	}
	if in.since == nil {
		in.epoch = epoch
	}
	in.skew = int64(epoch.Sub(in.epoch)) + 1
}
