package join

import (
	"testing"

	"github.com/stretchr/testify/require"
)

// meanProbe interns keys twice, and returns how far they lie from their first slots.
func meanProbe[K comparable](t *testing.T, key func(i int) K) float64 {
	const n = 10_000
	tb := newKey(Values[K]().v, id[K]).newTable().(*table[K])
	for i := range 2 * n {
		if got := tb.intern(key(i % n)); got != uint32(i%n) {
			require.EqualValues(t, i%n, got)
		}
	}
	steps := uint32(0)
	for i, s := range tb.slots {
		if s.entry != 0 {
			steps += (uint32(i) - s.hash) & uint32(len(tb.slots)-1)
		}
	}
	return float64(steps) / n
}

// At this load a random hash gives 0.8 steps.
func TestRegularIntegersSpreadOut(t *testing.T) {
	for _, shift := range []int{0, 8, 16, 32, 48} {
		require.Less(t, meanProbe(t, func(i int) int64 { return -int64(i) << shift }), 2.0)
		require.Less(t, meanProbe(t, func(i int) uint64 { return uint64(i) << shift }), 2.0)
	}
	require.Less(t, meanProbe(t, func(i int) int { return 1000 * i }), 2.0)
}
