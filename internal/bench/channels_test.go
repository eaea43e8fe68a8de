package bench_test

import (
	"context"
	"fmt"
	"reflect"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/chanset"
	"github.com/joinery/joinery/internal/bench"
	"github.com/joinery/joinery/join"
)

// A receiver returns a function that takes n values from chs and sums them.
type receiver func(ctx context.Context, b *testing.B, chs []chan int) func(n int) int

func withReflect(ctx context.Context, _ *testing.B, chs []chan int) func(int) int {
	cases := []reflect.SelectCase{{Dir: reflect.SelectRecv, Chan: reflect.ValueOf(ctx.Done())}}
	for _, ch := range chs {
		cases = append(cases, reflect.SelectCase{Dir: reflect.SelectRecv, Chan: reflect.ValueOf(ch)})
	}
	return func(n int) (sum int) {
		for range n {
			_, v, _ := reflect.Select(cases)
			sum += int(v.Int())
		}
		return sum
	}
}

func stepping(ctx context.Context, b *testing.B, sum *int, step func(context.Context) error) func(int) int {
	return func(n int) int {
		for *sum = 0; n > 0; n-- {
			if err := step(ctx); err != nil {
				b.Fatal(err)
			}
		}
		return *sum
	}
}

func withChanset(ctx context.Context, b *testing.B, chs []chan int) func(int) int {
	set, sum := new(chanset.Set), 0
	for _, ch := range chs {
		chanset.Add(set, ch, func(v int, _ bool) { sum += v })
	}
	return stepping(ctx, b, &sum, set.Recv)
}

func withJoin(ctx context.Context, b *testing.B, chs []chan int) func(int) int {
	var cases []join.Case
	sum := 0
	for _, ch := range chs {
		cases = append(cases, join.On(join.From(ch)).Do(func(v int) error { sum += v; return nil }))
	}
	s, err := join.New(cases...)
	require.NoError(b, err)
	return stepping(ctx, b, &sum, s.Next)
}

// BenchmarkChannels receives from many channels: "all" with a backlog, "one" with
// a backlog among idle ones, or one "unbuffered" among idle ones, which makes the
// receiver park. An operation is a value.
func BenchmarkChannels(b *testing.B) {
	for _, tt := range []struct {
		channels int
		busy     string
	}{{3, "all"}, {1000, "all"}, {1000, "one"}, {1000, "unbuffered"}} {
		for i, receive := range []receiver{withReflect, withChanset, withJoin} {
			name := fmt.Sprintf("channels=%d/busy=%s/impl=%s", tt.channels, tt.busy, []string{"reflect", "chanset", "join"}[i])
			b.Run(name, func(b *testing.B) {
				chs, busy := make([]chan int, tt.channels), 1
				if tt.busy == "all" {
					busy = len(chs)
				}
				for i := range chs {
					if chs[i] = make(chan int); i < busy && tt.busy != "unbuffered" {
						chs[i] = make(chan int, bench.Batch/busy+1)
					}
				}
				take := receive(b.Context(), b, chs)
				run := func(n int) { require.Equal(b, n, take(n)) }
				b.ReportAllocs()
				if tt.busy != "unbuffered" {
					bench.InBatches(b, func(i int) { chs[i%busy] <- 1 }, run)
					return
				}
				var wg sync.WaitGroup
				b.ResetTimer()
				bench.Produce(&wg, chs[0], b.N, func(int) int { return 1 })
				run(b.N)
				wg.Wait()
			})
		}
	}
}
