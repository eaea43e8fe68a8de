package join_test

import (
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

func (l *timeline) group(vs []int) error {
	l.log = append(l.log, fmt.Sprint(time.Since(l.start), " ", vs))
	return nil
}

// ticking returns a source that delivers each number at that second, and ends at 20.
func ticking(seconds ...int) join.Source[int] {
	box := join.Mailbox[int]()
	for _, n := range seconds {
		time.AfterFunc(time.Duration(n)*time.Second, func() { box.Put(n) })
	}
	time.AfterFunc(20*time.Second, box.Close)
	return box
}

func TestWhenGroupsGo(t *testing.T) {
	const wait = 2500 * time.Millisecond
	type rule func(join.Source[int], func([]int) error) join.Case
	for name, tt := range map[string]struct {
		rule
		want []string
	}{
		"Batch": {
			func(s join.Source[int], fn func([]int) error) join.Case { return s.Batch(3, wait, fn) },
			[]string{"3s [1 2 3]", "7.5s [5 7]", "15.5s [13]", "20s [18 19]"},
		},
		"Debounce": {
			func(s join.Source[int], fn func([]int) error) join.Case { return s.Debounce(4, wait, fn) },
			[]string{"5s [1 2 3 5]", "9.5s [7]", "15.5s [13]", "20s [18 19]"},
		},
		"keyed": {
			func(s join.Source[int], fn func([]int) error) join.Case {
				return join.By(s, even).Debounce(9, wait, fn)
			},
			[]string{"4.5s [2]", "9.5s [1 3 5 7]", "15.5s [13]", "20s [18]", "20s [19]"},
		},
	} {
		synctest.Test(t, func(t *testing.T) {
			l := newTimeline()
			require.NoError(t, join.Select(t.Context(), tt.rule(ticking(1, 2, 3, 5, 7, 13, 18, 19), l.group)))
			assert.Equal(t, tt.want, l.log, name)
		})
	}
}

func TestAGroupNeverExceedsItsSize(t *testing.T) {
	var got [][]int
	s := join.Values(count(101)...)
	selector := mustNew(t, s.Batch(3, time.Hour, into(&got)))
	require.NoError(t, selector.Run(t.Context()))
	require.Len(t, got, 34)
	assert.Equal(t, [][]int{{96, 97, 98}, {99, 100}}, got[32:])
	assert.EqualValues(t, 101, selector.Stats().Sources[0].Batched)
}

func TestGroupCommitTakesWhatHasPiledUp(t *testing.T) {
	var got [][]int
	ch := filled(1, 2, 3)
	settle(t, mustNew(t, join.From(ch).Batch(10, 0, func(vs []int) error {
		if got = append(got, vs); len(got) == 1 {
			sendAll(ch, 4, 5)
		}
		return nil
	})))
	assert.Equal(t, [][]int{{1, 2, 3}, {4, 5}}, got)
}

func TestResumingDoesNotRestartAGroupsWait(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, s := newTimeline(), join.From(filled(1, 2))
		settle(t, mustNew(t, s.Batch(5, 3*time.Second, l.group)))
		time.Sleep(2 * time.Second)
		require.NoError(t, mustNew(t, s.Batch(5, 3*time.Second, l.group), s.Expire(3*time.Second, l.note("expired"))).Next(t.Context()))
		assert.Equal(t, []string{"3s [1 2]"}, l.log, "and on a tie with Expire the group wins")
	})
}

func TestTheLastGroupsOfValuesWaitForTheEnd(t *testing.T) {
	var got [][]int
	in, results := join.From(chanOf(1, 2, 3)), join.Values[int]()
	s := mustNew(t, join.On(in).Do(func(v int) error { results.Put(v); return nil }),
		join.By(results, even).Batch(5, time.Hour, func(vs []int) error { got = append(got, vs); return join.Stop }))
	require.NoError(t, s.Run(t.Context()))
	assert.Equal(t, [][]int{{1, 3}}, got)
	require.NoError(t, s.Run(t.Context()))
	assert.Equal(t, [][]int{{1, 3}, {2}}, got)
}

func TestABatchAllocatesOnlyItsSlice(t *testing.T) {
	ch := make(chan int, 100)
	s := mustNew(t, join.From(ch).Batch(100, time.Hour, ignore))
	assert.LessOrEqual(t, testing.AllocsPerRun(20, func() {
		for v := range 100 {
			ch <- v
		}
		if err := s.Next(t.Context()); err != nil {
			t.Error(err)
		}
	}), 1.0)
}

func TestExpireAt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, box := newTimeline(), join.Mailbox[int]()
		for _, n := range []int{9, 3, 0, -1, 1} {
			box.Put(n)
		}
		time.AfterFunc(time.Minute, box.Close)
		require.NoError(t, join.Select(t.Context(), box.Where(func(n int) bool { return n != 0 }).Expire(5*time.Second, l.note("waited")),
			box.ExpireAt(func(n int) time.Time {
				if n == 0 {
					return time.Time{}
				}
				return l.start.Add(time.Duration(n) * time.Second).Round(0)
			}, l.note("due"))))
		assert.Equal(t, []string{"0s due -1", "1s due 1", "3s due 3", "5s waited 9"}, l.log)
		assert.Equal(t, []int{0}, peek(box))
	})
}

func TestCatchUpAnswersARequestWhoseResponseCameInTime(t *testing.T) {
	for want, setting := range map[string]join.Case{"2s timed out 2": join.NoSetting, "2s answered 2": join.CatchUp()} {
		synctest.Test(t, func(t *testing.T) {
			l, responseCh := newTimeline(), make(chan int)
			requests, responses := join.By(join.Values(3, 2, 1), self), join.By(join.From(responseCh), self)
			time.AfterFunc(time.Millisecond, func() { sendAll(responseCh, 1, 2); close(responseCh) })
			require.NoError(t, join.Select(t.Context(), setting, requests.Where(even).Expire(time.Second, l.note("timed out")),
				join.On2(requests, responses).Do(func(n, _ int) error {
					if n == 1 {
						time.Sleep(2*time.Second - time.Millisecond)
						return nil
					}
					return l.note("answered")(n)
				})))
			assert.Equal(t, []string{want}, l.log)
		})
	}
}

func TestCatchUpCannotStarveADeadline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, busy, lonely, out := newTimeline(), filled(1, 2), join.Values(7), make(chan int)
		time.AfterFunc(1500*time.Millisecond, func() { l.log = append(l.log, fmt.Sprint("sent ", <-out)) })
		require.NoError(t, join.Select(t.Context(), join.CatchUp(), lonely.SendTo(out),
			join.On(join.From(busy)).Do(func(n int) error { time.Sleep(2 * time.Second); busy <- n; return nil }),
			lonely.Expire(time.Second, func(n int) error { _ = l.note("expired")(n); return join.Stop })))
		assert.Equal(t, []string{"8s expired 7"}, l.log, "after the channel's length plus one, and never sent late")
		close(out)
	})
}
