package join_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

// A selector that nobody watches may skip work, but must run the same handlers at the same
// times and show the same figures. The backlogs here are far longer than the model can bear.
func TestWatchingChangesNoOutcome(t *testing.T) {
	type source = join.Source[any]
	parity := func(n int) int { return n % 3 }
	for name, cases := range map[string]func(a, b source, note func(...any) error) []join.Case{
		"keyed": func(a, b source, note func(...any) error) []join.Case {
			return []join.Case{join.On2(join.By(join.As[int](a), parity), join.By(join.As[int](b), parity)).
				Do(func(x, y int) error { return note(x, y) })}
		},
		"expiring": func(a, b source, note func(...any) error) []join.Case {
			xs, ys := join.By(join.As[int](a), parity), join.By(join.As[int](b), parity)
			return []join.Case{
				join.On2(xs, ys).Do(func(x, y int) error { time.Sleep(time.Millisecond); return note(x, y) }),
				xs.Where(func(n int) bool { return n%2 == 0 }).Expire(20*time.Millisecond, func(x int) error { return note(x) }),
				b.Expire(time.Second, func(y any) error { return note(y) }), a.Limit(500),
			}
		},
		"one source": func(a, _ source, note func(...any) error) []join.Case {
			ints := join.By(join.As[int](a), parity)
			return []join.Case{
				join.On2(ints, join.By(join.As[uint](a), func(n uint) int { return parity(int(n)) })).Do(func(x int, y uint) error { return note(x, y) }),
				join.On(ints.Where(func(n int) bool { return n%7 == 0 })).Do(func(x int) error { return note(x) }),
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			compareWatched(t, cases, func(n int) any { return []any{n, n, uint(n)}[n*7/5%3] })
		})
	}
	for _, limit := range []int{4, 1000} {
		t.Run(fmt.Sprint("batch with limit ", limit), func(t *testing.T) {
			compareWatched(t, func(a, _ join.Source[int], note func(...any) error) []join.Case {
				return []join.Case{a.Batch(40, 3*time.Second, func(ns []int) error { return note(ns) }), a.Limit(limit)}
			}, func(n int) int { return n })
		})
	}
}

func compareWatched[T any](t *testing.T, cases func(a, b join.Source[T], note func(...any) error) []join.Case, nth func(int) T) {
	run := func(seed uint64, extra ...join.Case) (log []string) {
		synctest.Test(t, func(t *testing.T) {
			random, start, n := rand.New(rand.NewPCG(seed, 0)), time.Now(), 0
			channels := [2]chan T{make(chan T, 1<<13), make(chan T, 1<<13)}
			sources := [2]join.Source[T]{join.From(channels[0]), join.From(channels[1])}
			note := func(vs ...any) error { log = append(log, fmt.Sprint(time.Since(start), vs)); return nil }
			var s *join.Selector
			for step := range 100 {
				i := random.IntN(2)
				switch op := random.IntN(10); {
				case step == 0 || op == 0:
					s = mustNew(t, append(cases(sources[0], sources[1], note), extra...)...)
				case op == 1:
					some := random.IntN(3)
					_ = note(sources[i].Where(func(v T) bool { return len(fmt.Sprint(v, some))%2 == some }).Drain())
				case op == 2:
					n++
					sources[i].PutNow(nth(n))
				case op < 7:
					for range random.IntN(60) {
						n++
						channels[i] <- nth(n)
					}
				default:
					ctx, cancel := context.WithTimeout(t.Context(), time.Duration(random.IntN(2000))*time.Millisecond+1) // never at a deadline
					require.ErrorIs(t, s.Run(ctx), context.DeadlineExceeded)
					cancel()
					_ = note(s.Stats(), slices.Collect(sources[0].Peek()), slices.Collect(sources[1].Peek()))
				}
			}
		})
		return log
	}
	for seed := range uint64(20) {
		want := run(seed, join.Watch(func(join.Event) {}))
		require.NotEmpty(t, want)
		require.Equal(t, want, run(seed), "seed %d", seed)
	}
}
