package engine

import (
	"cmp"
	"time"

	"github.com/joinery/joinery/internal/store"
)

// Tolerate describes Source.Tolerate.
type Tolerate struct {
	On
	Late, Silent, Ahead time.Duration
}

// tolerance is the state of that rule for one source.
type tolerance struct {
	Late, Silent, Ahead time.Duration

	timer    timer // for the end of Silent
	isSilent bool
}

// silence is its state for the event clock.
type silence struct {
	silent    int   // how many sources are
	since     int64 // the wall time at which the last of them became so
	unheard   fifo[*stamps]
	tolerated bool // some source has Silent
}

func (r *Tolerate) install(at *installed) {
	s := at.in.stamped()
	s.Late, s.Silent, s.Ahead = cmp.Or(r.Late, s.Late), cmp.Or(r.Silent, s.Silent), cmp.Or(r.Ahead, s.Ahead)
	s.timer.alarm = s
	at.in.e.event.tolerated = at.in.e.event.tolerated || s.Silent > 0
}

// isAhead reports whether a stamp above the newest must not count. One that was
// looked at before was ahead then, and stays so.
func (s *stamps) isAhead(stamp time.Time, unseen bool) bool {
	e := s.in.e
	return s.Ahead > 0 && (!unseen || e.wallAt(stamp) > saturate(e.wallNow(), s.Ahead))
}

// resumeSilence goes on counting from where the source's last selector stopped.
func (s *stamps) resumeSilence() {
	if s.Silent == 0 {
		s.heard = 0
		return
	}
	now := s.in.e.wallNow()
	if s.heard == 0 || s.clock.left == 0 {
		s.heard = now
	} else {
		s.heard += now - s.clock.left
	}
	s.listen()
}

func (t *eventTime) suspend() {
	if t.tolerated {
		t.e.nowKnown = false
		t.left = t.e.wallNow()
	}
}

// hear is called when the source delivers.
func (s *stamps) hear() {
	if s.isSilent {
		s.setSilent(false)
		s.hold(true)
	}
	s.restartSilence()
}

// restartSilence is also called when the source is listened to again.
func (s *stamps) restartSilence() {
	if s.Silent > 0 && !s.isSilent {
		s.heard = s.in.e.wallNow()
		s.listen()
	}
}

func (s *stamps) listen() {
	if d, ok := s.next(); ok {
		s.in.e.arm(&s.timer, false, d)
	}
}

func (s *stamps) setSilent(silent bool) {
	if t := s.in.e.event; silent && !s.isSilent {
		t.silent++
	} else if !silent && s.isSilent {
		t.silent--
	}
	s.isSilent = silent
}

func (s *stamps) next() (deadline, bool) {
	return deadline{at: instant{whole: saturate(s.heard, s.Silent)}}, !s.isSilent && !s.in.dry && !s.in.isHeld()
}

// ring only notes that the time is up. A handler may have been slow, with a sender
// waiting all along, so the source must be tried first.
func (s *stamps) ring() Handler {
	e := s.in.e
	e.wall.Remove(&s.timer)
	e.event.unheard.push(s)
	e.todo |= silenceStage
	return nil
}

// probe receives from a source whose time is up, or finds it silent.
func (t *eventTime) probe() (h Handler, more bool) {
	if t.unheard.len() == 0 {
		return nil, false
	}
	s := t.unheard.pop()
	for via := store.ViaChannel; via <= store.ViaQueue; via++ {
		if h, ok := t.e.fetch(s.in, via); ok {
			s.listen()
			return h, true
		}
	}
	if d, ok := s.next(); ok && d.at.whole <= t.e.wallNow() {
		s.setSilent(true)
		s.hold(false)
		if t.silent == 1 || d.at.whole > t.since {
			t.since = d.at.whole
		}
		t.tick()
	}
	return nil, true
}

// lastHeard is called when a source ends, which may leave only silent ones.
func (t *eventTime) lastHeard() {
	if t.silent > 0 {
		t.since = t.e.wallNow()
	}
}

// running reports whether the clock goes with wall time.
func (t *eventTime) running() bool { return t.silent > 0 && len(t.holding) == 0 && t.counted }

// runOn brings such a clock up to date.
func (t *eventTime) runOn() {
	if t.running() {
		t.advance(t.highestTime.Add(time.Duration(t.e.wallNow() - t.since)))
		t.e.todo |= runningStage
	}
}

// wakeup returns the wall time at which it will reach the next deadline.
func (t *eventTime) wakeup() int64 {
	if t.running() {
		if first := t.timers.first(); first != nil {
			return saturate(t.since, first.at.time().Sub(t.highestTime))
		}
	}
	return Never
}
