package durable_test

// The tests of natsjoin show that a join goes on rightly. These fix what it relies on.

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/joinery/joinery/internal/durable"
	"github.com/joinery/joinery/join"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestAJoinOnItsOwnClock(t *testing.T) {
	j := durable.New[string]("log", func() int64 { return 0 })
	var seen []join.EventKind
	require.NoError(t, j.Build([]join.Case{
		join.On(join.Times(2, join.By(j.Events, func(s string) string { return s }))).Do(func([]string) error { return nil }),
		j.Events.Expire(100*time.Nanosecond, func(string) error { return nil }),
		join.Watch(func(e join.Event) { seen = append(seen, e.Kind) }),
	}, durable.Times{Now: 50}))
	poll := func(kind join.EventKind, taken ...uint64) {
		t.Helper()
		ran, err := j.Poll()
		require.NoError(t, err)
		require.Equal(t, kind != "", ran)
		why, got := j.Handling()
		require.Equal(t, kind, why)
		require.ElementsMatch(t, taken, got)
		require.ElementsMatch(t, taken, j.Gone())
		require.True(t, j.Resumable())
	}
	j.Restore(7, "a", 10)
	j.Restore(8, "b", 20)
	poll("")
	require.EqualValues(t, 110, j.Wakeup())

	j.Feed(9, "a", 60)
	require.True(t, j.Blocked())
	poll(join.Matched, 7, 9)
	require.False(t, j.Blocked())
	j.Advance(119)
	poll("")
	j.Advance(120)
	poll(join.Expired, 8)
	require.Equal(t, durable.Times{Now: 120}, j.Times())
	require.Equal(t, []join.EventKind{join.Arrived, join.Arrived, join.Arrived, join.Matched, join.Expired}, seen)
}

func TestASuspectAndARefusal(t *testing.T) {
	j := durable.New[*int]("log", func() int64 { return 0 })
	positive := j.Events.Where(func(n *int) bool { return *n > 0 })
	require.ErrorAs(t, j.Build([]join.Case{positive.SendTo(make(chan *int))}, durable.Times{}), new(durable.Refusal))
	require.NoError(t, j.Build([]join.Case{join.On(positive).Do(func(*int) error { return nil })}, durable.Times{}))
	j.Feed(3, nil, 1)
	require.Panics(t, func() { _, _ = j.Poll() })
	require.EqualValues(t, 3, j.Suspect())
}
