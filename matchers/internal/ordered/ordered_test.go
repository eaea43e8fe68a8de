package ordered_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/joinery/joinery/matchers/internal/ordered"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestBucketsAgreeWithAMap(t *testing.T) {
	t.Run("a few tags", func(t *testing.T) { agreeWithAMap(t, 4) })
	t.Run("more tags than a chain has room for", func(t *testing.T) { agreeWithAMap(t, 30) })
}

func agreeWithAMap(t *testing.T, tags int) {
	r := rand.New(rand.NewPCG(1, 2))
	var buckets ordered.Buckets[int64]
	want := map[[2]int][]int64{}
	for h := int64(1); h < 60_000; h++ {
		at := [2]int{r.IntN(3), 1 + r.IntN(tags)}
		key, tag, list := uint32(at[0]), int32(at[1]), want[at]
		if growing := h/4000%3 == 0; len(list) == 0 || r.IntN(10) < map[bool]int{true: 8, false: 2}[growing] {
			buckets.Add(key, tag, h)
			want[at] = append(list, h)
		} else {
			i := r.IntN(len(list))
			buckets.Remove(key, tag, list[i])
			if want[at] = slices.Delete(list, i, i+1); len(want[at]) == 0 {
				delete(want, at)
			}
		}
		require.True(t, slices.Equal(want[at], buckets.Get(key, tag)), "step %d", h)
		require.Equal(t, len(want), buckets.Len())
	}
}

func TestListClosesManyGapsAtOnce(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	var list ordered.List[int64]
	var want []int64
	for h := int64(1); h < 20_000; h++ {
		list.Add(h)
		if want = append(want, h); r.IntN(20) > 0 {
			continue
		}
		for range r.IntN(min(40, len(want))) {
			i := r.IntN(len(want))
			list.Remove(want[i])
			want = slices.Delete(want, i, i+1)
		}
		require.Len(t, want, list.Len())
		require.True(t, slices.Equal(want, list.Items()), "step %d", h)
	}
}
