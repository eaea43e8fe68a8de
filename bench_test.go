package joinery_test

// The benchmarks of join.Select against hand-written loops. The rest are in
// internal/bench, and docs/benchmarks.md has their results.

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/internal/bench"
	"github.com/joinery/joinery/internal/bench/workload"
	"github.com/joinery/joinery/join"
)

var (
	selectLoop = bench.Contender{Name: "select", Make: (*workload.Payments).SelectLoop}
	tunedLoop  = bench.Contender{Name: "tuned", Make: (*workload.Payments).TunedLoop}
	joinRun    = bench.Contender{Name: "join", Make: (*workload.Payments).Join}
)

// BenchmarkKeyed is a three-way keyed join. An operation is one match.
func BenchmarkKeyed(b *testing.B) {
	compare(b, selectLoop, tunedLoop, joinRun, bench.Contender{Name: "next", Make: (*workload.Payments).JoinNext})
}

// BenchmarkTimeout is BenchmarkKeyed with a timeout on every value.
func BenchmarkTimeout(b *testing.B) {
	compare(b,
		bench.Contender{Name: "select", Make: (*workload.Payments).TickerLoop},
		bench.Contender{Name: "tuned", Make: (*workload.Payments).TunedTickerLoop},
		bench.Contender{Name: "timers", Make: (*workload.Payments).TimerLoop},
		bench.Contender{Name: "join", Make: (*workload.Payments).JoinExpire})
}

// BenchmarkWatched is BenchmarkKeyed with an event for each arrival and each match.
func BenchmarkWatched(b *testing.B) {
	compare(b,
		bench.Contender{Name: "select", Make: (*workload.Payments).WatchedLoop},
		bench.Contender{Name: "tuned", Make: (*workload.Payments).TunedWatchedLoop},
		bench.Contender{Name: "join", Make: (*workload.Payments).JoinWatch})
}

// BenchmarkOneSlot joins nothing. An operation is three values.
func BenchmarkOneSlot(b *testing.B) {
	compare(b,
		bench.Contender{Name: "select", Make: (*workload.Payments).PlainSelect},
		bench.Contender{Name: "tuned", Make: (*workload.Payments).TunedSelect},
		bench.Contender{Name: "join", Make: (*workload.Payments).OneSlot},
		bench.Contender{Name: "next", Make: (*workload.Payments).OneSlotNext})
}

func compare(b *testing.B, contenders ...bench.Contender) {
	for _, feed := range []string{"backlog", "live", "narrow", "unbuffered"} {
		for _, c := range contenders {
			b.Run(fmt.Sprintf("feed=%s/impl=%s", feed, c.Name), func(b *testing.B) {
				switch feed {
				case "backlog":
					r := bench.NewRig(b, c, bench.Batch)
					r.Backlog(func(i int) { r.Send(i, i, i) })
				case "live":
					bench.NewRig(b, c, 1024).Live()
				case "narrow":
					bench.NewRig(b, c, 16).Live()
				default:
					bench.NewRig(b, c, 0).Live()
				}
			})
		}
	}
}

// BenchmarkLatency times rounds from the first send to the handler's answer,
// beside twice as many busy goroutines as cores.
func BenchmarkLatency(b *testing.B) {
	for _, c := range []bench.Contender{selectLoop, tunedLoop, joinRun} {
		b.Run("impl="+c.Name, func(b *testing.B) {
			var wg sync.WaitGroup
			var stop atomic.Bool
			for range 2 * runtime.GOMAXPROCS(0) {
				wg.Go(func() {
					for !stop.Load() {
					}
				})
			}
			r, answers := &bench.Rig{Payments: workload.NewPayments(1)}, make(chan int, 1)
			r.Paid = func(q workload.Request, _ workload.Merchant, _ workload.Customer) error { answers <- q.ID; return nil }
			ctx, cancel := context.WithCancel(b.Context())
			wg.Go(func() { _ = c.Make(r.Payments)(ctx) })
			defer func() { cancel(); stop.Store(true); wg.Wait() }()

			rounds := make([]time.Duration, max(b.N, 50_000))
			for i := range rounds {
				start := time.Now()
				if r.Send(i, i, i); <-answers != i {
					b.Fatal("a wrong match")
				}
				rounds[i] = time.Since(start)
			}
			slices.Sort(rounds)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(rounds[len(rounds)/2]), "p50-ns")
			b.ReportMetric(float64(rounds[len(rounds)*99/100]), "p99-ns")
		})
	}
}

// BenchmarkWaiting keeps many keys waiting. Each operation completes a random
// one and begins another. The contender "map" only looks such keys up.
func BenchmarkWaiting(b *testing.B) {
	for _, n := range []int{1000, 10_000, 200_000, 1_000_000} {
		for _, c := range []bench.Contender{selectLoop, tunedLoop, joinRun} {
			var r *bench.Rig
			var keys []int
			random := rand.New(rand.NewPCG(3, 4))
			b.Run(fmt.Sprintf("keys=%d/impl=%s", n, c.Name), func(b *testing.B) {
				if r == nil {
					r = bench.NewRig(b, c, n+bench.Batch+1)
					for range n {
						keys = append(keys, random.Int())
						r.Requests <- workload.Request{ID: keys[len(keys)-1]}
						r.Merchants <- workload.Merchant{ID: keys[len(keys)-1]}
					}
					r.Send(-1, -1, -1)
					r.Await(1)
					runtime.GC()
				}
				r.B = b
				b.ReportAllocs()
				r.Backlog(func(int) {
					old, key := &keys[random.IntN(n)], random.Int()
					r.Send(key, key, *old)
					*old = key
				})
			})
		}
		b.Run(fmt.Sprintf("keys=%d/impl=map", n), func(b *testing.B) { lookUp(b, n) })
	}
}

func lookUp(b *testing.B, n int) {
	random, m := rand.New(rand.NewPCG(3, 4)), map[int]workload.Request{}
	keys, wanted := make([]int, n), make([]int, bench.Batch)
	for i := range keys {
		keys[i] = random.Int()
		m[keys[i]] = workload.Request{Cents: 1}
	}
	bench.InBatches(b, func(i int) { wanted[i%bench.Batch] = keys[random.IntN(n)] }, func(n int) {
		for _, key := range wanted[:n] {
			if m[key].Cents != 1 {
				b.Fatal("a key is missing")
			}
		}
	})
}

// BenchmarkPatterns has two-slot patterns on one source. An operation is a value.
func BenchmarkPatterns(b *testing.B) {
	for _, tt := range []struct {
		name     string
		patterns int
		shared   bool
	}{{"5", 5, false}, {"200", 200, false}, {"200shared", 200, true}} {
		b.Run("patterns="+tt.name, func(b *testing.B) {
			box, matches := join.Values[workload.Tagged](), 0
			cases, traffic := workload.ManyPatterns(box, tt.patterns, tt.shared, func(_, _ workload.Tagged) error { matches++; return nil })
			s, err := join.New(cases...)
			require.NoError(b, err)
			bench.InBatches(b, func(i int) { box.Put(traffic[i%len(traffic)]) }, func(int) { require.NoError(b, s.Run(b.Context())) })
			require.Equal(b, b.N/2, matches)
		})
	}
}
