package join_test

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

func TestConservationUnderRacingCancelClosePutAndPanic(t *testing.T) {
	onEveryMatcher(t, func(t *testing.T, using join.Case) {
		const n = 40
		for round := range 150 {
			ch, box := make(chan int, round%3), join.Mailbox[int]()
			a, b := join.By(join.From(ch), func(v int) int { return v % 5 }), join.By(box, func(v int) int { return v % 5 })
			ctx, cancel := context.WithCancel(t.Context())
			var wg sync.WaitGroup
			wg.Go(func() {
				for v := range n {
					if ch <- v; v == round%n {
						cancel()
					}
				}
				close(ch)
			})
			wg.Go(func() {
				for v := range n {
					if box.Put(n + v); v == round%7 {
						box.Close()
					}
					runtime.Gosched()
				}
			})

			var got []int
			var calls atomic.Int64
			sometimes := func(period int64) {
				if n := calls.Add(1); n%period == 0 && n < 500 {
					panic("sometimes")
				}
			}
			s := mustNew(t, using,
				join.On2(a.Where(func(int) bool { sometimes(61); return true }), b).
					When(func(x, y int) bool { sometimes(17); return (x+y)%3 != 0 }).
					Do(func(x, y int) error { got = append(got, x, y); sometimes(5); return nil }),
				b.Evict(9, into(&got)), a.Expire(100*time.Microsecond, into(&got)))
			wg.Go(func() { assert.LessOrEqual(t, s.Stats().Sources[0].Received, int64(n)) })
			for ended := false; !ended; ctx = t.Context() {
				func() {
					defer func() { _ = recover() }()
					ended = s.Run(ctx) == nil
				}()
			}
			wg.Wait()
			cancel()
			got = slices.Concat(got, a.Drain(), b.Drain())
			slices.Sort(got)
			require.Equal(t, count(2*n), got, "round %d", round)
		}
	})
}

func TestWhatAPanicLeaves(t *testing.T) {
	onEveryMatcher(t, func(t *testing.T, using join.Case) {
		boom := func(int) bool { panic("boom") }
		for name, tt := range map[string]struct {
			build func(s join.Source[int]) join.Case
			left  []int
		}{
			"filter": {func(s join.Source[int]) join.Case { return join.On(s.Where(boom)).Do(ignore) }, []int{1, 2, 3}},
			"key":    {func(s join.Source[int]) join.Case { return join.On(join.Times(2, join.By(s, boom))).Do(ignore) }, []int{1, 2, 3}},
			"guard": {func(s join.Source[int]) join.Case {
				//joinvet:ignore It must panic in a guard.
				return join.On2(s, s).When(func(a, _ int) bool { return boom(a) }).Do(ignore2)
			}, []int{1, 2, 3}},
			"discard": {func(s join.Source[int]) join.Case { return s.Discard(boom) }, []int{1, 2, 3}},
			"handler": {func(s join.Source[int]) join.Case {
				return join.On2(s, s).Do(func(int, int) error { panic("boom") })
			}, []int{3}},
			"one-slot handler": {func(s join.Source[int]) join.Case {
				return join.On(s).Do(func(int) error { panic("boom") })
			}, []int{2, 3}},
			"rule": {func(s join.Source[int]) join.Case { return s.Evict(1, func(int) error { panic("boom") }) }, []int{2, 3}},
		} {
			s := join.From(chanOf(1, 2, 3))
			assert.PanicsWithValue(t, "boom", func() { _ = join.Select(t.Context(), using, tt.build(s)) }, name)
			var left []int
			require.NoError(t, join.Select(t.Context(), using, join.On(s).Do(into(&left))))
			assert.Equal(t, tt.left, left, name)
		}
	})
}

func TestCancelCutsASearchShort(t *testing.T) {
	onEveryMatcher(t, func(t *testing.T, using join.Case) {
		all := join.Values[any]()
		for i := range 30 {
			all.Put(i)
			all.Put(int64(i))
		}
		all.Put("go")
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		var calls atomic.Int64
		fired := 0
		s := mustNew(t, using, join.On3(join.As[int](all), join.As[int64](all), join.As[string](all)).
			When(func(a int, b int64, _ string) bool { calls.Add(1); cancel(); return a == 29 && b == 29 }).
			Do(func(int, int64, string) error { fired++; return nil }))
		require.Equal(t, context.Canceled, s.Run(ctx))
		assert.LessOrEqual(t, calls.Load(), int64(runtime.GOMAXPROCS(0)))
		assert.Equal(t, 61, all.Len())

		require.NoError(t, s.Run(t.Context()))
		assert.Equal(t, 1, fired, "the search is taken up again")
	})
}

func TestRivalSelectorsNeverShareAValue(t *testing.T) {
	const n = 2000
	a, b := join.Values(count(n)...), join.Values(count(n)...)
	var got []int // guarded by the ownership of the sources
	var wg sync.WaitGroup
	for i := range 3 {
		first, second := a, b
		if i == 1 {
			first, second = b, a
		}
		s := mustNew(t, join.On2(first, second).Do(func(x, y int) error { got = append(got, x, y); return nil }))
		wg.Go(func() {
			for err := error(nil); !errors.Is(err, join.ErrClosed); {
				if err = s.Next(t.Context()); err != nil && !errors.Is(err, join.ErrClosed) {
					assert.ErrorIs(t, err, join.ErrBusy)
					runtime.Gosched()
				}
			}
		})
	}
	wg.Wait()
	require.Len(t, got, 2*n)
	assert.True(t, slices.IsSorted(got))
}
