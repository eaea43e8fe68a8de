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
	timer    *time.Timer // the only one
	armedFor int64       // or 0

	// A recent moment, both ways. Times with no monotonic reading are measured from
	// it, and so follow changes of the system's clock.
	anchor     time.Time
	anchoredAt int64
}

func (l *loop) needClock() *wallClock {
	if l.wallClock == nil {
		l.wallClock = new(wallClock)
	}
	return l.wallClock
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

// timerChan returns a channel that is ready at a wall time, or nil for clock.Never.
func (l *loop) timerChan(at int64) <-chan time.Time {
	if at == clock.Never {
		return nil
	}
	return l.armTimer(at)
}

func (l *loop) armTimer(at int64) <-chan time.Time {
	c := l.needClock()
	if c.armedFor != at {
		wait := time.Duration(math.MaxInt64)
		if now := l.Now(); at <= now {
			wait = 0
		} else if at-now > 0 { // else it overflows
			wait = time.Duration(at - now)
		}
		c.armedFor = at
		if c.timer == nil {
			c.timer = time.NewTimer(wait)
		} else {
			c.timer.Reset(wait)
		}
	}
	return c.timer.C
}

func (c *wallClock) disarm() {
	if c.armedFor != 0 {
		c.timer.Stop()
		c.armedFor = 0
	}
}
