package clock_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/store"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestInstantsAgreeWithTimes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	someTime := func() time.Time {
		return time.Date(random.IntN(20_000)-10_000, 1, 1, 0, 0, random.IntN(3), random.IntN(3)*499_999_999, time.UTC)
	}
	durations := []time.Duration{0, 1, -1, time.Second, -time.Second, math.MaxInt64, math.MinInt64}
	for range 2000 {
		a, b, d := someTime(), someTime(), durations[random.IntN(len(durations))]
		require.Equal(t, a.Before(b), clock.EventInstant(a).Before(clock.EventInstant(b)), "%v %v", a, b)
		require.Equal(t, clock.EventInstant(a.Add(d)), clock.EventInstant(a).Add(d), "%v + %v", a, d)
		require.Equal(t, a.UnixNano(), clock.EventInstant(a).Wrapped())
	}
}

func TestWindowsAreThoseOfTruncate(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	event := &clock.NewWatermark(nil, nil).Add(store.New[int](store.Values, nil).Store, 0, nil).Clock
	windows := []time.Duration{1, 7, time.Second, 7 * time.Minute, 7 * 24 * time.Hour, math.MaxInt64}
	for range 2000 {
		at := time.Date(random.IntN(20_000)-10_000, 1, 1, 0, 0, random.IntN(1000), random.IntN(2)*random.IntN(1e9), time.UTC)
		d := windows[random.IntN(len(windows))]
		require.Equal(t, clock.EventInstant(at.Truncate(d).Add(d)), event.WindowEnd(clock.EventInstant(at), d), "%v by %v", at, d)
	}
}

func TestDeadlinesAtOneInstant(t *testing.T) {
	at := clock.WallInstant(5)
	inOrder := []clock.Deadline{
		clock.ValueDeadline(clock.WallInstant(-5), 9),
		clock.GroupDeadline(at, store.Turn{Before: 2, Place: 7}), clock.GroupDeadline(at, store.Turn{Before: 2, Place: 8}),
		clock.GroupDeadline(at, store.Turn{Before: 3}),
		clock.ValueDeadline(at, 1), clock.ValueDeadline(at, 2),
	}
	for i, a := range inOrder {
		for j, b := range inOrder {
			assert.Equal(t, i < j, a.Before(b), "%d %d", i, j)
		}
	}
}

func TestSpansMeetInPairsIfEachMeetsThoseBefore(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 2000 {
		var spans []clock.Span
		common, inTurn, inPairs := clock.Always, true, true
		for range 4 {
			s := clock.Span{Stamp: clock.WallInstant(random.Int64N(4)), End: clock.WallInstant(2 + random.Int64N(9))}
			for _, earlier := range spans {
				inPairs = inPairs && s.Meets(earlier)
			}
			inTurn = inTurn && s.Meets(common)
			common = common.And(s)
			spans = append(spans, s)
		}
		require.Equal(t, inPairs, inTurn, spans)
	}
}

type host struct {
	now   int64
	reads int
}

func (h *host) Now() int64 {
	h.reads++
	return h.now
}

func (*host) At(t time.Time, _ int64) int64 { return t.UnixNano() }

type alarm struct{ at clock.Instant }

func (a *alarm) Next() (clock.Deadline, bool) { return clock.Deadline{At: a.at}, true }

func TestWall(t *testing.T) {
	h := &host{now: 10}
	var wall clock.Wall
	wall.Init(h)
	assert.False(t, wall.HasDue())
	assert.Zero(t, h.reads, "with no timer the time is not read")

	a := &alarm{clock.WallInstant(20)}
	timer := clock.Timer{Alarm: a}
	k := wall.For(new(store.Store))
	k.Arm(&timer, clock.Deadline{At: a.at})
	assert.False(t, wall.HasDue())
	h.now = 25
	assert.False(t, wall.HasDue(), "a reading lasts until Refresh")
	assert.Equal(t, 1, h.reads)

	a.at = clock.WallInstant(30)
	wall.Refresh()
	assert.False(t, wall.HasDue(), "a deadline may move back unannounced")
	assert.EqualValues(t, 30, wall.Wakeup())

	h.now = 30
	wall.Refresh()
	wall.Postpone = func(*clock.Timer) bool {
		wall.SetPostponing(true)
		return true
	}
	due, progress := wall.Due()
	assert.Nil(t, due)
	assert.True(t, progress)
	assert.False(t, wall.HasDue())

	wall.SetPostponing(false)
	wall.Postpone = func(t *clock.Timer) bool {
		wall.SetAside(t)
		return true
	}
	due, _ = wall.Due()
	assert.Nil(t, due)
	assert.True(t, wall.Lags())
	assert.False(t, wall.HasDue())

	wall.Postpone = nil
	assert.True(t, wall.PutBack())
	due, _ = wall.Due()
	assert.Same(t, a, due)

	a.at = a.at.Add(math.MaxInt64)
	assert.False(t, wall.HasDue())
	assert.EqualValues(t, clock.Never-1, wall.Wakeup(), "a time beyond 64 bits is the last that fits")
}
