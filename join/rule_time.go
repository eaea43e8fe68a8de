package join

// The rules for values that wait too long.

import (
	"time"

	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/rules"
)

// Expire hands fn each value of the view that has waited for d, earliest
// deadline first, also while no input arrives. A value never matches at or after
// its deadline, except under [CatchUp]. The wait begins when a selector with an
// Expire for the value first sees it, and goes on through later selectors. Of
// several deadlines for one value, the earliest counts. See [Source.Stamp] for
// event time.
func (s Source[T]) Expire(d time.Duration, fn func(T) error) Case {
	return newRule("Expire", &rules.Expire{On: s.on(), After: d, Handler: s.hand(fn)},
		nilFunc(fn == nil), flawIf(d < 1, "the duration must be positive, not %v", d))
}

// ExpireAt is [Source.Expire] with a deadline that the value names, by the wall
// clock or under [Source.Stamp] by the event clock. The zero time means none. One
// that has passed, or is not after the value's own stamp, expires it on arrival.
func (s Source[T]) ExpireAt(at func(T) time.Time, fn func(T) error) Case {
	return newRule("ExpireAt", &rules.Expire{On: s.on(), At: ofCell(s, at), Handler: s.hand(fn)}, nilFunc(at == nil || fn == nil))
}

// Stamp makes the values of the view wait in event time: their deadlines run from
// their stamps, on the event clock. A match is refused if one of its values has a
// stamp at or after another's deadline, however far behind the clock is.
//
// The event clock is the lowest of the newest stamps of the stamped sources that
// can still deliver. One that has delivered nothing yet holds the clock back. When
// all have ended it moves to the highest stamp. It never goes back. An arrival
// first advances the clock and then matches, so a value that is already past its
// deadline expires at once. A source remembers its newest stamp from one selector
// to the next.
func (s Source[T]) Stamp(at func(T) time.Time) Case {
	return newRule("Stamp", &rules.Stamp{On: s.on(), At: ofCell(s, at)}, nilFunc(at == nil))
}

// A Tolerance says how untidy the stamps of a source may be. A zero field changes
// nothing.
type Tolerance struct {
	// Late is how far stamps may be out of order. The source's time is its newest
	// stamp less Late.
	Late time.Duration
	// Silent is the wall time after which a source that is listened to and has nothing
	// stops holding the clock back, until it delivers again. While all are silent, a
	// clock that has started runs on with wall time from the highest time of any.
	Silent time.Duration
	// Ahead is how far a stamp may be ahead of the wall clock and still move the event
	// clock. A value beyond that waits like any other.
	Ahead time.Duration
}

// Tolerate sets the tolerance of the whole source, which must have a [Source.Stamp].
// Of several, the last to set a field counts.
func (s Source[T]) Tolerate(t Tolerance) Case {
	return newRule("Tolerate", &rules.Tolerate{On: s.on(), Tolerance: clock.Tolerance(t)},
		negative(min(t.Late, t.Silent, t.Ahead)))
}

func negative(d time.Duration) string {
	return flawIf(d < 0, "the duration must not be negative, as %v is", d)
}
