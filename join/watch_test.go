package join_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

func TestWatchSeesEveryWayToLeave(t *testing.T) {
	ns := join.Values(-1, 0, 1, 2, 4, 6).Named("n")
	odds := ns.Where(func(n int) bool { return n > 0 && !even(n) })
	evens := ns.Where(func(n int) bool { return n > 0 && even(n) })
	var log []string
	s := mustNew(t,
		join.On2(evens, odds).Do(func(int, int) error { log = append(log, "handler"); return nil }),
		ns.Discard(func(n int) bool { return n < 0 }), ns.Otherwise(ignore), evens.Evict(1, ignore),
		join.Watch(func(e join.Event) { log = append(log, fmt.Sprint(e)) }))
	require.NoError(t, s.Run(t.Context()))
	require.Equal(t, []int{6}, ns.Drain())
	assert.Equal(t, []string{
		"{arrived n [1]}", "{discarded n [1]}", "{arrived n [2]}", "{otherwise n [2]}",
		"{arrived n [3]}", "{arrived n [4]}", "{matched n & n [4 3]}", "handler",
		"{arrived n [5]}", "{arrived n [6]}", "{evicted n [5]}", "{drained n [6]}",
	}, log)

	_, err := join.New(join.On(ns).Do(ignore), join.Watch(nil))
	assert.ErrorContains(t, err, "case 2: Watch has a nil argument")
}

func TestClockFrom(t *testing.T) {
	at := func(n int) time.Time { return time.Unix(int64(n), 0) }
	ns := join.Values(80, 95)
	var expired []int
	from := func(n int) *join.Selector {
		return mustNew(t, ns.Stamp(at), ns.Expire(10*time.Second, into(&expired)), join.ClockFrom(at(n)))
	}
	clockAfter := func(s *join.Selector) time.Time {
		require.NoError(t, s.Run(t.Context()))
		now, started := s.Clock()
		require.True(t, started)
		return now
	}
	assert.Equal(t, at(100), clockAfter(from(100)))
	assert.Equal(t, []int{80}, expired)
	assert.Equal(t, at(100), clockAfter(from(50)), "the clock never goes back")
	ns.Put(110)
	assert.Equal(t, at(110), clockAfter(from(50)))
	assert.Equal(t, []int{80, 95}, expired)
}
