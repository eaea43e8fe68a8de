package engine

import (
	"math"
	"time"

	"github.com/joinery/joinery/internal/index"
)

// Never is the wall time of no deadline.
const Never = math.MaxInt64

// An instant in wall time has whole nanoseconds. One in event time has whole Unix
// seconds and a part, since stamps such as year 0 do not fit in nanoseconds.
type instant struct {
	whole int64
	part  int32
}

var longAgo = instant{whole: math.MinInt64}

func eventInstant(t time.Time) instant { return instant{t.Unix(), int32(t.Nanosecond())} }

func (t instant) time() time.Time { return time.Unix(t.whole, int64(t.part)) }

func (t instant) before(u instant) bool {
	return t.whole < u.whole || t.whole == u.whole && t.part < u.part
}

// saturate returns a wall time plus d, but before Never.
func saturate(t int64, d time.Duration) int64 {
	switch sum := t + int64(d); {
	case d > 0 && sum < t, sum == Never:
		return Never - 1
	case d < 0 && sum > t:
		return math.MinInt64 + 1
	default:
		return sum
	}
}

// A deadline is when something is due. Of those at one instant, groups go first, and
// then the oldest value.
type deadline struct {
	at    instant
	order uint64
}

// afterGroups is added to the order of a deadline that is not a group's.
const afterGroups = 1 << 63

func (d deadline) before(o deadline) bool {
	if d.at != o.at {
		return d.at.before(o.at)
	}
	return d.order < o.order
}

// An alarm is the owner of a timer.
type alarm interface {
	// next returns its deadline, if it has one.
	next() (deadline, bool)
	// ring is called at that time. It removes the timer, or returns a handler that will
	// change the deadline.
	ring() Handler
}

// A timer is an alarm's place on a clock. Its deadline may be too early: it need only
// be told when the real one comes forward, and not each time a value leaves.
type timer struct {
	deadline
	alarm alarm
	index.Place
}

func (t *timer) Before(u *timer) bool { return t.before(u.deadline) }

// A clock is a heap of timers.
type clock struct{ index.Heap[*timer] }

// due returns the timer to ring, if it is time for one.
func (c *clock) due(now instant) *timer {
	for len(c.Heap) > 0 && !now.before(c.Heap[0].at) {
		t := c.Heap[0]
		switch d, ok := t.alarm.next(); {
		case !ok:
			c.Remove(t)
		case d != t.deadline:
			t.deadline = d
			c.Put(t)
		default:
			return t
		}
	}
	return nil
}

// first returns the timer to ring next, or nil.
func (c *clock) first() *timer { return c.due(instant{whole: Never}) }

// clock returns the event clock or the wall clock.
func (e *Engine) clock(event bool) *clock {
	if event {
		return &e.event.timers
	}
	return &e.wall
}

// arm tells a timer that its alarm may be due as early as d.
func (e *Engine) arm(t *timer, event bool, d deadline) {
	if t.InHeap() && !d.before(t.deadline) {
		return
	}
	t.deadline = d
	e.clock(event).Put(t)
	if event {
		e.event.check()
	} else if !e.pass.on {
		e.nextWall = min(e.nextWall, d.at.whole)
	}
}

// wallNow reads the clock at most once for each call of Busy. An engine with no rule
// that needs it never does.
func (e *Engine) wallNow() int64 {
	if !e.nowKnown {
		e.now, e.nowKnown = e.host.Now(), true
	}
	return e.now
}

func (e *Engine) wallAt(t time.Time) int64 { return e.host.At(t, e.wallNow()) }

// overdue reports whether a deadline must run before anything matches.
func (e *Engine) overdue() bool { return e.todo&deadlineStage != 0 || e.wallDue() }

func (e *Engine) wallDue() bool { return e.nextWall != Never && e.wallDueNow() }

func (e *Engine) wallDueNow() bool {
	if e.wallNow() < e.nextWall {
		return false
	}
	due := e.wall.due(instant{whole: e.now}) != nil
	e.noteWall()
	return due
}

func (e *Engine) noteWall() {
	if e.nextWall = Never; len(e.wall.Heap) > 0 && !e.pass.on {
		e.nextWall = e.wall.Heap[0].at.whole
	}
}

// deadline rings the timer that is due first, in event time before wall time.
func (e *Engine) deadline() (h Handler, more bool) {
	if e.event != nil {
		if t := e.event.due(); t != nil {
			return t.alarm.ring(), true
		}
	}
	if !e.wallDue() {
		return nil, false
	}
	if t := e.wall.Heap[0]; !e.CatchUp || !e.beginPass(t) {
		return t.alarm.ring(), true
	}
	return nil, true
}

// Wakeup returns the wall time by which a blocked selector must step again, or Never.
func (e *Engine) Wakeup() int64 {
	if e.event != nil {
		return min(e.nextWall, e.event.wakeup())
	}
	return e.nextWall
}
