package join_test

import (
	"fmt"
	"io"
	"math"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

func latest[T any](_, arrival T) T { return arrival }

func TestAResultKeepsItsTurnToBeSent(t *testing.T) {
	box, out := join.By(join.Mailbox[string](), initial).Named("box"), make(chan string, 1)
	var events []string
	s := mustNew(t, box.SendTo(out), box.Merge(sum), join.Watch(func(e join.Event) { events = append(events, e.String()) }))
	for _, v := range []string{"a1", "a2", "b1", "a3"} {
		box.Put(v)
	}
	settle(t, s)
	assert.Equal(t, []string{"a2a3", "b1"}, peek(box))
	assert.Equal(t, "{merged box [4]}", events[len(events)-1])
	assert.Equal(t, join.SourceStats{Name: "box", Received: 4, Waiting: 2, Sent: 1, Merged: 1}, s.Stats().Sources[0])
	for _, want := range []string{"a1", "a2a3", "b1"} {
		assert.Equal(t, want, <-out)
		settle(t, s)
	}
}

func TestValuesOfPutNowAndOfAnEarlierSelectorMerge(t *testing.T) {
	ns, ticks := join.Values(1, 2), join.Values(true)
	require.NoError(t, join.Select(t.Context(), ns.Evict(9, ignore)))
	ns.PutNow(4)
	require.NoError(t, join.Select(t.Context(), ns.Merge(sum), join.On(ticks).Do(func(bool) error {
		ns.PutNow(8)
		return nil
	})))
	assert.Equal(t, []int{15}, ns.Drain())
}

func TestMergeAndTime(t *testing.T) {
	type source = join.Source[int]
	for name, test := range map[string]struct {
		rule func(s source, start time.Time, tell func(any) error) join.Case
		want []string
	}{
		"Expire runs on": {func(s source, _ time.Time, tell func(any) error) join.Case {
			return s.Expire(3*time.Second, func(n int) error { return tell(n) })
		}, []string{"9 at 3s", "1 at 7s"}},
		"Wait runs on": {func(s source, _ time.Time, tell func(any) error) join.Case {
			return s.Batch(9, 3*time.Second, func(ns []int) error { return tell(ns) })
		}, []string{"[9] at 3s", "[1] at 7s"}},
		"Gap starts again": {func(s source, _ time.Time, tell func(any) error) join.Case {
			return s.Debounce(9, 3*time.Second, func(ns []int) error { return tell(ns) })
		}, []string{"[1] at 7s"}},
		"ExpireAt is asked again, also for a time that has passed": {func(s source, start time.Time, tell func(any) error) join.Case {
			at := func(n int) time.Time { return start.Add(time.Duration(n) * time.Second) }
			return s.ExpireAt(at, func(n int) error { return tell(n) })
		}, []string{"1 at 4s"}},
	} {
		for _, resumes := range []bool{false, true} {
			synctest.Test(t, func(t *testing.T) {
				box, start := join.Mailbox[int](), time.Now()
				var got []string
				cases := []join.Case{box.Merge(latest), test.rule(box, start, func(v any) error {
					got = append(got, fmt.Sprint(v, " at ", time.Since(start)))
					return nil
				})}
				s := mustNew(t, cases...)
				for _, v := range []int{3, 0, 9, 0, 1, 0, 0, 0, 0, 0} {
					if resumes {
						s = mustNew(t, cases...)
					}
					if v != 0 {
						box.Put(v)
					}
					settle(t, s)
					time.Sleep(time.Second)
				}
				assert.Equal(t, test.want, got, name)
			})
		}
	}
}

func TestDiscardIsAskedAboutBothValues(t *testing.T) {
	box, gone := join.Mailbox[int](), map[int]bool{2: true}
	s := mustNew(t, box.Merge(sum), box.Discard(func(n int) bool { return gone[n] }))
	box.Put(1)
	box.Put(2)
	settle(t, s)
	gone[1] = true
	box.Put(4)
	box.Put(8)
	settle(t, s)
	assert.Equal(t, []int{12}, box.Drain())
}

func TestAResultThatBreaksTheContractLosesNothing(t *testing.T) {
	type source = join.Source[int]
	tens := func(n int) int8 { return int8(n / 10) }
	for want, cases := range map[string]func(s source) []join.Case{
		`case 1 "add" (Merge on int): the result has another key of type int8`: func(s source) []join.Case {
			return []join.Case{join.By(s, tens).Merge(sum).Named("add")}
		},
		"case 2 (Merge on int): the result has another key of type int8": func(s source) []join.Case {
			return []join.Case{join.By(s, tens).EvictPerKey(9, ignore), s.Merge(sum)}
		},
		"the filters of evens do not": func(s source) []join.Case {
			return []join.Case{s.Merge(sum), join.On2(s.Where(even).Named("evens"), join.Values[bool]()).Do(ignore2)}
		},
	} {
		s := join.Values(5, 7)
		selector := mustNew(t, cases(s)...)
		for range 2 {
			require.ErrorContains(t, selector.Run(t.Context()), want)
			assert.Equal(t, []int{5, 7}, peek(s))
		}
		assert.Equal(t, []int{5, 7}, s.Drain())
		require.NoError(t, selector.Run(t.Context()))
	}

	s := join.Values(5, 7)
	assert.Panics(t, func() { _ = join.Select(t.Context(), s.Merge(func(_, _ int) int { panic("no") })) })
	assert.Equal(t, []int{5, 7}, s.Drain())

	errs := join.Values(io.EOF, io.EOF)
	err := join.Select(t.Context(), join.As[any](errs).Merge(func(_, _ any) any { return 1 }))
	require.ErrorContains(t, err, "the result is no error")
	assert.Equal(t, 2, errs.Len())
}

func TestAResultMayHaveAnotherDynamicType(t *testing.T) {
	box := join.Values[any]("a1", 'b', "c1")
	keyed := join.By(box, func(v any) rune {
		if s, ok := v.(string); ok {
			return rune(s[0])
		}
		return v.(rune)
	})
	s := mustNew(t, keyed.Merge(latest))
	require.NoError(t, s.Run(t.Context()))
	assert.Equal(t, 2, join.As[string](box).Len())
	box.Put("b2")
	require.NoError(t, s.Run(t.Context()))
	assert.Zero(t, join.As[rune](box).Len())
	assert.Equal(t, []string{"a1", "b2", "c1"}, join.As[string](box).Drain())
}

func TestNaNMergesWithNothing(t *testing.T) {
	fs := join.By(join.Values(math.NaN(), math.NaN(), 1, 1), self)
	require.NoError(t, join.Select(t.Context(), fs.Merge(latest)))
	assert.Equal(t, 3, fs.Len())
}
