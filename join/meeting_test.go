package join_test

// Each test here has the right answer for a place where rules meet.

import (
	"cmp"
	"context"
	"fmt"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

func TestAPutBehindWhileUndoesTheEnd(t *testing.T) {
	s := join.Values[int]()
	selector := mustNew(t, join.On(s).Do(ignore), s.While(func() bool { return false }))
	require.NoError(t, selector.Run(t.Context()))

	s.Put(1)
	assert.ErrorIs(t, selector.Run(t.Context()), join.ErrStalled, "a value is queued, so the input has not ended")
}

// silentAfterOneSecond returns a selector on a source that has delivered the stamp 0.
func silentAfterOneSecond(t *testing.T) (*join.Selector, join.Source[int]) {
	s := join.Mailbox[int]()
	selector := mustNew(t, join.On(s).Do(ignore), s.Stamp(second), s.Tolerate(join.Tolerance{Silent: time.Second}))
	s.Put(0)
	settle(t, selector)
	return selector, s
}

func TestTheClockOfStatsStopsAtTheEnd(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		selector, s := silentAfterOneSecond(t)
		time.Sleep(time.Second)
		settle(t, selector)
		s.Close()
		require.NoError(t, selector.Run(t.Context()))

		time.Sleep(time.Minute)
		now, _ := selector.Clock()
		require.Equal(t, second(0), now)
		assert.Equal(t, now, selector.Stats().Clock)
	})
}

func TestTheClockRunsOnWhileBlocked(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		selector, _ := silentAfterOneSecond(t)
		ctx, cancel := context.WithTimeout(t.Context(), 61*time.Second)
		defer cancel()
		require.ErrorIs(t, selector.Run(ctx), context.DeadlineExceeded)

		require.Equal(t, second(60), selector.Stats().Clock)
		now, _ := selector.Clock()
		assert.Equal(t, second(60), now)
	})
}

func TestAValueWhoseStampPanicsExpiresBesideOtherwise(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := join.Values(1)
		var expired []int
		selector := mustNew(t, join.On2(s, join.Values[int]()).Do(ignore2), s.Otherwise(ignore),
			s.Stamp(func(int) time.Time { panic("stamp") }), s.Expire(time.Second, into(&expired)))
		require.Panics(t, func() { _ = selector.Run(t.Context()) })

		time.Sleep(time.Second)
		assert.NotPanics(t, func() { _ = selector.Run(t.Context()) })
		assert.Equal(t, []int{1}, expired)
	})
}

func TestOldestCountsAValueWithANamedDeadline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, deadline := join.Mailbox[int](), time.Now().Add(time.Minute)
		selector := mustNew(t, s.Expire(time.Hour, ignore), s.ExpireAt(func(int) time.Time { return deadline }, ignore))
		s.Put(1)
		settle(t, selector)

		time.Sleep(time.Second)
		assert.Equal(t, time.Second, selector.Stats().Sources[0].Oldest)
	})
}

func TestCatchUpSeesACloseBehindAPut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		done := make(chan struct{})
		requests, signal := join.Values(1), join.Signal(done)
		var expired []int
		selector := mustNew(t, join.CatchUp(), join.On2(requests, join.Times(2, signal)).Do(ignore2),
			requests.Expire(time.Second, into(&expired)))
		settle(t, selector)
		signal.Put(struct{}{})
		close(done)

		time.Sleep(time.Second)
		require.NoError(t, selector.Run(t.Context()))
		assert.Empty(t, expired, "both values came in time")
	})
}

func TestAStampOfPutNowDoesNotRepeatTheSilence(t *testing.T) {
	for name, tt := range map[string]struct {
		polled      bool // the selector has noticed the silence
		stamp, want int
	}{
		"the clock's own time": {true, 3599, 3599},
		"an earlier one":       {true, 1800, 3599},
		"a later one":          {true, 4000, 4000},
		"before it is noticed": {false, 3599, 3599},
	} {
		synctest.Test(t, func(t *testing.T) {
			s := join.Mailbox[int]()
			cases := []join.Case{join.On(s).Do(ignore), s.Stamp(second), s.Tolerate(join.Tolerance{Silent: time.Second})}
			selector := mustNew(t, cases...)
			s.Put(0)
			settle(t, selector)
			time.Sleep(time.Hour)
			if tt.polled {
				settle(t, selector)
			}
			s.PutNow(tt.stamp)
			settle(t, selector)
			assert.Equal(t, second(tt.want), selector.Stats().Clock, name)

			selector = mustNew(t, cases...)
			settle(t, selector)
			time.Sleep(time.Minute)
			assert.Equal(t, second(tt.want+60), selector.Stats().Clock, "%s, in the next selector", name)
		})
	}
}

func TestAPanicInDiscardLosesNoPartner(t *testing.T) {
	onEveryMatcher(t, func(t *testing.T, using join.Case) {
		for _, waiting := range []int{1, 3} { // with 3, a commit fills the ring
			requests, workers := join.Values(count(waiting)...), join.Mailbox[string]()
			armed := false
			var served []string
			selector := mustNew(t, using, join.On2(requests, workers).Do(pairsInto[int, string](&served)),
				requests.Discard(func(int) bool {
					if armed {
						panic("discard")
					}
					return false
				}))
			settle(t, selector)
			workers.Put("w")
			armed = true
			require.PanicsWithValue(t, "discard", func() { _, _ = selector.Poll() })
			require.Equal(t, []string{"w"}, peek(workers))
			require.Equal(t, count(waiting), peek(requests))

			armed = false
			settle(t, selector)
			assert.Equal(t, []string{"0 w"}, served)
		}
	})
}

func TestClosedWaitsForAValueThatPriorityHoldsBack(t *testing.T) {
	for name, partner := range map[string]bool{"it is released": true, "it never is": false} {
		jobs, workers, out := join.From(chanOf(1, 2)), join.Mailbox[string](), make(chan int, 2)
		closed := 0
		selector := mustNew(t, jobs.Priority(cmp.Compare[int]), jobs.Where(even).SendTo(out),
			join.On2(jobs.Where(func(n int) bool { return n == 1 }), workers).Do(ignore2),
			jobs.Closed(func() error { closed++; close(out); return nil }))
		settle(t, selector)
		require.Zero(t, closed, name)

		want := []int(nil)
		if partner {
			workers.Put("w")
			want = []int{2}
		}
		workers.Close()
		require.NoError(t, selector.Run(t.Context()), name)
		require.Equal(t, 1, closed, name)
		var got []int
		for v := range out {
			got = append(got, v)
		}
		assert.Equal(t, want, got, name)
	}
}

// An offer is a price at a second.
type offer struct{ price, at int }

func (o offer) stamp() time.Time { return second(o.at) }

func byPrice(a, b offer) int { return a.price - b.price }

func TestWhatADeadlinePromotesComesFirst(t *testing.T) {
	for name, put := range map[string]func(join.Source[offer], offer){"Put": join.Source[offer].Put, "PutNow": join.Source[offer].PutNow} {
		all := join.Mailbox[offer]()
		asks, buys := all.Where(func(o offer) bool { return o.price > 0 }), all.Where(func(o offer) bool { return o.price == 0 })
		var log []string
		note := func(what string) func(offer) error {
			return func(o offer) error { log = append(log, fmt.Sprint(what, " ", o.price)); return nil }
		}
		selector := mustNew(t, all.Stamp(offer.stamp), asks.Priority(byPrice), asks.Expire(time.Minute, note("expired")),
			join.On2(asks, buys).Do(func(ask, _ offer) error { return note("traded")(ask) }), join.On(buys).Do(note("unfilled")))
		for _, o := range []offer{{10, 0}, {11, 50}, {0, 70}} {
			put(all, o)
			settle(t, selector)
		}
		assert.Equal(t, []string{"expired 10", "traded 11"}, log, name)
	}
}

func TestWhatADeadlinePromotesGoesBeforeAPutNowThatWaitedForIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		asks, buys, slow := join.Values(10, 11), join.Values[string](), join.Mailbox[int]()
		var log []string
		selector := mustNew(t, asks.Priority(cmp.Compare[int]), asks.Where(even).Expire(time.Second, ignore),
			join.On2(asks, buys).Do(pairsInto[int, string](&log)), join.On(buys).Do(into(&log)),
			join.On(slow).Do(func(int) error { time.Sleep(time.Minute); buys.PutNow("buy"); return nil }))
		settle(t, selector)
		slow.Put(0)
		settle(t, selector)
		assert.Equal(t, []string{"11 buy"}, log)
	})
}

func TestWhatAnExpirePutsComesBeforeTheArrivalThatRanIt(t *testing.T) {
	s, notices := join.Values(0, 61), join.Values[int]()
	var got []int
	require.NoError(t, join.Select(t.Context(), s.Stamp(second),
		s.Expire(time.Minute, func(int) error { notices.PutNow(-1); return nil }),
		join.On(notices).Do(into(&got)), join.On(s.Where(func(n int) bool { return n > 0 })).Do(into(&got))))
	assert.Equal(t, []int{-1, 61}, got)
}

func TestAValueOfNoUseDoesNotUnseatTheFirst(t *testing.T) {
	const first, useless, audit = 5, 1, 9
	for name, rule := range map[string]func(jobs join.Source[int]) join.Case{
		"Discard": func(jobs join.Source[int]) join.Case { return jobs.Discard(func(n int) bool { return n == useless }) },
		"ExpireAt": func(jobs join.Source[int]) join.Case {
			return jobs.Where(func(n int) bool { return n == useless }).ExpireAt(func(int) time.Time { return time.Unix(1, 0) }, ignore)
		},
	} {
		for _, put := range []func(join.Source[int], int){join.Source[int].Put, join.Source[int].PutNow} {
			jobs, audits, workers := join.Mailbox[int](), join.Mailbox[int](), join.Mailbox[int]()
			var got []int
			serve := func(n, _ int) error { got = append(got, n); return nil }
			selector := mustNew(t, join.On2(audits, workers).Do(serve), join.On2(jobs, workers).Do(serve),
				jobs.Priority(cmp.Compare[int]), rule(jobs))
			for _, step := range []struct {
				to join.Source[int]
				v  int
			}{{jobs, first}, {audits, audit}, {jobs, useless}, {workers, 0}} {
				put(step.to, step.v)
				settle(t, selector)
			}
			assert.Equal(t, []int{first}, got, name)
		}
	}
}

func TestLimitOnASourceWithNoChannel(t *testing.T) {
	box, workers := join.Mailbox[int](), join.Mailbox[string]()
	var log []string
	selector := mustNew(t, box.Limit(2), join.On2(box, workers).Do(pairsInto[int, string](&log)),
		box.Closed(func() error { log = append(log, "closed"); return nil }))
	for v := range 4 {
		box.Put(v)
	}
	settle(t, selector)
	require.EqualValues(t, 2, selector.Stats().Sources[0].Received)

	workers.Put("a")
	workers.Close()
	err := selector.Run(t.Context())
	require.ErrorIs(t, err, join.ErrStalled)
	require.ErrorContains(t, err, "is at its Limit")
	require.EqualValues(t, 3, selector.Stats().Sources[0].Received)

	workers.Put("b")
	box.Close()
	require.NoError(t, selector.Run(t.Context()), "it is closed and has nothing queued, though it is at its Limit")
	assert.Equal(t, []string{"0 a", "1 b", "closed"}, log)
	assert.Equal(t, []int{2, 3}, peek(box))
}

func TestABlockedSendAsksDiscardWhenTheSelectorWakes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, out := join.Mailbox[int](), make(chan int)
		var cancelled atomic.Bool
		done := make(chan error)
		go func() {
			done <- join.Select(t.Context(), s.SendTo(out), s.Discard(func(n int) bool { return n == 1 && cancelled.Load() }))
		}()
		s.Put(1)
		synctest.Wait()
		cancelled.Store(true)
		s.Put(2)
		synctest.Wait()
		assert.Equal(t, 2, <-out)
		s.Close()
		require.NoError(t, <-done)
	})
}

func TestASendIsReportedThoughTheNextComparisonPanics(t *testing.T) {
	s, out, armed, sent := join.Values(5, 3, 8, 1, 9), make(chan int, 1), false, 0
	out <- 0
	selector := mustNew(t, s.SendTo(out), join.Watch(func(e join.Event) {
		if e.Kind == join.Sent {
			sent++
		}
	}), s.Priority(func(a, b int) int {
		if armed {
			panic("cmp")
		}
		return a - b
	}))
	settle(t, selector)
	<-out
	armed = true
	require.PanicsWithValue(t, "cmp", func() { _, _ = selector.Poll() })
	assert.Equal(t, 1, <-out)
	assert.Equal(t, 1, sent)
	assert.Equal(t, []int{5, 3, 8, 9}, peek(s))
}

func TestAValueThatIsDueByItsOwnStampExpiresThoughTheClockLags(t *testing.T) {
	for _, late := range []time.Duration{0, time.Hour} {
		var matched, expired []int
		s := join.Mailbox[int]()
		selector := mustNew(t,
			join.On(s).Do(into(&matched)),
			s.Stamp(second), s.Tolerate(join.Tolerance{Late: late}),
			s.ExpireAt(func(int) time.Time { return second(10) }, into(&expired)),
		)
		for _, stamp := range []int{9, 10, 11} {
			s.Put(stamp)
		}
		settle(t, selector)

		assert.Equal(t, []int{9}, matched)
		assert.Equal(t, []int{10, 11}, expired)
	}
}

// panicsOnCall returns a function that panics the nth time.
func panicsOnCall(n int) func() {
	return func() {
		if n--; n == 0 {
			panic("trap")
		}
	}
}

func TestAnArrivalThatMeetsAPanicHasItsTurnBeforeItsGroupGoes(t *testing.T) {
	var pairs, groups [][]int
	s, mayPanic := join.Mailbox[int](), panicsOnCall(3) // the events are two arrivals and a match
	selector := mustNew(t,
		join.On(join.Times(2, s)).Do(into(&pairs)),
		s.Stamp(second), s.Batch(9, time.Second, into(&groups)),
		join.Watch(func(join.Event) { mayPanic() }),
	)
	s.Put(5)
	s.Put(1) // its group is due at once
	require.PanicsWithValue(t, "trap", func() { settle(t, selector) })
	settle(t, selector)

	assert.Equal(t, [][]int{{5, 1}}, pairs)
	assert.Empty(t, groups)
}

func TestAStampThatPanicsOnceStillMovesTheClock(t *testing.T) {
	for call := 1; call <= 2; call++ {
		s, mayPanic := join.Mailbox[int](), panicsOnCall(call)
		stamp := func(v int) time.Time { mayPanic(); return time.Unix(int64(v), 0) }
		selector := mustNew(t, join.On(s).Do(ignore), s.Stamp(stamp), s.Tolerate(join.Tolerance{Ahead: time.Hour}))
		s.Put(5)
		require.PanicsWithValue(t, "trap", func() { settle(t, selector) })
		settle(t, selector)

		now, _ := selector.Clock()
		assert.Equal(t, time.Unix(5, 0), now)
	}
}

func TestAValueThatIsGoneAndOverdueExpiresUnderPriorityToo(t *testing.T) {
	var expired []int
	s := join.Mailbox[int]()
	selector := mustNew(t,
		join.On(s).Do(ignore), s.Priority(cmp.Compare[int]), s.Discard(func(int) bool { return true }),
		s.ExpireAt(func(int) time.Time { return time.Unix(1, 0) }, into(&expired)),
	)
	s.Put(1)
	settle(t, selector)
	s.PutNow(2)
	settle(t, selector)

	assert.Equal(t, []int{1, 2}, expired)
}
