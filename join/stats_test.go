package join_test

import (
	"context"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

func TestStatsAccountForEveryValue(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		box := join.Mailbox[int]().Named("n\tn")
		below := func(n int) join.Source[int] { return box.Where(func(v int) bool { return v/10 == n }) }
		s := mustNew(t,
			join.On(below(0)).Do(ignore).Named("small"),
			join.On(join.Times(3, below(1).Named("teens"))).Do(ignore),
			below(2).Otherwise(ignore), box.Expire(time.Minute, ignore))
		for _, v := range []int{1, 2, 20, 30, 10, 11, 12, 13, 40} {
			box.Put(v)
			settle(t, s)
			time.Sleep(11 * time.Second)
		}
		settle(t, s)
		below(4).Drain()
		assert.Equal(t, `SOURCE  RECEIVED  WAITING  EXPIRED  EVICTED  OTHER  OLDEST
"n\tn"  9         1        1        0        2      22s

PATTERN    FIRED  WAITS FOR
small      2      "n\tn (0 of 1)"
3 x teens  1      teens (1 of 3)
`, s.Stats().String())
	})
}

func TestStatsWhileRunning(t *testing.T) {
	const n = 30_000
	a, b := join.By(join.Values(count(n)...), self), join.By(join.Mailbox[int](), self)
	s := mustNew(t, join.On2(a, b.Where(even)).Do(ignore2), a.Expire(time.Hour, ignore), b.Otherwise(ignore))
	var wg sync.WaitGroup
	wg.Go(func() { assert.NoError(t, s.Run(t.Context())) })
	for i := range n {
		if b.Put(i); i%50 == 0 {
			assert.LessOrEqual(t, s.Stats().Patterns[0].Fired, int64(i/2+1))
		}
	}
	b.Close()
	wg.Wait()
	assert.EqualValues(t, n/2, s.Stats().Sources[0].Waiting)
}

func TestTrace(t *testing.T) {
	run := func(trace func(*slog.Logger) join.Case, level slog.Level) string {
		var out strings.Builder
		logger := slog.New(slog.NewTextHandler(&out, &slog.HandlerOptions{
			Level: level,
			ReplaceAttr: func(_ []string, a slog.Attr) slog.Attr {
				if a.Key == slog.TimeKey || a.Key == slog.LevelKey {
					return slog.Attr{}
				}
				return a
			},
		}))
		s := join.Values("secret", "b", "b").Named("words")
		require.NoError(t, join.Select(t.Context(), trace(logger),
			join.On(join.Times(2, join.By(s, self))).Do(ignore).Named("twice"), s.Evict(1, ignore)))
		return out.String()
	}
	assert.Equal(t, `msg="join: arrived" source=words seq=1
msg="join: arrived" source=words seq=2
msg="join: evicted" source=words seq=1
msg="join: arrived" source=words seq=3
msg="join: matched" pattern=twice seqs="[2 3]"
`, run(join.Trace, slog.LevelDebug))
	assert.Contains(t, run(join.TraceValues, slog.LevelDebug), `evicted" source=words seq=1 value=secret`)
	assert.Empty(t, run(join.Trace, slog.LevelInfo))
}

func TestStatsFromAnotherGoroutineNeverCountAValueTwice(t *testing.T) {
	as, bs := join.Values[int](), join.Values[int]()
	s := mustNew(t, join.On2(as, bs).Do(ignore2), as.Evict(1, ignore))
	ctx, stop := context.WithCancel(t.Context())
	var wg sync.WaitGroup
	defer wg.Wait()
	defer stop()
	wg.Go(func() {
		for ctx.Err() == nil {
			s.Stats()
		}
	})
	for round := range int64(5000) {
		as.Put(0)
		as.Put(0)
		require.NoError(t, s.Run(ctx))
		bs.Put(0)
		require.NoError(t, s.Run(ctx))
		require.Equal(t, 2*(round+1), s.Stats().Sources[0].Received)
	}
}

func TestASlotDoesNotCountAValueThatItIsYetToBeOffered(t *testing.T) {
	a, other := join.Mailbox[int](), join.Mailbox[time.Time]()
	for _, elsewhere := range []join.Case{join.NoSetting, other.Stamp(self)} {
		s := mustNew(t, join.On(a).Do(ignore), elsewhere)
		a.Put(1)
		settle(t, s)
		a.PutNow(2)
		assert.EqualValues(t, 1, s.Stats().Sources[0].Waiting)
		assert.Zero(t, s.Stats().Patterns[0].Slots[0].Waiting)
		settle(t, s)
	}
}

func TestStatsCountWhatIsQueued(t *testing.T) {
	box := join.Values(1, 2, 3, 4)
	require.NoError(t, join.Select(t.Context(), join.On(box).Do(func(int) error { return join.Stop })))

	var s *join.Selector
	var seen []int64
	s = mustNew(t, join.On(box).Do(func(v int) error {
		if v == 3 {
			box.Put(5)
		}
		seen = append(seen, s.Stats().Sources[0].Queued)
		return nil
	}))
	assert.EqualValues(t, 3, s.Stats().Sources[0].Queued)
	assert.Contains(t, s.Stats().String(), "QUEUED")
	require.NoError(t, s.Run(t.Context()))
	assert.Equal(t, []int64{2, 2, 1, 0}, seen)
}
