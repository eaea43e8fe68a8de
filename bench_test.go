package joinery_test

// The benchmarks of join.Select against hand-written loops. The other bench files
// have the rest, and docs/benchmarks.md has their results.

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

	"github.com/joinery/joinery/internal/bench/workload"
	"github.com/joinery/joinery/join"
)

type contender struct {
	name string
	make func(*workload.Payments) workload.Consumer
}

var (
	selectLoop = contender{"select", (*workload.Payments).SelectLoop}
	tunedLoop  = contender{"tuned", (*workload.Payments).TunedLoop}
	joinRun    = contender{"join", (*workload.Payments).Join}
)

// BenchmarkKeyed is a three-way keyed join. An operation is one match.
func BenchmarkKeyed(b *testing.B) {
	compare(b, selectLoop, tunedLoop, joinRun, contender{"next", (*workload.Payments).JoinNext})
}

// BenchmarkTimeout is BenchmarkKeyed with a timeout on every value.
func BenchmarkTimeout(b *testing.B) {
	compare(b, contender{"select", (*workload.Payments).TickerLoop}, contender{"tuned", (*workload.Payments).TunedTickerLoop},
		contender{"timers", (*workload.Payments).TimerLoop}, contender{"join", (*workload.Payments).JoinExpire})
}

// BenchmarkOneSlot joins nothing. An operation is three values.
func BenchmarkOneSlot(b *testing.B) {
	compare(b, contender{"select", (*workload.Payments).PlainSelect}, contender{"tuned", (*workload.Payments).TunedSelect},
		contender{"join", (*workload.Payments).OneSlot}, contender{"next", (*workload.Payments).OneSlotNext})
}

func compare(b *testing.B, contenders ...contender) {
	for _, feed := range []string{"backlog", "live", "narrow", "unbuffered"} {
		for _, c := range contenders {
			b.Run(fmt.Sprintf("feed=%s/impl=%s", feed, c.name), func(b *testing.B) {
				switch feed {
				case "backlog":
					r := newRig(b, c, batch)
					r.backlog(func(i int) { r.send(i, i, i) })
				case "live":
					newRig(b, c, 1024).live()
				case "narrow":
					newRig(b, c, 16).live()
				default:
					newRig(b, c, 0).live()
				}
			})
		}
	}
}

// batch is how many values a backlog holds at its start.
const batch = 8192

// A rig counts and checks the matches of one contender.
type rig struct {
	*workload.Payments
	b       *testing.B
	consume workload.Consumer
	left    int
}

func newRig(b *testing.B, c contender, capacity int) *rig {
	r := &rig{Payments: workload.NewPayments(capacity), b: b}
	r.Paid = func(q workload.Request, m workload.Merchant, c workload.Customer) error {
		if q.ID != m.ID || q.ID != c.ID {
			b.Errorf("a wrong match: %v %v %v", q, m, c)
		}
		if r.left--; r.left == 0 {
			return join.Stop
		}
		return nil
	}
	r.consume = c.make(r.Payments)
	b.ReportAllocs()
	return r
}

func (r *rig) send(request, merchant, customer int) {
	r.Requests <- workload.Request{ID: request}
	r.Merchants <- workload.Merchant{ID: merchant}
	r.Customers <- workload.Customer{ID: customer}
}

func (r *rig) await(matches int) {
	r.left = matches
	if err := r.consume(r.b.Context()); err != nil || r.left != 0 {
		r.b.Errorf("%d matches are missing: %v", r.left, err)
	}
}

// inBatches times run alone, for b.N operations in all.
func inBatches(b *testing.B, fill func(i int), run func(n int)) {
	b.ResetTimer()
	for done := 0; done < b.N; done += batch {
		n := min(batch, b.N-done)
		b.StopTimer()
		for i := range n {
			fill(done + i)
		}
		b.StartTimer()
		run(n)
	}
}

func (r *rig) backlog(fill func(i int)) { inBatches(r.b, fill, r.await) }

func produce[T any](wg *sync.WaitGroup, ch chan<- T, n int, value func(id int) T) {
	wg.Go(func() {
		for id := range n {
			ch <- value(id)
		}
	})
}

func (r *rig) live() {
	var wg sync.WaitGroup
	r.b.ResetTimer()
	produce(&wg, r.Requests, r.b.N, func(id int) workload.Request { return workload.Request{ID: id} })
	produce(&wg, r.Merchants, r.b.N, func(id int) workload.Merchant { return workload.Merchant{ID: id} })
	produce(&wg, r.Customers, r.b.N, func(id int) workload.Customer { return workload.Customer{ID: id} })
	r.await(r.b.N)
	wg.Wait()
}

// BenchmarkLatency times rounds from the first send to the handler's answer,
// beside twice as many busy goroutines as cores.
func BenchmarkLatency(b *testing.B) {
	for _, c := range []contender{selectLoop, tunedLoop, joinRun} {
		b.Run("impl="+c.name, func(b *testing.B) {
			var wg sync.WaitGroup
			var stop atomic.Bool
			for range 2 * runtime.GOMAXPROCS(0) {
				wg.Go(func() {
					for !stop.Load() {
					}
				})
			}
			r, answers := &rig{Payments: workload.NewPayments(1)}, make(chan int, 1)
			r.Paid = func(q workload.Request, _ workload.Merchant, _ workload.Customer) error { answers <- q.ID; return nil }
			ctx, cancel := context.WithCancel(b.Context())
			wg.Go(func() { _ = c.make(r.Payments)(ctx) })
			defer func() { cancel(); stop.Store(true); wg.Wait() }()

			rounds := make([]time.Duration, max(b.N, 50_000))
			for i := range rounds {
				start := time.Now()
				if r.send(i, i, i); <-answers != i {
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
		for _, c := range []contender{selectLoop, tunedLoop, joinRun} {
			var r *rig
			var keys []int
			random := rand.New(rand.NewPCG(3, 4))
			b.Run(fmt.Sprintf("keys=%d/impl=%s", n, c.name), func(b *testing.B) {
				if r == nil {
					r = newRig(b, c, n+batch+1)
					for range n {
						keys = append(keys, random.Int())
						r.Requests <- workload.Request{ID: keys[len(keys)-1]}
						r.Merchants <- workload.Merchant{ID: keys[len(keys)-1]}
					}
					r.send(-1, -1, -1)
					r.await(1)
					runtime.GC()
				}
				r.b = b
				b.ReportAllocs()
				r.backlog(func(int) {
					old, key := &keys[random.IntN(n)], random.Int()
					r.send(key, key, *old)
					*old = key
				})
			})
		}
		b.Run(fmt.Sprintf("keys=%d/impl=map", n), func(b *testing.B) { lookUp(b, n) })
	}
}

func lookUp(b *testing.B, n int) {
	random, m := rand.New(rand.NewPCG(3, 4)), map[int]workload.Request{}
	keys, wanted := make([]int, n), make([]int, batch)
	for i := range keys {
		keys[i] = random.Int()
		m[keys[i]] = workload.Request{Cents: 1}
	}
	inBatches(b, func(i int) { wanted[i%batch] = keys[random.IntN(n)] }, func(n int) {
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
			inBatches(b, func(i int) { box.Put(traffic[i%len(traffic)]) }, func(int) { require.NoError(b, s.Run(b.Context())) })
			require.Equal(b, b.N/2, matches)
		})
	}
}
