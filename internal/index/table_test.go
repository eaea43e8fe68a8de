package index

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

// meanProbe adds keys twice, and returns how far they lie from the starts of their chains.
func meanProbe[K comparable](t *testing.T, key func(i int) K) float64 {
	const n = 10_000
	tb := NewTable[K]()
	for i := range 2 * n {
		if got := tb.Row(key(i % n)); got != Row(i%n+1) {
			require.EqualValues(t, i%n+1, got)
		}
	}
	steps := 0
	for _, r := range tb.buckets {
		for depth := 0; r != 0; r, depth = tb.entries[r].next, depth+1 {
			steps += depth
		}
	}
	return float64(steps) / n
}

// At this load a random hash gives 0.15 steps.
func TestRegularIntegersSpreadOut(t *testing.T) {
	for _, shift := range []int{0, 8, 16, 32, 48} {
		require.Less(t, meanProbe(t, func(i int) int64 { return -int64(i) << shift }), 0.4)
		require.Less(t, meanProbe(t, func(i int) uint64 { return uint64(i) << shift }), 0.4)
	}
	require.Less(t, meanProbe(t, func(i int) int { return 1000 * i }), 0.4)
}

func TestTableAgainstAMap(t *testing.T) {
	random, tb, model := rand.New(rand.NewPCG(1, 2)), NewTable[int16](), map[int16]Row{}
	for range 50_000 {
		k := int16(random.IntN(3000))
		r := tb.Row(k)
		if old, ok := model[k]; ok && old != r || tb.Key(r) != k {
			require.Fail(t, "a wrong row", "key %d has %d, not %d", k, r, old)
		}
		if model[k] = r; random.IntN(3) == 0 {
			tb.Delete(r)
			delete(model, k)
		}
	}
	require.Len(t, model, tb.Len())
	require.LessOrEqual(t, tb.top, Row(3000), "rows are used again")
}

func TestNaNCanBeDeleted(t *testing.T) {
	tb := NewTable[float64]()
	a, b := tb.Row(math.NaN()), tb.Row(math.NaN())
	require.NotEqual(t, a, b)
	tb.Delete(a)
	tb.Delete(b)
	require.Zero(t, tb.Len())
}
