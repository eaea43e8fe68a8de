package join_test

// Each test here has the right answer for a place where rules meet.

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

func TestFaultPutBehindWhileIsOverlooked(t *testing.T) {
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

func TestFaultStatsClockRunsOnAfterTheEnd(t *testing.T) {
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

func TestFaultClockStandsWhileBlocked(t *testing.T) {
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

func TestFaultOtherwiseKeepsAPanickingValueFromExpiring(t *testing.T) {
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

func TestFaultOldestOverlooksANamedDeadline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, deadline := join.Mailbox[int](), time.Now().Add(time.Minute)
		selector := mustNew(t, s.Expire(time.Hour, ignore), s.ExpireAt(func(int) time.Time { return deadline }, ignore))
		s.Put(1)
		settle(t, selector)

		time.Sleep(time.Second)
		assert.Equal(t, time.Second, selector.Stats().Sources[0].Oldest)
	})
}

func TestFaultCatchUpMissesACloseBehindAPut(t *testing.T) {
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

func TestFaultPutNowBetweenSelectsLosesItsOrder(t *testing.T) {
	a, b := join.Values[int](), join.Values[int]()
	var got []int
	cases := []join.Case{join.On(a).Do(into(&got)), join.On(b).Do(into(&got))}
	require.NoError(t, join.Select(t.Context(), cases...))

	b.PutNow(1)
	a.PutNow(2)
	require.NoError(t, join.Select(t.Context(), cases...))
	assert.Equal(t, []int{1, 2}, got, "the sources have shared a selector")
}
