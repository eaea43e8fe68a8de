package rules

// How a value expires that its timer cannot reach: that of a full source, and one that causes a panic.

import (
	"math"
	"time"

	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/scope"
	"github.com/joinery/joinery/internal/store"
)

// expirer does the tasks of all the Expire rules of a selector.
type expirer struct{ e *engine.Engine }

// expireAhead lets the values of a full source, whose own stamps cannot move the event
// clock, expire by the time of the others. Without it the source would stay full.
func (x *expirer) expireAhead() (h engine.Handler, progress bool) {
	source, now := x.e.Watermark().Wedged()
	if source == nil {
		return nil, false
	}
	all := scope.Find[expiries](x.e.Inputs[source.Number].Scope())
	if all == nil {
		return nil, false
	}
	var first *expiryQueue
	due := clock.ValueDeadline(now, math.MaxUint64)
	for _, q := range all.queues {
		if d, has := q.Next(); has && q.clock == &source.Clock && d.Before(due) {
			first, due = q, d
		}
	}
	if first == nil {
		return nil, false
	}
	return first.OnDue(), false
}

// expireSuspect takes a value that makes user code panic, once its time is up. It could
// never get as far as a queue, and would otherwise stop every selector for good.
func (x *expirer) expireSuspect() (h engine.Handler, progress bool) {
	for i := range x.e.Inputs {
		in := &x.e.Inputs[i]
		all := scope.Find[expiries](in.Scope())
		if all == nil {
			continue
		}
		c := in.Suspect()
		if c == 0 {
			continue
		}
		wait := in.StuckWait(c)
		var longest *expiry
		longestLate := time.Duration(-1)
		for _, rule := range all.rules {
			if late := rule.lateness(c, wait); late > longestLate && rule.View.MayHave(c) {
				longest, longestLate = rule, late
			}
		}
		if longest != nil {
			return longest.expire(c), false
		}
	}
	return nil, false
}

// lateness returns for how long the rule has been due for a suspect. It is negative if the
// rule is not, or that cannot be told.
func (x *expiry) lateness(c Cell, wait clock.StuckWait) time.Duration {
	if x.At == nil {
		return wait.Beyond(x.After)
	}
	var at time.Time
	if !x.View.AllowsType(x.all.in.TypeOf(c)) || !store.Survives(func() { at = x.At(c) }) || at.IsZero() {
		return -1
	}
	return wait.Past(at)
}
