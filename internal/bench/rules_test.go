package bench_test

// The rules that stand for a loop that people write often, beside that loop.

import (
	"container/heap"
	"context"
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/internal/bench"
	"github.com/joinery/joinery/join"
)

type keyed struct{ key, n int }

func keyOf(v keyed) int { return v.key }

// BenchmarkRules has a backlog. An operation is a look-up, a group of eight lines with
// its end, or a job that goes in and one that comes out.
func BenchmarkRules(b *testing.B) {
	runContest(b, "lookup", lookup)
	runContest(b, "gather", gathering)
	runContest(b, "priority", priorityQueue)
}

func lookup(left *countdown) contest {
	const rows = 1000
	orderCh, customerCh, table := make(chan keyed, bench.Batch), make(chan keyed), map[int]keyed{}
	orders, customers := join.By(join.From(orderCh), keyOf), join.By(join.From(customerCh), keyOf)
	for i := range rows {
		table[i] = keyed{i, 1}
		customers.PutNow(table[i])
	}
	enrich := func(_, customer keyed) error {
		if customer.n != 1 {
			return context.Canceled
		}
		return left.hit()
	}
	c := overTwo(orderCh, func(o keyed) error { return enrich(o, table[o.key]) },
		customerCh, func(c keyed) error { table[c.key] = c; return nil }, nil)
	c.cases = []join.Case{join.On2(orders, join.Keep(customers)).Do(enrich), customers.EvictPerKey(1, ignore)}
	c.fill = func(i int) { orderCh <- keyed{key: i * 7 % rows} }
	return c
}

func gathering(left *countdown) contest {
	const size = 8
	type end int
	ch, byKey := make(chan any, (size+1)*bench.Batch), map[int][]keyed{}
	done := func(_ end, lines []keyed) error {
		if len(lines) != size {
			return context.Canceled
		}
		return left.hit()
	}
	c := over(ch, func(v any) error {
		if line, ok := v.(keyed); ok {
			byKey[line.key] = append(byKey[line.key], line)
			return nil
		}
		e := v.(end)
		lines := byKey[int(e)]
		delete(byKey, int(e))
		return done(e, lines)
	})
	all := join.From(ch)
	ends, lines := join.By(join.As[end](all), func(e end) int { return int(e) }), join.By(join.As[keyed](all), keyOf)
	c.cases = []join.Case{join.On2(ends, join.Gather(lines)).Do(done)}
	c.fill = func(i int) {
		for range size {
			ch <- keyed{key: i}
		}
		ch <- end(i)
	}
	return c
}

type jobHeap []keyed

func (h jobHeap) Len() int { return len(h) }
func (h jobHeap) Less(i, j int) bool {
	return h[i].key < h[j].key || h[i].key == h[j].key && h[i].n < h[j].n
}
func (h jobHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *jobHeap) Push(v any)   { *h = append(*h, v.(keyed)) }

func (h *jobHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

func byKey(a, b keyed) int { return a.key - b.key }

// priorityQueue keeps about 10,000 jobs waiting.
func priorityQueue(left *countdown) contest {
	const waiting = 10_000
	jobCh, idleCh, random := make(chan keyed, bench.Batch), make(chan struct{}, bench.Batch), rand.New(rand.NewPCG(1, 2))
	jobs, queue := join.From(jobCh), new(jobHeap)
	job := func(i int) keyed { return keyed{i + random.IntN(4*waiting), i} }
	for i := range waiting {
		j := job(i - waiting)
		heap.Push(queue, j)
		jobs.PutNow(j)
	}
	c := overTwo(jobCh, func(j keyed) error { heap.Push(queue, j); return nil },
		idleCh, func(struct{}) error { heap.Pop(queue); return left.hit() }, nil)
	c.cases = []join.Case{
		join.On2(jobs, join.From(idleCh)).Do(func(keyed, struct{}) error { return left.hit() }),
		jobs.Priority(byKey),
	}
	c.fill = func(i int) {
		select {
		case jobCh <- job(i):
		default: // some of the last batch are still there
		}
		idleCh <- struct{}{}
	}
	return c
}

func ignore[T any](T) error { return nil }

// unboundedByHand is the usual loop, with a slice for a queue.
func unboundedByHand(ctx context.Context, in <-chan int, out chan<- int, tuned bool) error {
	var queue []int
	for in != nil || len(queue) > 0 {
		if tuned && len(queue) > 0 {
			select {
			case out <- queue[0]:
				queue = queue[1:]
				continue
			default:
			}
		}
		if tuned && ctx.Err() == nil {
			select {
			case v, ok := <-in:
				if ok {
					queue = append(queue, v)
				} else {
					in = nil
				}
				continue
			default:
			}
		}
		var to chan<- int
		var next int
		if len(queue) > 0 {
			to, next = out, queue[0]
		}
		select {
		case v, ok := <-in:
			if ok {
				queue = append(queue, v)
			} else {
				in = nil
			}
		case to <- next:
			queue = queue[1:]
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// BenchmarkUnbounded passes values from a producer to a consumer. An operation is a value.
func BenchmarkUnbounded(b *testing.B) {
	impls := map[string]func(context.Context, <-chan int, chan<- int) error{
		"select": func(ctx context.Context, in <-chan int, out chan<- int) error {
			return unboundedByHand(ctx, in, out, false)
		},
		"tuned": func(ctx context.Context, in <-chan int, out chan<- int) error {
			return unboundedByHand(ctx, in, out, true)
		},
		"join": func(ctx context.Context, in <-chan int, out chan<- int) error {
			return join.Select(ctx, join.From(in).SendTo(out))
		},
	}
	for feed, capacity := range map[string]int{"live": 1024, "unbuffered": 0} {
		for impl, pass := range impls {
			b.Run("feed="+feed+"/impl="+impl, func(b *testing.B) {
				in, out := make(chan int, capacity), make(chan int, capacity)
				var wg sync.WaitGroup
				b.ReportAllocs()
				wg.Go(func() {
					defer close(in)
					for i := range b.N {
						in <- i
					}
				})
				var err error
				wg.Go(func() { defer close(out); err = pass(b.Context(), in, out) })
				next := 0
				for v := range out {
					if next++; v != next-1 {
						b.Fatal("out of order")
					}
				}
				wg.Wait()
				require.NoError(b, err)
				require.Equal(b, b.N, next)
			})
		}
	}
}
