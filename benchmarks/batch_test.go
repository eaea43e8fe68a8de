package benchmarks

import (
	"testing"
	"time"

	"github.com/destel/rill"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

const size = 100

// BenchmarkBatch groups the values of a live producer by size or time. An operation is a group.
func BenchmarkBatch(b *testing.B) {
	b.Run("impl=select", func(b *testing.B) { batchByHand(produce(b, func(i int) int { return i }), false, checker(b)) })
	b.Run("impl=tuned", func(b *testing.B) { batchByHand(produce(b, func(i int) int { return i }), true, checker(b)) })
	b.Run("impl=rill", func(b *testing.B) {
		write := checker(b)
		for group := range rill.Batch(produce(b, func(i int) rill.Try[int] { return rill.Try[int]{Value: i} }), size, time.Second) {
			write(group.Value)
		}
	})
	b.Run("impl=join", func(b *testing.B) {
		rows, write := join.From(produce(b, func(i int) int { return i })), checker(b)
		require.NoError(b, join.Select(b.Context(), rows.Batch(size, time.Second, func(group []int) error { write(group); return nil })))
	})
}

func produce[T any](b *testing.B, nth func(int) T) <-chan T { return feed(b.N*size, capacity, nth) }

func checker(b *testing.B) func(group []int) {
	next := 0
	b.ReportAllocs()
	b.Cleanup(func() { require.Equal(b, b.N*size, next) })
	return func(group []int) {
		if group[0] != next || len(group) > size {
			b.Error("a wrong group")
		}
		next += len(group)
	}
}

func batchByHand(ch <-chan int, tuned bool, write func([]int)) {
	var group []int
	timer := time.NewTimer(time.Second)
	flush := func() {
		if timer.Stop(); len(group) > 0 {
			write(group)
		}
		group = make([]int, 0, size)
	}
	for flush(); ; {
		v, ok, got := 0, false, false
		if tuned {
			select {
			case v, ok = <-ch:
				got = true
			default:
			}
		}
		if !got {
			select {
			case v, ok = <-ch:
			case <-timer.C:
				flush()
				continue
			}
		}
		if !ok {
			flush()
			return
		}
		if group = append(group, v); len(group) == size {
			flush()
		} else if len(group) == 1 {
			timer.Reset(time.Second)
		}
	}
}
