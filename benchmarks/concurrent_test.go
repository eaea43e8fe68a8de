package benchmarks

import (
	"context"
	"hash/maphash"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/destel/rill"
	"github.com/sourcegraph/conc/pool"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/joinery/joinery/join"
)

const (
	workers  = 8
	keys     = 1000
	capacity = 1024
)

type job struct{ key, n int }

func (j job) Key() int { return j.key }

// jobOf spreads the jobs over the keys, in no simple order.
func jobOf(i int) job { return job{int(uint32(i)*2654435761>>8) % keys, i} }

// A runner handles the jobs of a channel on eight goroutines, until it closes.
type runner struct {
	name string
	run  func(jobs <-chan job, handle func(job) error) error
}

var unordered = []runner{
	{"errgroup", func(jobs <-chan job, handle func(job) error) error {
		var g errgroup.Group
		g.SetLimit(workers)
		for j := range jobs {
			g.Go(func() error { return handle(j) })
		}
		return g.Wait()
	}},
	{"conc", func(jobs <-chan job, handle func(job) error) error {
		p := pool.New().WithMaxGoroutines(workers).WithErrors()
		for j := range jobs {
			p.Go(func() error { return handle(j) })
		}
		return p.Wait()
	}},
	{"rill", func(jobs <-chan job, handle func(job) error) error {
		return rill.ForEach(rill.FromChan(jobs, nil), workers, handle)
	}},
	{"join", func(jobs <-chan job, handle func(job) error) error {
		return join.Select(context.Background(), join.On(join.From(jobs)).Do(handle).Concurrent(workers))
	}},
}

// byKey has the peers lock a mutex for each key. That keeps a key's handlers apart, though not in order.
func byKey() (all []runner) {
	for _, r := range unordered[:3] {
		all = append(all, runner{r.name, func(jobs <-chan job, handle func(job) error) error {
			locks := make([]sync.Mutex, keys)
			return r.run(jobs, func(j job) error {
				locks[j.key].Lock()
				defer locks[j.key].Unlock()
				return handle(j)
			})
		}})
	}
	return append(all, runner{"hash", byHash(0)}, runner{"hashBuffered", byHash(capacity)}, runner{"queues", byQueues}, runner{"join", func(jobs <-chan job, handle func(job) error) error {
		return join.Select(context.Background(), join.On(join.By(join.From(jobs), job.Key)).Do(handle).ConcurrentByKey(workers))
	}})
}

// byHash gives each goroutine the keys of one hash, through a channel of some capacity.
func byHash(capacity int) func(<-chan job, func(job) error) error {
	return func(jobs <-chan job, handle func(job) error) error {
		var g errgroup.Group
		var shards [workers]chan job
		for i := range shards {
			shard := make(chan job, capacity)
			shards[i] = shard
			g.Go(func() error {
				for j := range shard {
					if err := handle(j); err != nil {
						return err
					}
				}
				return nil
			})
		}
		seed := maphash.MakeSeed()
		for j := range jobs {
			shards[maphash.Comparable(seed, j.key)%workers] <- j
		}
		for _, shard := range shards {
			close(shard)
		}
		return g.Wait()
	}
}

// byQueues has a queue for each key that is busy, so that it holds up no other.
func byQueues(jobs <-chan job, handle func(job) error) error {
	var g errgroup.Group
	var mu sync.Mutex
	behind, ready := map[int][]job{}, make(chan job, capacity)
	next := func(key int) (j job, ok bool) {
		mu.Lock()
		defer mu.Unlock()
		queue := behind[key]
		if len(queue) == 0 {
			delete(behind, key)
			return j, false
		}
		behind[key] = queue[1:]
		return queue[0], true
	}
	for range workers {
		g.Go(func() error {
			for j := range ready {
				for more := true; more; j, more = next(j.key) {
					if err := handle(j); err != nil {
						return err
					}
				}
			}
			return nil
		})
	}
	for j := range jobs {
		mu.Lock()
		queue, busy := behind[j.key]
		if busy {
			queue = append(queue, j)
		}
		behind[j.key] = queue
		mu.Unlock()
		if !busy {
			ready <- j
		}
	}
	close(ready)
	return g.Wait()
}

// feed has a live producer send n values on a new channel.
func feed[T any](n, capacity int, nth func(int) T) <-chan T {
	ch := make(chan T, capacity)
	go func() {
		defer close(ch)
		for i := range n {
			ch <- nth(i)
		}
	}()
	return ch
}

// BenchmarkConcurrent has handlers that do nothing but count. An operation is a job.
func BenchmarkConcurrent(b *testing.B) {
	for _, c := range []struct {
		order   string
		runners []runner
	}{{"none", unordered}, {"key", byKey()}} {
		for _, r := range c.runners {
			b.Run("order="+c.order+"/impl="+r.name, func(b *testing.B) {
				b.ReportAllocs()
				var handled atomic.Int64
				require.NoError(b, r.run(feed(b.N, capacity, jobOf), func(job) error {
					handled.Add(1)
					return nil
				}))
				require.EqualValues(b, b.N, handled.Load())
			})
		}
	}
}

// BenchmarkBusyKey sends a burst of jobs that take a millisecond, every second of which has one key.
// It reports how long those of the other keys wait for their handlers. An operation is a burst.
func BenchmarkBusyKey(b *testing.B) {
	const burst = 1000
	for _, r := range byKey() {
		b.Run("impl="+r.name, func(b *testing.B) {
			var waits []time.Duration
			for b.Loop() {
				start, waited := time.Now(), make([]time.Duration, burst/2)
				jobs := feed(burst, capacity, func(i int) job { return job{i % 2 * i, i} })
				require.NoError(b, r.run(jobs, func(j job) error {
					if j.key != 0 {
						waited[j.n/2] = time.Since(start)
					}
					time.Sleep(time.Millisecond)
					return nil
				}))
				waits = append(waits, waited...)
			}
			slices.Sort(waits)
			require.Positive(b, waits[0])
			b.ReportMetric(float64(waits[len(waits)/2]), "p50-ns")
			b.ReportMetric(float64(waits[len(waits)*99/100]), "p99-ns")
		})
	}
}
