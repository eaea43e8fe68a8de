package join_test

// What a selector does with the values that wait when it starts.

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

// leave has the values that are queued on some sources wait there.
func leave[T any](t *testing.T, sources ...join.Source[T]) {
	t.Helper()
	var cases []join.Case
	for _, s := range sources {
		cases = append(cases, s.Closed(func() error { return nil }))
	}
	require.NoError(t, join.Select(t.Context(), cases...))
}

func TestRunningStateOnValuesThatWait(t *testing.T) {
	for name, result := range map[string]error{"one Select": nil, "a Select for each handler": join.Stop} {
		deposits, totals := join.Values(1, 2, 4), join.Values[int]()
		leave(t, deposits)
		for deposits.Len() > 0 {
			require.NoError(t, join.Select(t.Context(),
				join.On2(deposits, totals).Do(func(d, total int) error { totals.PutNow(total + d); return result }),
				join.On(deposits).Do(func(first int) error { totals.PutNow(first); return result })))
		}
		assert.Equal(t, []int{7}, totals.Drain(), name)
	}
}

func TestASendComesBetweenTwoValuesThatWait(t *testing.T) {
	s, out := join.Values(1, 2, 3), make(chan int, 3)
	leave(t, s)
	var evicted []int
	require.NoError(t, join.Select(t.Context(), s.SendTo(out), s.Evict(1, into(&evicted))))
	assert.Empty(t, evicted)
	assert.Len(t, out, 3)
}

func TestDeadlinesThatHavePassedRunInTheirOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, s := newTimeline(), join.From(filled(1, 2, 3))
		cases := []join.Case{join.By(s, even).Batch(9, time.Second, l.group), s.Expire(time.Minute, l.note("expired"))}
		settle(t, mustNew(t, cases...))
		time.Sleep(time.Hour)
		settle(t, mustNew(t, cases...))
		assert.Equal(t, []string{"1h0m0s [1 3]", "1h0m0s [2]"}, l.log)
	})
}

func TestWhatSuchADeadlinePutsMeetsTheValuesThatWait(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		holds, totals, refunds := join.From(filled(5)), join.Values(100), join.Values[int]()
		var log []string
		cases := []join.Case{
			holds.Expire(time.Second, func(n int) error { refunds.PutNow(n); return nil }),
			join.On2(refunds, totals).Do(pairsInto[int, int](&log)), join.On(refunds).Do(ignore),
		}
		settle(t, mustNew(t, cases...))
		time.Sleep(time.Hour)
		settle(t, mustNew(t, cases...))
		assert.Equal(t, []string{"5 100"}, log)
	})
}

func TestSourcesThatHaveSharedASelectorKeepOneOrder(t *testing.T) {
	a, b, c := join.Values[int](), join.Values(1, 2, 3), join.Values[int]()
	leave(t, a, b)
	leave(t, c, a) // which ties c to b as well
	idle := mustNew(t, c.Closed(func() error { return nil }))
	require.NoError(t, idle.Run(t.Context()))
	for i, s := range []join.Source[int]{a, b, c, a} {
		s.Put(4 + i)
		if s == c {
			require.NoError(t, idle.Run(t.Context()))
		} else {
			leave(t, s)
		}
	}
	var got []int
	require.NoError(t, join.Select(t.Context(), join.On(c).Do(into(&got)), join.On(a).Do(into(&got)), join.On(b).Do(into(&got))))
	assert.Equal(t, []int{1, 2, 3, 4, 5, 6, 7}, got)
}

func TestPutNowBetweenSelectsKeepsItsOrder(t *testing.T) {
	a, b := join.Values[int](), join.Values[int]()
	var got []int
	cases := []join.Case{join.On(a).Do(into(&got)), join.On(b).Do(into(&got))}
	require.NoError(t, join.Select(t.Context(), cases...))

	b.PutNow(1)
	a.PutNow(2)
	require.NoError(t, join.Select(t.Context(), cases...))
	assert.Equal(t, []int{1, 2}, got, "the sources have shared a selector")
}

func TestAPromotedValueStaysTheNewestWhenMemoryIsGivenBack(t *testing.T) {
	for _, n := range []int{1000, 20_000} {
		jobs, audits, workers := join.Values(-2, -1), join.Mailbox[int](), join.Mailbox[int]()
		var got []int
		serve := func(v, _ int) error { got = append(got, v); return nil }
		selector := mustNew(t, jobs.Priority(cmp.Compare[int]), join.On2(jobs, workers).Do(serve), join.On2(audits, workers).Do(serve))
		settle(t, selector)
		for v := range n {
			audits.Put(v)
		}
		settle(t, selector)
		for range n + 2 {
			workers.Put(0)
			settle(t, selector)
		}
		assert.Equal(t, slices.Concat([]int{-2}, count(n), []int{-1}), got)
	}
}

func TestValuesOfPutNowArriveInTheFirstCall(t *testing.T) {
	a, b := join.Values[int]().Named("a"), join.Values[int]().Named("b")
	var events []string
	selector := mustNew(t, join.On2(a, b).Do(ignore2).Named("pair"), join.Watch(func(e join.Event) { events = append(events, e.String()) }))
	a.PutNow(1)
	b.PutNow(2)
	require.NoError(t, selector.Run(t.Context()))
	assert.Equal(t, []string{"{arrived a [1]}", "{arrived b [2]}", "{matched pair [1 2]}"}, events)
	assert.EqualValues(t, 1, selector.Stats().Sources[1].Received)
}

func TestPeekMayRaceWithTheRevokingOfAnIdleSelector(t *testing.T) {
	for range 100 {
		a, b := join.Values(1), join.Values[int]()
		selector := mustNew(t, join.On(a).Do(func(int) error { b.PutNow(2); b.PutNow(3); return nil }), join.On(b).Do(ignore))
		require.NoError(t, selector.Next(t.Context()))
		var wg sync.WaitGroup
		wg.Go(func() { assert.Equal(t, []int{2, 3}, peek(b)) })
		leave(t, a)
		wg.Wait()
	}
}

func TestTwoOrdersBecomeOneWhenTheirSourcesMeet(t *testing.T) {
	a, b, c, d := join.Values(1, 2, 3), join.Values[int](), join.Values[int](), join.Values[int]()
	leave(t, a, b)
	leave(t, c, d)
	leave(t, c, b)
	d.PutNow(4)
	a.PutNow(5)
	var got []int
	require.NoError(t, join.Select(t.Context(), join.On(d).Do(into(&got)), join.On(a).Do(into(&got))))
	assert.Equal(t, []int{1, 2, 3, 4, 5}, got)
}

func TestWhatFollowsFromALateArrivalComesAfterTheValuesTakenOver(t *testing.T) {
	var pairs [][2]int
	numbers, late, partners := join.Mailbox[int](), join.Mailbox[int](), join.Mailbox[int]()
	cases := []join.Case{
		join.CatchUp(),
		join.On2(numbers, partners).Do(func(a, b int) error { return into(&pairs)([2]int{a, b}) }),
		late.ExpireAt(second, func(v int) error { numbers.PutNow(v); return nil }),
	}
	numbers.Put(1)
	settle(t, mustNew(t, cases...))

	next := mustNew(t, cases...)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	require.ErrorIs(t, next.Run(ctx), context.Canceled) // it takes the sources, and offers nothing yet
	late.PutNow(2)
	partners.Put(0)
	settle(t, next)

	assert.Equal(t, [][2]int{{1, 0}}, pairs)
}
