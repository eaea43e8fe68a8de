package join_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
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

// groupsOf returns the groups of some values, which are their own stamps in seconds.
func groupsOf(t *testing.T, g join.Grouping[int], late time.Duration, stamps ...int) (groups [][]int) {
	s := join.From(chanOf(stamps...))
	require.NoError(t, join.Select(t.Context(), s.Stamp(second), s.Tolerate(join.Tolerance{Late: late}), s.Group(g, into(&groups))))
	return groups
}

func TestTheStampsDecideWhoBelongsTogether(t *testing.T) {
	const bound = 30 * time.Second
	type bounds = join.Grouping[int]
	for name, tt := range map[string]struct {
		bounds
		late   time.Duration
		stamps []int
		want   [][]int
	}{
		"a gap":                     {bounds{Gap: bound}, 15 * time.Second, []int{0, 40}, [][]int{{0}, {40}}},
		"a gap before a late value": {bounds{Gap: bound}, 15 * time.Second, []int{1000, 0}, [][]int{{0}, {1000}}},
		"a gap that is bridged":     {bounds{Gap: bound}, time.Hour, []int{0, 40, 99, 20}, [][]int{{0, 40, 20}, {99}}},
		"a wait":                    {bounds{Wait: bound}, time.Hour, []int{0, 10, 40, 69, 70}, [][]int{{0, 10}, {40, 69}, {70}}},
		"windows":                   {bounds{Window: bound}, time.Hour, []int{31, 29, -1, 59, 0}, [][]int{{-1}, {29, 0}, {31, 59}}},
		"a count takes the first":   {bounds{Count: 3, Gap: bound}, time.Hour, []int{41, 0, 40, 42, 43}, [][]int{{0}, {41, 40, 42}, {43}}},
		"a weight cuts by stamp":    {bounds{Weight: 10, Weigh: self[int]}, time.Hour, []int{7, 2, 3}, [][]int{{2, 3}, {7}}},
	} {
		assert.Equal(t, tt.want, groupsOf(t, tt.bounds, tt.late, tt.stamps...), name)
	}
}

func TestWeights(t *testing.T) {
	for name, tt := range map[string]struct {
		bound   int
		weights []int
		want    [][]int
	}{
		"reached":        {10, []int{4, 6, 0, 1}, [][]int{{4, 6}, {0, 1}}},
		"exceeded":       {10, []int{4, 5, 2, 9}, [][]int{{4, 5}, {2}, {9}}},
		"too heavy":      {10, []int{0, 11, 1}, [][]int{{0}, {11}, {1}}},
		"negative":       {10, []int{9, -5, 1, 1}, [][]int{{9, -5, 1}, {1}}},
		"a sum too high": {math.MaxInt, []int{math.MaxInt - 1, math.MaxInt, 1}, [][]int{{math.MaxInt - 1}, {math.MaxInt}, {1}}},
	} {
		var got [][]int
		g := join.Grouping[int]{Weight: tt.bound, Weigh: self[int]}
		require.NoError(t, join.Select(t.Context(), join.Values(tt.weights...).Group(g, into(&got))))
		assert.Equal(t, tt.want, got, name)
	}
}

func TestWindowsOnTheWallClock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		time.Sleep(time.Second) // so that the windows do not begin with the selector
		l, s, sums := newTimeline(), ticking(1, 3, 4, 8, 11), join.Mailbox[int]()
		window := join.Grouping[int]{Window: 5 * time.Second}
		runFor(t, time.Minute, s.Group(window, func(vs []int) error { sums.PutNow(-len(vs)); return l.group(vs) }), sums.Group(window, l.group))
		assert.Equal(t, []string{"4s [1 3]", "9s [-2]", "9s [4 8]", "14s [-2]", "14s [11]", "19s [-1]"}, l.log)
	})
}

func TestOneWindowFeedsAnother(t *testing.T) {
	stamps := []int{1, 12, 15, 55, 61, 125, 3600, 3615}
	for name, events := range map[string]func() join.Source[int]{
		"a channel": func() join.Source[int] { return join.From(chanOf(stamps...)) },
		"Values":    func() join.Source[int] { return join.Values(stamps...) },
	} {
		for _, late := range []time.Duration{0, time.Minute, 24 * time.Hour} {
			var got [][]int
			s, firsts := events(), join.Values[int]()
			require.NoError(t, join.Select(t.Context(), s.Stamp(second), firsts.Stamp(second), s.Tolerate(join.Tolerance{Late: late}),
				s.Group(join.Grouping[int]{Window: 10 * time.Second}, func(vs []int) error { firsts.PutNow(vs[0]); return nil }),
				firsts.Group(join.Grouping[int]{Window: time.Minute}, into(&got)),
				firsts.Expire(5*time.Minute, func(n int) error { return fmt.Errorf("%d has expired", n) })))
			assert.Equal(t, [][]int{{1, 12, 55}, {61}, {125}, {3600, 3615}}, got, "%s, late by %v", name, late)
		}
	}
}

func TestWhatAWindowPutsMatchesNoValueWhoseTimeIsUp(t *testing.T) {
	all, sums := join.Values(0, 21, 1000), join.Values[int]()
	rates := all.Where(func(n int) bool { return n == 21 })
	var log []string
	var expired []int
	require.NoError(t, join.Select(t.Context(), all.Stamp(second), all.Tolerate(join.Tolerance{Late: time.Minute}),
		all.Where(even).Group(join.Grouping[int]{Window: 10 * time.Second}, func(vs []int) error { sums.PutNow(vs[0]); return nil }),
		join.On2(sums, rates).Do(pairsInto[int, int](&log)), rates.Expire(time.Minute, into(&expired))))
	assert.Empty(t, log)
	assert.Equal(t, []int{21}, expired)
}

func TestDiscardIsAskedBeforeAGroupGoes(t *testing.T) {
	s, gone := join.Mailbox[int](), map[int]bool{}
	var got [][]int
	selector := mustNew(t, s.Batch(3, time.Hour, into(&got)), s.Discard(func(n int) bool { return gone[n] }))
	s.Put(1)
	s.Put(2)
	settle(t, selector)
	gone[1] = true
	s.Put(3)
	s.Put(4)
	settle(t, selector)
	gone[4] = true
	s.Close()
	require.NoError(t, selector.Run(t.Context()))
	assert.Equal(t, [][]int{{2, 3}}, got, "a short group goes, and an empty one does not")
	assert.EqualValues(t, 2, selector.Stats().Sources[0].Discarded)
}

func TestAGroupMayHaveValuesOnBothClocks(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, s := newTimeline(), join.From(filled(100, 1, 0, 3))
		runFor(t, time.Hour, s.Where(even).Stamp(second), s.Tolerate(join.Tolerance{Late: time.Hour}), s.Batch(9, time.Second, l.group))
		assert.Equal(t, []string{"1s [1 0 3]"}, l.log, "the wall deadline takes the first group of each")
	})
}

// Many values of one key wait in no order, and some leave by a match, which may open a gap.
func TestGroupsOfManyShuffledStamps(t *testing.T) {
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 0))
		const gap, wait = 9, 100
		s, removals := join.Mailbox[int](), join.Mailbox[int]()
		var got [][]int
		selector := mustNew(t, s.Stamp(second), s.Tolerate(join.Tolerance{Late: time.Hour}),
			s.Group(join.Grouping[int]{Gap: gap * time.Second, Wait: wait * time.Second}, into(&got)),
			join.On2(join.By(s, self[int]), join.By(removals, self[int])).Do(ignore2))
		var waiting []int
		for _, stamp := range random.Perm(2000)[:600] {
			s.Put(stamp)
			waiting = append(waiting, stamp)
			if random.IntN(3) == 0 {
				i := random.IntN(len(waiting))
				removals.Put(waiting[i])
				waiting = slices.Delete(waiting, i, i+1)
			}
			settle(t, selector)
		}
		s.Put(1e6)
		settle(t, selector)

		var want [][]int
		for sorted := slices.Sorted(slices.Values(waiting)); len(sorted) > 0; {
			n := 1
			for n < len(sorted) && sorted[n]-sorted[n-1] < gap && sorted[n]-sorted[0] < wait {
				n++
			}
			want = append(want, only(waiting, func(stamp int) bool { return slices.Contains(sorted[:n], stamp) }))
			sorted = sorted[n:]
		}
		require.Equal(t, want, got, "seed %d", seed)
	}
}
