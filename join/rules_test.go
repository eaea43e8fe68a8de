package join_test

import (
	"context"
	"fmt"
	"math"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

// timeline records what happened when, in a synctest bubble.
type timeline struct {
	start time.Time
	log   []string
}

func newTimeline() *timeline { return &timeline{start: time.Now()} }

func (l *timeline) note(what string) func(int) error {
	return func(n int) error {
		l.log = append(l.log, fmt.Sprint(time.Since(l.start), " ", what, " ", n))
		return nil
	}
}

func runFor(t *testing.T, d time.Duration, cases ...join.Case) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), d)
	defer cancel()
	require.Equal(t, context.DeadlineExceeded, join.Select(ctx, cases...))
}

func TestExpireInSilence(t *testing.T) {
	onEveryMatcher(t, func(t *testing.T, using join.Case) {
		synctest.Test(t, func(t *testing.T) {
			l, paid := newTimeline(), make(chan int)
			orders, payments := join.By(join.From(filled(1, 2)), self), join.By(join.From(paid), self)
			time.AfterFunc(3*time.Minute, func() { paid <- 1 })
			time.AfterFunc(20*time.Minute, func() { paid <- 2 })
			runFor(t, time.Hour, using,
				join.On2(orders, payments).Do(func(o, _ int) error { return l.note("paid")(o) }),
				orders.Expire(10*time.Minute, l.note("expired")))
			assert.Equal(t, []string{"3m0s paid 1", "10m0s expired 2"}, l.log)
			assert.Equal(t, []int{2}, payments.Drain())
		})
	})
}

func TestPartnerRacingTheDeadlineHasOneOutcome(t *testing.T) {
	for i := range 300 {
		synctest.Test(t, func(t *testing.T) {
			l, paid, early := newTimeline(), make(chan int, 1), time.Duration(i%2)
			orders := join.From(filled(1))
			time.AfterFunc(time.Second-early, func() { paid <- 1 })
			runFor(t, time.Hour,
				join.On2(orders, join.From(paid)).Do(func(o, _ int) error { return l.note("paid")(o) }),
				orders.Expire(time.Second, l.note("expired")))
			assert.Equal(t, []string{"1s expired 1", "999.999999ms paid 1"}[early:early+1], l.log)
		})
	}
}

func TestNoMatchAfterADeadlineThatPassesInAGuard(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, a := newTimeline(), join.From(filled(1))
		runFor(t, time.Hour,
			join.On2(a, join.Values(2)).When(func(int, int) bool { time.Sleep(time.Minute); return true }).
				Do(func(a, _ int) error { return l.note("matched")(a) }),
			a.Expire(time.Second, l.note("expired")))
		assert.Equal(t, []string{"1m0s expired 1"}, l.log)
	})
}

func TestExpireAcrossSelectors(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, s := newTimeline(), join.From(filled(1, 2, 3, 4))
		runFor(t, 4*time.Second, s.Where(even).Expire(math.MaxInt64, l.note("never")))
		runFor(t, time.Minute,
			s.Expire(10*time.Second, l.note("long")),
			s.Where(func(n int) bool { return n == 3 }).Expire(time.Second, l.note("short")))
		assert.Equal(t, []string{"5s short 3", "10s long 2", "10s long 4", "14s long 1"}, l.log)
	})
}

func TestTheEndRunsDueRulesOnly(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, all := newTimeline(), join.From(chanOf[any](1, "sleep", 2))
		ints := join.As[int](all)
		require.NoError(t, join.Select(t.Context(),
			join.On(join.As[string](all)).Do(func(string) error { time.Sleep(time.Minute); return nil }),
			ints.Expire(time.Second, l.note("expired")),
			all.Closed(func() error { return l.note("closed with")(all.Len()) })))
		assert.Equal(t, []string{"1m0s expired 1", "1m0s closed with 1"}, l.log)
	})
}

func TestEvict(t *testing.T) {
	onEveryMatcher(t, func(t *testing.T, using join.Case) {
		clouds, images := join.From(chanOf(1, 2, 3, 4, 5)).Named("clouds"), join.Values[string]().Named("images")
		var dropped []int
		s := mustNew(t, using, join.On2(clouds, images).Do(ignore2), clouds.Evict(2, into(&dropped)))
		require.NoError(t, s.Run(t.Context()))
		assert.Equal(t, []int{1, 2, 3}, dropped)
		assert.Equal(t, join.Stats{
			Sources: []join.SourceStats{{Name: "clouds", Received: 5, Waiting: 2, Evicted: 3}, {Name: "images"}},
			Patterns: []join.PatternStats{{
				Name:  "clouds & images",
				Slots: []join.SlotStats{{Name: "clouds", Need: 1, Waiting: 2}, {Name: "images", Need: 1}},
				Empty: []string{"images"},
			}},
		}, s.Stats())
	})
}

func TestEvictPerKeyCountsEachKeyAlone(t *testing.T) {
	s := join.By(join.By(join.Values("a1", "b2", "c3", "a2"), func(v string) byte { return v[0] }), func(v string) string { return v[1:] })
	var dropped []string
	require.NoError(t, join.Select(t.Context(), s.EvictPerKey(1, into(&dropped))))
	assert.Equal(t, []string{"a1", "b2"}, dropped)
	assert.Equal(t, []string{"c3", "a2"}, s.Drain())
}

func TestLimitStallsWithNothingLost(t *testing.T) {
	onEveryMatcher(t, func(t *testing.T, using join.Case) {
		left, right := filled(1, 2, 3), filled(3, 4, 1)
		a, b := join.By(join.From(left), self).Named("left"), join.By(join.From(right), self)
		var got []string
		s := mustNew(t, using, join.On2(a, b).Do(pairsInto[int, int](&got)), a.Limit(2), b.Limit(2))
		err := s.Run(t.Context())
		require.ErrorIs(t, err, join.ErrStalled)
		assert.ErrorContains(t, err, "left (2 waiting)")
		assert.Equal(t, [][]int{{1, 2}, {3, 4}}, [][]int{peek(a), peek(b)})
		assert.Equal(t, 2, len(left)+len(right))

		a.Put(4) // Put is never bounded
		assert.NoError(t, s.Next(t.Context()))
		assert.NoError(t, s.Next(t.Context()))
		assert.Equal(t, []string{"4 4", "1 1"}, got)
	})
}

func TestExpireFreesALimit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, s := newTimeline(), join.From(chanOf(1, 2, 3))
		require.NoError(t, join.Select(t.Context(), s.Limit(2), s.Expire(time.Second, l.note("expired"))))
		assert.Equal(t, []string{"1s expired 1", "1s expired 2"}, l.log)
		assert.Equal(t, []int{3}, s.Drain())
	})
}

func TestOtherwise(t *testing.T) {
	s := join.Values(1, 2, 3, 4, 5)
	var others, big []int
	require.NoError(t, join.Select(t.Context(),
		join.On2(s.Where(even), join.Values[int]()).When(func(int, int) bool { return false }).Do(ignore2),
		join.On(s).When(func(n int) bool { return n == 5 }).Do(into(&big)),
		s.Where(func(n int) bool { return n > 1 }).Otherwise(into(&others))))
	assert.Equal(t, []int{3}, others)
	assert.Equal(t, []int{5}, big)
	assert.Equal(t, []int{1, 2, 4}, s.Drain())
}

func TestDiscard(t *testing.T) {
	onEveryMatcher(t, func(t *testing.T, using join.Case) {
		gone := map[int]bool{1: true}
		asks, answers := join.Values(1, 2, 3, 4), join.Mailbox[string]()
		var got []string
		s := mustNew(t, using, join.On2(asks, answers).Do(pairsInto[int, string](&got)), asks.Discard(func(n int) bool { return gone[n] }))
		settle(t, s)
		assert.Equal(t, []int{2, 3, 4}, peek(asks))
		gone[2], gone[4] = true, true
		answers.Put("a")
		answers.Put("b")
		settle(t, s)
		assert.Equal(t, []string{"3 a"}, got)
		assert.Equal(t, []string{"b"}, peek(answers))
		assert.EqualValues(t, 3, s.Stats().Sources[0].Discarded)
	})
}

func TestClosedRunsOncePerSelectorAfterTheQueue(t *testing.T) {
	box := join.Mailbox[string]()
	var got []string
	cases := []join.Case{box.Closed(func() error { return into(&got)("closed") }), join.On(box).Do(into(&got))}
	box.Put("a")
	box.Close()
	box.Put("b")
	s := mustNew(t, cases...)
	require.NoError(t, s.Run(t.Context()))
	box.Put("c")
	require.NoError(t, s.Run(t.Context()))
	require.NoError(t, join.Select(t.Context(), cases...))
	require.NoError(t, s.Run(t.Context()))
	assert.Equal(t, []string{"a", "b", "closed", "c", "closed"}, got)
}

// second is in year 0, as timestamps with no year are when parsed.
func second(n int) time.Time { return time.Date(0, 1, 1, 0, 0, n, 0, time.UTC) }

func TestEventClockFollowsTheSlowestSource(t *testing.T) {
	onEveryMatcher(t, func(t *testing.T, using join.Case) {
		a, b := join.Mailbox[int](), join.Mailbox[int]()
		var expired []int
		cases := []join.Case{
			using, join.On2(join.By(a, self), join.By(b, self)).Do(ignore2),
			a.Stamp(second), b.Stamp(second), a.Expire(10*time.Second, into(&expired)),
		}
		s := mustNew(t, cases...)
		put := func(src join.Source[int], vs ...int) []int {
			expired = nil
			for _, v := range vs {
				src.Put(v)
			}
			settle(t, s)
			return expired
		}
		assert.Empty(t, put(a, 5, 3, 30, 100), "b has delivered nothing")
		assert.Empty(t, put(b, 12))
		assert.Equal(t, 9*time.Second, s.Stats().Sources[0].Oldest)
		assert.Equal(t, []int{3, 5}, put(b, 15), "earliest deadline first, and at the deadline")

		s = mustNew(t, cases...)
		assert.Empty(t, put(b, 1))
		assert.Equal(t, []int{1}, put(a, 1), "late on arrival: the clock survives resuming")
		b.Close()
		assert.Equal(t, []int{30}, put(a), "b no longer holds the clock back")

		a.Close()
		require.NoError(t, s.Run(t.Context()))
		require.NoError(t, join.Select(t.Context(), cases...))
		assert.Equal(t, []int{100}, a.Drain(), "with no source left the clock stays put")
	})
}

func TestArrivalAdvancesTheClockBeforeItMatches(t *testing.T) {
	s := join.Values(0, 60, 61)
	require.NoError(t, join.Select(t.Context(), join.On(join.Times(9, s)).Do(ignore)), "left by a selector with no Stamp")
	var got []string
	var expired []int
	require.NoError(t, join.Select(t.Context(),
		join.On2(s, s).Do(pairsInto[int, int](&got)), s.Stamp(second), s.Expire(time.Minute, into(&expired))))
	assert.Equal(t, []int{0}, expired)
	assert.Equal(t, []string{"60 61"}, got)
}

func TestAnArrivalStaysIfTheDiscardOfAnOlderValuePanics(t *testing.T) {
	onEveryMatcher(t, func(t *testing.T, using join.Case) {
		requests, workers := join.Mailbox[int](), join.Mailbox[string]()
		broken := false
		var log []string
		s := mustNew(t, using, join.On2(requests, workers).Do(pairsInto[int, string](&log)), requests.Discard(func(int) bool {
			if broken {
				panic("gone")
			}
			return false
		}))
		requests.Put(1)
		settle(t, s)
		workers.Put("w")
		broken = true
		require.PanicsWithValue(t, "gone", func() { settle(t, s) })
		assert.Equal(t, []string{"w"}, peek(workers))

		broken = false
		settle(t, s)
		assert.Equal(t, []string{"1 w"}, log)
	})
}
