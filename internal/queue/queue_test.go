package queue_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/joinery/joinery/internal/queue"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type counter struct{ wakes int }

func (c *counter) Wake() { c.wakes++ }

// The runs are long enough to cross chunks, and to empty the queue.
func TestAgainstASlice(t *testing.T) {
	random, reader, next := rand.New(rand.NewPCG(1, 2)), new(counter), 0
	model := make([]int, 5000)
	var q queue.Queue[int]
	q.Init(model)
	asleep, wakes := false, 0
	for range 300 {
		switch n := random.IntN(7000); random.IntN(7) {
		case 0, 1, 2:
			for range n + 1 {
				next++
				q.Put(next)
				model = append(model, next)
			}
			if asleep {
				asleep, wakes = false, wakes+1
			}
		case 3, 4, 5:
			var got []int
			for len(got) < 2*n && !asleep {
				if q.Ready() {
					got = append(got, q.Pop())
				} else if q.Refill(reader) != queue.Filled {
					asleep = true
				}
			}
			require.True(t, slices.Equal(model[:min(2*n, len(model))], got))
			model = model[len(got):]
		case 6:
			if n < len(model) {
				q.Delete([]int{n})
				model = slices.Delete(model, n, n+1)
			}
		}
		n, _ := q.State()
		require.Len(t, model, n)
		require.True(t, slices.Equal(model, q.After(0)))
		require.Equal(t, wakes, reader.wakes)
	}
	require.Positive(t, wakes)
}
