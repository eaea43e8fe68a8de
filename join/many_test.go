package join_test

// The joins that are not one to one.

import (
	"cmp"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

func TestAKeptHeaderJoinsLinesUntilItExpires(t *testing.T) {
	onEveryMatcher(t, func(t *testing.T, using join.Case) {
		synctest.Test(t, func(t *testing.T) {
			l, headers, lines := newTimeline(), join.By(join.Values(0), even), join.Mailbox[int]()
			time.AfterFunc(20*time.Second, func() { lines.Put(20) })
			time.AfterFunc(40*time.Second, func() { lines.Put(40); lines.Close() })
			require.NoError(t, join.Select(t.Context(), using, headers.Expire(30*time.Second, l.note("expired")),
				join.On2(join.Keep(headers), join.By(lines, even)).Do(func(_, line int) error { return l.note("line")(line) })))
			assert.Equal(t, []string{"20s line 20", "30s expired 0"}, l.log)
			assert.Equal(t, []int{40}, peek(lines))
		})
	})
}

func TestEarlierLinesAllJoinAcrossAStop(t *testing.T) {
	onEveryMatcher(t, func(t *testing.T, using join.Case) {
		var got []int
		all := join.Values[any](2, 1, 4, 6, "", 8)
		pattern := join.On2(join.Keep(join.By(join.As[string](all), func(string) bool { return true })), join.By(join.As[int](all), even)).
			Do(func(_ string, line int) error { got = append(got, line); return join.Stop })
		for range 5 {
			require.NoError(t, join.Select(t.Context(), using, pattern))
		}
		assert.Equal(t, []int{2, 4, 6, 8}, got)
		assert.Equal(t, []any{1, ""}, peek(all))
	})
}

func TestGatherCostsOnlyWhatItGathers(t *testing.T) {
	onEveryMatcher(t, func(t *testing.T, using join.Case) {
		const keys = 200
		all, calls := join.Values[any](), 0
		for line := range 3 * keys {
			all.Put(line)
		}
		all.Put(int64(7))
		all.Put(int64(7))
		var log []string
		require.NoError(t, join.Select(t.Context(), using, join.On2(
			join.By(join.As[int64](all), func(end int64) int { return int(end) }),
			join.Gather(join.By(join.As[int](all), func(line int) int { calls++; return line % keys })),
		).Do(pairsInto[int64, []int](&log))))
		assert.Equal(t, []string{"7 [7 207 407]", "7 []"}, log)
		assert.Equal(t, 3*keys, calls)
	})
}

func TestPriorityTakesALogarithmicNumberOfComparisons(t *testing.T) {
	onEveryMatcher(t, func(t *testing.T, using join.Case) {
		const n = 1024
		jobs, workers, calls := join.Values[int](), join.Values[int](), 0
		for i := range n {
			jobs.PutNow(i * 389 % n)
			workers.Put(i)
		}
		var got []int
		require.NoError(t, join.Select(t.Context(), using, jobs.Priority(func(a, b int) int { calls++; return cmp.Compare(a, b) }),
			join.On2(jobs, workers).Do(func(job, _ int) error { return into(&got)(job) })))
		assert.Equal(t, count(n), got)
		assert.Less(t, calls, 30*n)
	})
}

func TestNoInputOvertakesPutNow(t *testing.T) {
	sum, deposits := join.Values[int](), join.From(chanOf(1, 2, 3))
	sum.PutNow(0)
	require.NoError(t, join.Select(t.Context(),
		join.On2(sum, deposits).Do(func(total, n int) error { sum.PutNow(total + n); return nil }),
		join.On(deposits).Do(func(n int) error { return fmt.Errorf("%d found no account", n) })))
	assert.Equal(t, []int{6}, peek(sum))
}

func TestWatchTellsWhatLeavesFromWhatStays(t *testing.T) {
	var events []string
	all, out := join.Values[any](1, 2, "header", true, 1.5, 2.5, int8(1)).Named("all"), make(chan int8, 1)
	require.NoError(t, join.Select(t.Context(),
		join.On3(join.Gather(join.As[int](all)), join.Keep(join.As[string](all)), join.As[bool](all)).
			Do(func([]int, string, bool) error { return nil }).Named("end"),
		join.As[float64](all).Batch(2, time.Hour, ignore), join.As[int8](all).SendTo(out),
		join.Watch(func(e join.Event) {
			if e.Kind != join.Arrived {
				events = append(events, e.String())
			}
		})))
	assert.Equal(t, []string{"{matched end [4 1 2] [3]}", "{batched all [5 6]}", "{sent all [7]}"}, events)
}
