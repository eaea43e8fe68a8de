package engine

// The event clock is the lowest time of the stamped sources that hold it back, which
// are those that have neither ended nor fallen silent. It never goes back.

import (
	"time"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
)

// Stamp describes Source.Stamp.
type Stamp struct {
	On
	At func(Cell) time.Time
}

// A reading is the state of an event clock. The stamped sources of an engine share
// its own, which is how they take it to the next.
type reading struct {
	time    time.Time
	started bool
	left    int64 // the wall time at the end of the selector's last call; only for Silent
}

// history is what a source remembers of event time, from one selector to the next.
type history struct {
	clock     *reading
	newest    time.Time // the highest stamp that counted
	delivered bool      // one has
	seen      uint64    // the last sequence number whose stamp was looked at
	heard     int64     // the wall time from which its silence counts
}

type eventTime struct {
	e *Engine
	*reading
	now    instant // the same as reading.time
	timers clock

	all       []*stamps
	holding   index.Heap[*stamps] // the slowest first
	unstamped int                 // how many other inputs can still deliver

	// Of all the sources: the highest stamp, and the highest time.
	highestStamp, highestTime time.Time
	counted                   bool // they are set

	changed bool // since the figures were published
	silence
}

// stamps is one stamped source.
type stamps struct {
	*history
	in          *Input
	rules       []*Stamp
	at          instant // its time: newest, less Late
	index.Place         // in holding
	tolerance
}

func (r *Stamp) install(at *installed) {
	s := at.in.stamped()
	s.rules = append(s.rules, r)
	at.in.cover(r.View, false, func(cls *class) {
		if cls.stamp == nil {
			cls.stamp = r
		}
	})
}

func (in *Input) stamped() *stamps {
	e := in.e
	if e.event == nil {
		e.event = &eventTime{e: e, reading: new(reading), changed: true}
		e.lastClock = e.event.reading
	}
	if in.stamps == nil {
		notes := in.Note()
		if notes.Time == nil {
			notes.Time = &history{clock: new(reading)}
		}
		in.stamps = &stamps{history: notes.Time.(*history), in: in}
		e.event.all = append(e.event.all, in.stamps)
	}
	return in.stamps
}

// start takes the clock over from the sources' last selectors.
func (t *eventTime) start() {
	e, slowest, started := t.e, t.all[0].clock, true
	for _, s := range t.all {
		if started = started && s.clock.started; s.clock.time.Before(slowest.time) {
			slowest = s.clock
		}
	}
	if started {
		t.advance(slowest.time)
	}
	if e.ClockFrom != nil {
		t.advance(*e.ClockFrom)
	}
	for i := range e.Inputs {
		in := &e.Inputs[i]
		// A source that has ended still delivers the stamps that wait in it unseen.
		in.dry = in.Ended() && (in.ruled == nil || in.gate == nil || in.Origin != store.Mailbox) &&
			(!in.isStamped() || in.Live == 0 || in.stamps.seen >= in.Newest())
		if in.isStamped() && in.stamps.delivered {
			in.stamps.setTime()
		}
		switch {
		case in.dry:
			in.mayEnd()
		case in.isStamped():
			in.stamps.hold(true)
		default:
			t.unstamped++
		}
	}
	for _, s := range t.all {
		s.resumeSilence()
		s.clock = t.reading
	}
	t.tick()
}

// revived is called when an input can deliver again.
func (t *eventTime) revived(in *Input) {
	t.runOn()
	if !in.isStamped() {
		t.unstamped++
		return
	}
	in.stamps.hold(true)
	in.stamps.restartSilence()
}

// ended is called when it no longer can.
func (t *eventTime) ended(in *Input) {
	t.runOn()
	if !in.isStamped() {
		t.unstamped--
	} else if s := in.stamps; s.isSilent {
		s.setSilent(false)
	} else {
		s.hold(false)
		t.lastHeard()
	}
	t.tick()
}

func (in *Input) isStamped() bool { return in.ruled != nil && in.stamps != nil }

// hold makes the source hold the clock back, or not.
func (s *stamps) hold(holds bool) {
	t := s.in.e.event
	if t.changed = true; holds {
		t.holding.Put(s)
	} else {
		t.holding.Remove(s)
	}
}

// delivered is called for each value received, from any input.
func (t *eventTime) delivered(in *Input) {
	t.runOn()
	in.revive()
	if in.isStamped() {
		in.stamps.hear()
	}
}

// read notes the stamp of a value that is being admitted.
func (s *stamps) read(c Cell, r *Stamp) {
	*index.At(&s.in.cols().times, c) = times{stamp: eventInstant(r.At(c))}
}

// count lets the stamp of a value on offer move the clock.
func (s *stamps) count(c Cell, r *Stamp) {
	e, seq := s.in.e, s.in.Seq[c]
	unseen := seq > s.seen
	if s.seen = max(s.seen, seq); s.delivered && !eventInstant(s.newest).before(s.in.times[c].stamp) {
		return
	}
	// The clock keeps the stamp as the user gave it, with its location.
	if stamp := r.At(c); !s.isAhead(stamp, unseen) {
		s.newest, s.delivered = stamp, true
		s.setTime()
		if e.event.tick(); unseen {
			e.batches.wake()
		}
	}
}

func (s *stamps) time() time.Time { return s.newest.Add(-s.Late) }

// setTime is called when newest has changed.
func (s *stamps) setTime() {
	t, at := s.in.e.event, s.time()
	if !t.counted || s.newest.After(t.highestStamp) {
		t.highestStamp = s.newest
	}
	if !t.counted || at.After(t.highestTime) {
		t.highestTime = at
	}
	if s.at, t.counted, t.changed = eventInstant(at), true, true; s.InHeap() {
		t.holding.Put(s)
	}
}

// tick moves the clock as far as the sources allow.
func (t *eventTime) tick() {
	switch {
	case len(t.holding) > 0:
		slowest := t.holding[0]
		if slowest.delivered {
			t.advance(slowest.time())
		}
		if slowest.in.limit.reached {
			t.e.todo |= limitStage
		}
	case t.silent > 0:
		t.runOn()
	case t.counted:
		t.advance(t.highestStamp)
	}
}

func (t *eventTime) advance(to time.Time) {
	if at := eventInstant(to); !t.started || t.now.before(at) {
		t.time, t.now, t.started, t.changed = to, at, true, true
		t.check()
	}
}

func (t *eventTime) due() *timer {
	if !t.started {
		return nil
	}
	return t.timers.due(t.now)
}

// check is called when a deadline may have become due.
func (t *eventTime) check() {
	if t.due() != nil {
		t.e.todo |= deadlineStage
	}
}

// Clock returns the event clock, and whether it has started.
func (e *Engine) Clock() (now time.Time, started bool) {
	if e.lastClock == nil {
		return time.Time{}, false
	}
	return e.lastClock.time, e.lastClock.started
}

// Before reports whether s is slower. One that has delivered nothing is slowest.
func (s *stamps) Before(o *stamps) bool {
	switch {
	case s.delivered != o.delivered:
		return o.delivered
	case s.at != o.at:
		return s.at.before(o.at)
	}
	return s.in.Claim.Input < o.in.Claim.Input
}
