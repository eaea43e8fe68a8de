package benchmarks

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

// BenchmarkMerge passes counts from a live producer to a live reader, and adds up those of a key that
// wait. An operation is a value of the producer.
func BenchmarkMerge(b *testing.B) {
	for _, f := range []struct {
		name    string
		in, out int
	}{{"live", capacity, capacity}, {"slow", capacity, 0}, {"unbuffered", 0, 0}} {
		for _, c := range []struct {
			name string
			pass func(ctx context.Context, in <-chan job, out chan<- job) error
		}{{"select", mergeByHand(false)}, {"tuned", mergeByHand(true)}, {"join", mergeByJoin}} {
			b.Run("feed="+f.name+"/impl="+c.name, func(b *testing.B) {
				b.ReportAllocs()
				in := feed(b.N, f.in, func(i int) job { return job{jobOf(i).key, 1} })
				out, total := make(chan job, f.out), make(chan int)
				go func() {
					sum := 0
					for j := range out {
						sum += j.n
					}
					total <- sum
				}()
				require.NoError(b, c.pass(b.Context(), in, out))
				close(out)
				require.Equal(b, b.N, <-total)
			})
		}
	}
}

func mergeByJoin(ctx context.Context, in <-chan job, out chan<- job) error {
	counts := join.By(join.From(in), job.Key)
	return join.Select(ctx, counts.SendTo(out), counts.Merge(func(a, b job) job { return job{a.key, a.n + b.n} }))
}

// mergeByHand has a map and a queue of its keys. If it is tuned, it blocks only when it can neither send nor receive.
func mergeByHand(tuned bool) func(context.Context, <-chan job, chan<- job) error {
	return func(ctx context.Context, in <-chan job, out chan<- job) error {
		counts := map[int]int{}
		var queue []int
		sent := func() {
			delete(counts, queue[0])
			queue = queue[1:]
		}
		received := func(j job, ok bool) {
			if !ok {
				in = nil
				return
			}
			n, waits := counts[j.key]
			counts[j.key] = n + j.n
			if !waits {
				queue = append(queue, j.key)
			}
		}
		for in != nil || len(queue) > 0 {
			var to chan<- job
			var first job
			if len(queue) > 0 {
				to, first = out, job{queue[0], counts[queue[0]]}
			}
			if tuned {
				select {
				case to <- first:
					sent()
					continue
				default:
				}
				select {
				case j, ok := <-in:
					received(j, ok)
					continue
				default:
				}
			}
			select {
			case to <- first:
				sent()
			case j, ok := <-in:
				received(j, ok)
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		return nil
	}
}
