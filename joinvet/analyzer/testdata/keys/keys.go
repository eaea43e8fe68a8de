package keys

import (
	"time"

	"github.com/joinery/joinery/join"
)

type frame struct{ at time.Time }

func (f frame) when() time.Time { return f.at }

type day time.Time

func f(s join.Source[frame], times join.Source[time.Time]) {
	_ = join.By(s, frame.when)                                                    // want "has a time.Time.*UnixNano"
	_ = join.By(s, func(f frame) time.Time { return f.at.Truncate(time.Second) }) // want "has a time.Time"
	_ = join.By(s, func(f frame) frame { return f })                              // want "has a time.Time"
	_ = join.By(s, func(f frame) day { return day(f.at) })                        // want "has a time.Time"

	_ = join.By(s, func(f frame) int64 { return f.at.UnixNano() })
	_ = join.By(s, func(f frame) time.Time { return f.at.Truncate(time.Second).UTC() })
	_ = join.By(s, func(f frame) time.Duration { return time.Since(f.at) })
	_ = join.By(times, time.Time.UTC)
}
