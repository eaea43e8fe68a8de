package bench_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/actorkit"
	"github.com/joinery/joinery/join"
	"github.com/joinery/joinery/matchers"
)

// A growth sets up n values, sources or rules that its operation does not use.
type growth func(b *testing.B, n int) (operation func(i int))

// BenchmarkGrowth runs each operation at a size, and at ten times that.
func BenchmarkGrowth(b *testing.B) {
	for _, g := range []struct {
		name string
		size int
		growth
	}{
		{"token", 1000, token(false)}, {"tokenGuard", 1000, token(true)}, {"twoKeys", 2000, twoKeys},
		{"evict", 50_000, evictKeyed}, {"drain", 40_000, drainHalf()}, {"drainIndexed", 40_000, drainHalf(join.Using(matchers.Indexed))},
		{"lock", 5000, lock}, {"len", 5000, lenOfAs}, {"expireRules", 200, expireRules(false)}, {"stamps", 200, expireRules(true)},
		{"restart", 1000, restart}, {"batch", 10_000, keyedGroup(batchOfTwo)},
		{"group", 10_000, keyedGroup(everyBound)}, {"shuffled", 10_000, shuffledSession}, {"expireAt", 10_000, expireAt},
		{"lookup", 10_000, bigLookup}, {"gather", 10_000, bigGather}, {"priority", 10_000, bigPriority},
		{"concurrent", 10_000, heldBehind(eightAtOnce)}, {"byKey", 10_000, heldBehind(eightKeys)},
		{"heldGroups", 10_000, heldBehind(eightGroups)}, {"merge", 10_000, mergeAndSend},
	} {
		for scale := 1; scale <= 10; scale *= 10 {
			b.Run(fmt.Sprintf("case=%s/scale=%d", g.name, scale), func(b *testing.B) {
				operation := g.growth(b, g.size*scale)
				for i := 0; b.Loop(); i++ {
					operation(i)
				}
			})
		}
	}
	growInSize(b)
}

// running returns a function that runs a selector until its input ends, and checks
// that *hits has grown by a number. It has been run once already.
func running(b *testing.B, hits *int, cases ...join.Case) func(want int) {
	s, err := join.New(cases...)
	require.NoError(b, err)
	ctx := b.Context()
	require.NoError(b, s.Run(ctx))
	return func(want int) {
		*hits = 0
		if err := s.Run(ctx); err != nil || *hits != want {
			b.Fatalf("%d handlers ran, not %d: %v", *hits, want, err)
		}
	}
}

// waiting returns a source of n values with keys from first on.
func waiting(first, n int) join.Source[keyed] {
	s := join.By(join.Values[keyed](), keyOf)
	for i := range n {
		s.Put(keyed{key: first + i})
	}
	return s
}

func counting[A, B any](hits *int) func(A, B) error { return func(A, B) error { *hits++; return nil } }

func token(guarded bool) growth {
	return func(b *testing.B, n int) func(int) {
		orders, payments, workers, hits := waiting(-2*n, n), waiting(-n, n), join.Values[int](), 0
		pattern := join.On3(orders, payments, workers)
		if guarded {
			//joinvet:ignore The guard is what is measured.
			pattern = pattern.When(func(_, _ keyed, worker int) bool { return worker >= 0 })
		}
		run := running(b, &hits, pattern.Do(func(_, _ keyed, _ int) error { hits++; return nil }))
		return func(i int) {
			workers.Put(i)
			orders.Put(keyed{key: i})
			payments.Put(keyed{key: i})
			run(1)
		}
	}
}

func twoKeys(b *testing.B, n int) func(int) {
	second := func(v keyed) int64 { return int64(v.n) }
	as, bs, hits := join.By(waiting(0, 0), second), join.By(waiting(0, 0), second), 0
	for range n {
		as.Put(keyed{})
	}
	run := running(b, &hits, join.On2(as, bs).Do(counting[keyed, keyed](&hits)))
	return func(int) {
		as.Put(keyed{})
		bs.Put(keyed{})
		run(1)
	}
}

// replacing returns an operation that matches a random one of n keys and puts it back.
func replacing(n int, as, bs join.Source[keyed], run func(int)) func(int) {
	random := rand.New(rand.NewPCG(1, 2))
	return func(int) {
		v := keyed{random.IntN(n), random.IntN(n)}
		bs.Put(v)
		run(1)
		as.Put(v)
	}
}

func evictKeyed(b *testing.B, n int) func(int) {
	as, bs, hits := waiting(0, n), waiting(0, 0), 0
	return replacing(n, as, bs, running(b, &hits, join.On2(as, bs).Do(counting[keyed, keyed](&hits)), as.Evict(1_000_000, ignore)))
}

// drainHalf drains every second value when n/2 operations have put as many.
func drainHalf(using ...join.Case) growth {
	return func(b *testing.B, n int) func(int) {
		ns, hits := join.Values[int](), 0
		run := running(b, &hits, append(using, join.On2(ns, join.Values[int]()).Do(counting[int, int](&hits)), ns.Evict(1_000_000, ignore))...)
		return func(i int) {
			if ns.Put(i); i%n == n-1 {
				run(0)
				require.Len(b, ns.Where(func(n int) bool { return n%2 == 0 }).Drain(), n/2)
				require.Len(b, ns.Drain(), n/2)
			}
		}
	}
}

func lock(b *testing.B, n int) func(int) {
	type (
		acquire int
		release int
	)
	inbox := join.Mailbox[any]()
	acquires, releases, ctx := join.As[acquire](inbox), join.As[release](inbox), b.Context()
	for i := range n {
		inbox.Put(acquire(i))
	}
	return func(i int) {
		inbox.Put(acquire(n + i))
		err := join.Select(ctx, join.On(acquires).Do(func(a acquire) error {
			if inbox.Put(release(a)); int(a) != i {
				return context.Canceled
			}
			return join.Stop
		}))
		if err != nil || join.Select(ctx, join.On(releases).Do(func(release) error { return join.Stop })) != nil {
			b.Fatal("the lock went out of turn")
		}
	}
}

func lenOfAs(b *testing.B, n int) func(int) {
	inbox := join.Values[any]("one")
	for range n {
		inbox.Put(0)
	}
	texts := join.As[string](inbox)
	s, err := join.New(join.On(join.As[int](inbox)).Do(ignore))
	require.NoError(b, err)
	return func(int) {
		if inbox.Put(0); s.Next(context.Background()) != nil || texts.Len() != 1 {
			b.Fatal("a wrong length")
		}
	}
}

// expireRules has n sources with a value that waits under Expire, and one pair that matches.
func expireRules(stamped bool) growth {
	return func(b *testing.B, n int) func(int) {
		var cases []join.Case
		var sources []join.Source[keyed]
		for range n {
			s := join.By(join.Mailbox[keyed](), keyOf)
			s.Put(keyed{key: -1})
			if sources, cases = append(sources, s), append(cases, s.Expire(time.Hour, ignore)); stamped {
				cases = append(cases, s.Stamp(func(v keyed) time.Time { return time.Unix(0, int64(v.key)) }))
			}
		}
		s, err := join.New(append(cases, join.On2(sources[0], sources[1]).Do(func(_, _ keyed) error { return nil }))...)
		require.NoError(b, err)
		require.NoError(b, s.Next(b.Context()))
		return func(i int) {
			sources[0].Put(keyed{key: i})
			sources[1].Put(keyed{key: i})
			if ran, err := s.Poll(); !ran || err != nil {
				b.Fatal("no match: ", err)
			}
		}
	}
}

// restart has an actor fail n times in all, and then starts another.
func restart(b *testing.B, n int) func(int) {
	return func(i int) {
		if i%n != 0 {
			return
		}
		runs, err := actorkit.Spawn(b.Context(), failing(n), actorkit.Restart(math.MaxInt, time.Hour)).Wait(b.Context())
		require.NoError(b, err)
		require.Equal(b, n, runs)
	}
}

func failing(n int) func(context.Context, actorkit.Self[int]) (int, error) {
	runs := 0
	return func(context.Context, actorkit.Self[int]) (int, error) {
		if runs++; runs < n {
			return 0, context.Canceled
		}
		return runs, nil
	}
}

func batchOfTwo(s join.Source[keyed]) join.Case { return s.Batch(2, time.Hour, ignore) }

func everyBound(s join.Source[keyed]) join.Case {
	const never = 100 * 365 * 24 * time.Hour
	return s.Group(join.Grouping[keyed]{
		Count: 3, Weight: 2, Weigh: func(keyed) int { return 1 }, Wait: time.Hour, Gap: time.Hour, Window: never,
	}, ignore)
}

func keyedGroup(pairs func(join.Source[keyed]) join.Case) growth {
	return func(b *testing.B, n int) func(int) {
		s, random := join.By(join.Mailbox[keyed](), keyOf), rand.New(rand.NewPCG(1, 2))
		for i := range n + 1 {
			s.Put(keyed{key: i % n})
		}
		sel, err := join.New(pairs(s))
		require.NoError(b, err)
		require.NoError(b, sel.Next(b.Context()))
		s.Put(keyed{})
		return func(int) {
			v := keyed{key: random.IntN(n)}
			s.Put(v)
			if ran, err := sel.Poll(); !ran || err != nil {
				b.Fatal("no group: ", err)
			}
			s.Put(v)
		}
	}
}

// shuffledSession has n values of one key wait under a Gap, with their stamps in random order.
func shuffledSession(b *testing.B, n int) func(int) {
	s, random := join.Mailbox[int64](), rand.New(rand.NewPCG(1, 2))
	stamp := func() int64 { return random.Int64N(1e6) }
	for range n {
		s.Put(stamp())
	}
	sel, err := join.New(s.Stamp(func(at int64) time.Time { return time.Unix(at, 0) }), s.Tolerate(join.Tolerance{Late: 1e6 * time.Second}),
		s.Group(join.Grouping[int64]{Gap: time.Minute}, ignore), s.Evict(n, ignore))
	require.NoError(b, err)
	_, err = sel.Poll()
	require.NoError(b, err)
	return func(int) {
		s.Put(stamp())
		if ran, err := sel.Poll(); !ran || err != nil {
			b.Fatal("none was evicted: ", err)
		}
	}
}

func expireAt(b *testing.B, n int) func(int) {
	as, bs, hits, later := waiting(0, n), waiting(0, 0), 0, time.Now().Add(time.Hour)
	at := func(v keyed) time.Time { return later.Add(time.Duration(v.n)) }
	return replacing(n, as, bs, running(b, &hits, join.On2(as, bs).Do(counting[keyed, keyed](&hits)), as.ExpireAt(at, ignore)))
}

func bigLookup(b *testing.B, n int) func(int) {
	table, orders, hits := waiting(0, n), waiting(0, 0), 0
	return replacing(n, table, orders, running(b, &hits,
		join.On2(orders, join.Keep(table)).Do(counting[keyed, keyed](&hits)), table.EvictPerKey(1, ignore)))
}

func bigGather(b *testing.B, n int) func(int) {
	lines, ends, hits := waiting(0, n), waiting(0, 0), 0
	return replacing(n, lines, ends, running(b, &hits, join.On2(ends, join.Gather(lines)).Do(counting[keyed, []keyed](&hits))))
}

func bigPriority(b *testing.B, n int) func(int) {
	jobs, idle, hits, random := join.Values[keyed](), join.Values[int](), 0, rand.New(rand.NewPCG(1, 2))
	for range n {
		jobs.Put(keyed{key: random.IntN(n)})
	}
	run := running(b, &hits, join.On2(jobs, idle).Do(counting[keyed, int](&hits)), jobs.Priority(byKey))
	return func(i int) {
		jobs.Put(keyed{key: i + random.IntN(n)})
		idle.Put(0)
		run(1)
	}
}
