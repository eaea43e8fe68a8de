package join

import (
	"math"
	"time"

	"github.com/joinery/joinery/internal/clock"
)

// epoch is what wall times count from, in all selectors, so that a wait that began in
// one goes on in the next. It is a moment early so that none is 0.
var epoch = time.Now().Add(-time.Second)

// wallClock is the state that a loop needs for wall deadlines.
type wallClock struct {
	timer    *time.Timer
	armedFor int64 // or 0
	blocks   int   // how often the loop has blocked since it was armed
	bell     *bell // nil until that is often; it then replaces the timer

	// A recent moment, both ways. Times with no monotonic reading are measured from
	// it, and so follow changes of the system's clock.
	anchor     time.Time
	anchoredAt int64
}

func (l *loop) needClock() *wallClock {
	if l.clock == nil {
		l.clock = new(wallClock)
	}
	return l.clock
}

// Now implements engine.Host.
func (*loop) Now() int64 { return int64(time.Since(epoch)) }

// At implements engine.Host.
func (l *loop) At(t time.Time, now int64) int64 {
	c := l.needClock()
	if c.anchoredAt == 0 || now-c.anchoredAt > int64(time.Minute) {
		c.anchor = time.Now()
		c.anchoredAt = int64(c.anchor.Sub(epoch))
	}
	// Centuries away is as good as never, and keeps sums from overflowing.
	const far = math.MaxInt64 / 2
	return c.anchoredAt + min(max(int64(t.Sub(c.anchor)), -far), far)
}

// timerChan returns a channel that is ready at a wall time. It returns nil for clock.Never,
// or if a bell will ring then.
func (l *loop) timerChan(at int64) <-chan time.Time {
	if at == clock.Never {
		return nil
	}
	return l.armTimer(at)
}

func (l *loop) armTimer(at int64) <-chan time.Time {
	c := l.needClock()
	switch {
	case c.armedFor != at:
		c.removeBell()
		c.armedFor, c.blocks = at, 1
		if c.timer == nil {
			c.timer = time.NewTimer(l.until(at))
		} else {
			c.timer.Reset(l.until(at))
		}
	case c.bell != nil:
		return nil
	case c.blocks < blocksBeforeBell:
		c.blocks++
	default:
		c.timer.Stop()
		c.bell = l.newBell(func(ring func()) func() bool { return time.AfterFunc(l.until(at), ring).Stop })
		return nil
	}
	return c.timer.C
}

// until returns how long it is until a wall time.
func (l *loop) until(at int64) time.Duration {
	switch now := l.Now(); {
	case at <= now:
		return 0
	case at-now < 0: // it overflows
		return math.MaxInt64
	default:
		return time.Duration(at - now)
	}
}

func (c *wallClock) disarm() {
	if c.armedFor != 0 {
		c.timer.Stop()
		c.removeBell()
		c.armedFor = 0
	}
}

func (c *wallClock) removeBell() {
	if c.bell != nil {
		c.bell.remove()
		c.bell = nil
	}
}
