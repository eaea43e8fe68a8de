package joinotel_test

import (
	"context"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	dto "github.com/prometheus/client_model/go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/joinery/joinery/join"
)

func TestScrapeWhileTheSelectorRuns(t *testing.T) {
	const odd = "the \"new\"\norders\\"
	g := newTarget(t).listen()
	orders, payments := join.Mailbox[string]().Named(odd), join.Mailbox[int]().Named("payments")
	entered, leave := make(chan struct{}), make(chan struct{})
	s, _ := g.register("shop", join.On2(orders, payments).Do(func(string, int) error {
		close(entered)
		<-leave
		return join.Stop
	}).Named("ship"))
	orders.PutNow("tea")
	orders.PutNow("milk")
	payments.Put(1)
	var running errgroup.Group
	running.Go(func() error { return s.Run(t.Context()) })
	<-entered
	payments.Put(2)

	got := g.scrape()
	close(leave)
	require.NoError(t, running.Wait())
	assert.Equal(t, values{"shop/" + odd: 2, "shop/payments": 1}, got.values("source_received_total"))
	assert.Equal(t, values{"shop/" + odd: 1, "shop/payments": 0}, got.values("source_waiting"))
	assert.Equal(t, values{"shop/" + odd: 0, "shop/payments": 1}, got.values("source_queued"))
	assert.Equal(t, values{"shop/ship": 1}, got.values("pattern_fired_total"))
	assert.Equal(t, values{"shop/ship/" + odd: 1, "shop/ship/payments": 0}, got.values("slot_waiting"))
	assert.NotContains(t, fmt.Sprint(got), "milk")
}

func TestCountersNeverGoDown(t *testing.T) {
	g := newTarget(t).listen()
	// Each value puts the next, so the selector is never idle, and both sources are named "int".
	left, right := join.Values(0), join.Values[int]()
	s, _ := g.register("busy",
		join.On(left).Do(func(n int) error {
			left.Put(n + 1)
			right.Put(n)
			return nil
		}),
		join.On(join.Times(2, join.By(right, func(n int) int { return n % 7 }))).Do(ignore),
		right.Evict(5, ignore),
	)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	running, ctx := errgroup.WithContext(ctx)
	running.Go(func() error { return s.Run(ctx) })

	last := g.scrape()
	for moved := 0; moved < 20 && ctx.Err() == nil; {
		next := g.scrape()
		for name, family := range last {
			if family.GetType() != dto.MetricType_COUNTER {
				continue
			}
			name = name[len("joinery_"):]
			for labels, before := range last.values(name) {
				require.GreaterOrEqual(t, next.values(name)[labels], before, "%s of %s", name, labels)
			}
		}
		if next.values("source_evicted_total")["busy/int#2"] > last.values("source_evicted_total")["busy/int#2"] {
			moved++
		}
		last = next
	}
	cancel()
	require.ErrorIs(t, running.Wait(), context.Canceled)
}

func TestEachWayToLeaveHasItsCounter(t *testing.T) {
	never := func(int) bool { return false }
	for name, rule := range map[string]func(join.Source[int]) join.Case{
		"expired": func(in join.Source[int]) join.Case { return in.Expire(time.Second, ignore) },
		"evicted": func(in join.Source[int]) join.Case { return in.Evict(1, ignore) },
		"discarded": func(in join.Source[int]) join.Case {
			return in.Discard(func(int) bool { return true })
		},
		"otherwise": func(in join.Source[int]) join.Case { return in.Otherwise(ignore) },
		"drained":   func(in join.Source[int]) join.Case { return take(in.Where(never)) },
		"sent":      func(in join.Source[int]) join.Case { return in.SendTo(make(chan int, 3)) },
		"batched":   func(in join.Source[int]) join.Case { return in.Batch(3, time.Second, ignore) },
	} {
		synctest.Test(t, func(t *testing.T) {
			g, in := newTarget(t), join.Mailbox[int]()
			s, _ := g.register("s", rule(in))
			for n := range 3 {
				in.Put(n)
			}
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			require.ErrorIs(t, s.Run(ctx), context.DeadlineExceeded)
			if name == "drained" {
				in.Drain()
			}

			got := g.scrape()
			left := 3 - got.values("source_waiting")["s/int"]
			assert.GreaterOrEqual(t, left, 2.0, name)
			assert.Equal(t, values{"s/int": left}, got.values("source_"+name+"_total"), name)
		})
	}
}

func TestOldestAge(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := newTarget(t)
		timed, untimed := join.Values(1).Named("timed"), join.Values(1).Named("untimed")
		s, _ := g.register("s", timed.Expire(time.Hour, ignore), untimed.Evict(5, ignore))
		require.NoError(t, s.Run(t.Context()))
		time.Sleep(1500 * time.Millisecond)
		assert.Equal(t, values{"s/timed": 1.5, "s/untimed": 0}, g.scrape().values("source_oldest_age_seconds"))
	})
}

func TestClockIsReportedOnceItHasStarted(t *testing.T) {
	g, in := newTarget(t), join.Values[int64](1_700_000_000_250)
	s, _ := g.register("s", in.Stamp(time.UnixMilli), in.Expire(time.Hour, ignore))
	assert.Empty(t, g.scrape().values("selector_clock_seconds"))
	require.NoError(t, s.Run(t.Context()))
	assert.Equal(t, values{"s": 1_700_000_000.25}, g.scrape().values("selector_clock_seconds"))
}

func TestUnclaimedTypesAreAddedUp(t *testing.T) {
	g := newTarget(t)
	s, _ := g.register("s", take(join.As[int](join.Values[any](1, "a", "b", 2.5))))
	require.NoError(t, s.Run(t.Context()))
	assert.Equal(t, values{"s": 3}, g.scrape().values("selector_unclaimed"))
}

func TestEqualNamesStayApart(t *testing.T) {
	g := newTarget(t).listen()
	var cases []join.Case
	for i, name := range []string{"", "", "int#2", "bad\xff", "bad\xfe", "_OTHER"} {
		cases = append(cases, take(join.Values(make([]int, i+1)...).Named(name)).Named("p"))
	}
	s, _ := g.register("s", cases...)
	require.NoError(t, s.Run(t.Context()))

	got := g.scrape()
	assert.Equal(t, values{"s/int": 1, "s/int#2": 2, "s/int#2#2": 3, "s/bad\uFFFD": 4, "s/bad\uFFFD#2": 5, "s/_OTHER#2": 6},
		got.values("source_received_total"))
	assert.Equal(t, values{"s/p": 1, "s/p#2": 2, "s/p#3": 3, "s/p#4": 4, "s/p#5": 5, "s/p#6": 6}, got.values("pattern_fired_total"))
}

func TestSeriesAreBounded(t *testing.T) {
	g := newTarget(t)
	var cases []join.Case
	var parts []join.Source[int]
	for range 250 {
		cases = append(cases, take(join.Values(1)).Named("one"))
	}
	for range 30 {
		parts = append(parts, join.Values(1, 2))
	}
	many, _ := g.register("many", cases...)
	wide, _ := g.register("wide", join.On(join.All(append(parts, join.Values[int]())...)).Do(ignore).Named("all"))
	require.NoError(t, many.Run(t.Context()))
	require.NoError(t, wide.Run(t.Context()))

	got := g.scrape()
	received, fired, slots := got.values("source_received_total"), got.values("pattern_fired_total"), got.values("slot_waiting")
	assert.Len(t, received, 101+31)
	assert.EqualValues(t, 150, received["many/_OTHER"])
	assert.Len(t, fired, 101+1)
	assert.EqualValues(t, 150, fired["many/_OTHER"])
	assert.Len(t, slots, 100+11+11)
	assert.EqualValues(t, 40, slots["wide/all/_OTHER"])
}
