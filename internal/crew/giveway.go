package crew

import (
	"runtime"
	"time"
)

// longestAside is how long the selector may be kept from its processor for giving way to have paid.
// Longer, and the jobs compute or the processors are busy, and the selector's other cases would suffer.
const longestAside = 50 * time.Microsecond

// GiveWay is called when the jobs that have been started leave no place for another. It lets them run
// on this processor, where the worker that was woken is next in line. If they are short they will have
// returned, which costs much less than to hold the next values and release them. It never waits for a job.
func (c *Crew[T]) GiveWay() {
	if !c.givingWay.isWorthTrying() {
		return
	}
	start := time.Now()
	runtime.Gosched()
	if !c.HasNews() { // now and then the scheduler, to be fair, comes straight back
		runtime.Gosched()
	}
	c.givingWay.record(c.HasNews() && time.Since(start) <= longestAside)
}

// A backoff lets ever more chances pass of doing something that keeps failing. The zero value lets none pass.
type backoff struct {
	gap  int // how many pass after the last failure
	left int // of those
}

// longestGap bounds it, since jobs may become short again.
const longestGap = 1023

func (b *backoff) isWorthTrying() bool {
	if b.left == 0 {
		return true
	}
	b.left--
	return false
}

func (b *backoff) record(hasPaid bool) {
	if hasPaid {
		b.gap = 0
		return
	}
	b.gap = min(4*b.gap+3, longestGap)
	b.left = b.gap
}
