// Package clock has the two clocks of a selector, and the timers that are set on them.
//
// The [Wall] clock is real time, as the selector's host reports it. The [Watermark] is
// event time: it is worked out from the stamps of the values received. Neither starts a
// goroutine or a time.Timer, and neither knows what a timer is for. The engine asks them
// which timer is due. A rule sees either of them as a [Clock].
package clock

import (
	"math"
	"math/bits"
	"time"
)

// Never is the wall time of no deadline.
const Never = math.MaxInt64

// An Instant is a time on either clock, as a 128-bit count of nanoseconds. A stamp may be
// as early as the year 0, which 64 bits cannot reach, and adding any duration is exact.
type Instant struct {
	high int64
	low  uint64
}

var (
	// LongAgo is before any time that a clock can show.
	LongAgo = Instant{high: math.MinInt64 / 2}

	// FarOff is after any.
	FarOff = Instant{high: math.MaxInt64}
)

// WallInstant returns the instant of a wall time in nanoseconds.
func WallInstant(ns int64) Instant { return Instant{ns >> 63, uint64(ns)} }

// EventInstant returns the instant of a stamp.
func EventInstant(t time.Time) Instant {
	seconds := t.Unix()
	high, low := bits.Mul64(uint64(seconds), uint64(time.Second))
	whole := Instant{int64(high), low}
	if seconds < 0 {
		// The unsigned product took seconds for 2^64 more than it is.
		whole.high -= int64(time.Second)
	}
	return whole.Add(time.Duration(t.Nanosecond()))
}

// Add returns t + d.
func (t Instant) Add(d time.Duration) Instant {
	low, carry := bits.Add64(t.low, uint64(d), 0)
	return Instant{t.high + int64(d>>63) + int64(carry), low}
}

// Before reports whether t is earlier than u.
func (t Instant) Before(u Instant) bool {
	_, borrow := bits.Sub64(t.low, u.low, 0)
	return t.high-int64(borrow) < u.high
}

// Wrapped returns the low 64 bits of t, for an atomic variable. The difference of two
// such numbers is right as long as it fits in a Duration.
func (t Instant) Wrapped() int64 { return int64(t.low) }

// mod returns t modulo a positive duration, from 0 up.
func (t Instant) mod(d time.Duration) time.Duration {
	high := t.high % int64(d)
	if high < 0 {
		high += int64(d)
	}
	return time.Duration(bits.Rem64(uint64(high), t.low, uint64(d)))
}

// Min returns the earlier of two instants.
func (t Instant) Min(u Instant) Instant {
	if u.Before(t) {
		return u
	}
	return t
}

// sub returns t - u, or the nearest that fits.
func (t Instant) sub(u Instant) time.Duration {
	low, borrow := bits.Sub64(t.low, u.low, 0)
	return time.Duration(Instant{t.high - u.high - int64(borrow), low}.nanoseconds())
}

// nanoseconds returns t as a wall time, or the nearest one that is before Never.
func (t Instant) nanoseconds() int64 {
	switch {
	case t.Before(WallInstant(-Never)):
		return -Never
	case !t.Before(WallInstant(Never)):
		return Never - 1
	}
	return int64(t.low)
}
