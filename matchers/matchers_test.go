package matchers_test

import (
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/joinery/joinery/internal/bench/workload"
	"github.com/joinery/joinery/matchers"
	"github.com/joinery/joinery/matchers/matchertest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type H = matchers.Handle

func TestConformance(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	for _, m := range workload.Matchers {
		t.Run(m.Name, func(t *testing.T) { assert.NoError(t, matchertest.Check(m.Factory)) })
	}
}

// Large cases are beyond the reference, so small ones are made to go the ways of large ones.
func TestIndexedConformsWithManySlotsAndPatterns(t *testing.T) {
	for few := 1; few <= 2; few++ {
		assert.NoError(t, matchertest.Check(matchers.IndexedWith(few)), "few = %d", few)
	}
}

// rig drives a matcher for one pattern with a slot for each of n types.
type rig struct {
	matchers.Matcher
	last H
}

func newRig(f matchers.Factory, n int, guard func([]H) bool) *rig {
	spec := matchers.Spec{Patterns: []matchers.Pattern{{Guard: guard}}, Stopped: func() bool { return false }}
	for i := range n {
		spec.Views = append(spec.Views, matchers.View{Type: i})
		spec.Patterns[0].Slots = append(spec.Patterns[0].Slots, matchers.Slot{View: i, Count: 1})
	}
	return &rig{Matcher: f(spec)}
}

func (r *rig) offer(typ int, views ...int) []H {
	if views == nil {
		views = []int{typ}
	}
	r.last++
	_, match := r.Offer(matchers.Value{Handle: r.last, Type: typ, Views: views})
	return match
}

func TestEachCombinationIsTestedOnce(t *testing.T) {
	for _, m := range workload.Matchers {
		if m.Name == "BruteForce" {
			continue
		}
		var calls atomic.Int64
		r := newRig(m.Factory, 3, func([]H) bool { calls.Add(1); return false })
		for i := range 30 {
			r.offer(i % 3)
		}
		assert.EqualValues(t, 10*10*10, calls.Load(), m.Name)
	}
}

func TestIndexedSearchesInFairnessOrder(t *testing.T) {
	var asked [][2]H
	r := newRig(matchers.Indexed, 3, func(m []H) bool {
		asked = append(asked, [2]H{m[0], m[1]})
		return len(asked) == 4
	})
	for _, typ := range []int{1, 0, 1, 0, 1, 0} {
		r.offer(typ)
	}
	assert.Equal(t, []H{2, 3, 7}, r.offer(2))
	assert.Equal(t, [][2]H{{2, 1}, {4, 1}, {6, 1}, {2, 3}}, asked)
}

// Trying each way to share 60 values between two slots would never end.
func TestIndexedSharesOutLargeOverlappingSlots(t *testing.T) {
	r := &rig{Matcher: matchers.Indexed(matchers.Spec{
		Views:    make([]matchers.View, 2),
		Patterns: []matchers.Pattern{{Slots: []matchers.Slot{{View: 0, Count: 30}, {View: 1, Count: 30}}}},
		Stopped:  func() bool { return false },
	})}
	var wide, narrow, match []H
	for i := range 60 {
		require.Nil(t, match)
		if i < 30 {
			match = r.offer(0, 0, 1)
			narrow = append(narrow, r.last)
		} else {
			match = r.offer(0, 0)
			wide = append(wide, r.last)
		}
	}
	assert.Equal(t, append(wide, narrow...), match)
}

func TestIndexedAsksAGuardOnceAboutTheOldestOfALargePattern(t *testing.T) {
	var asked [][]H
	r := newRig(matchers.Indexed, 20, func(m []H) bool {
		asked = append(asked, slices.Clone(m))
		return m[0] == 2
	})
	r.offer(0)
	for typ := range 19 {
		require.Nil(t, r.offer(typ))
	}
	match := r.offer(19)
	require.Len(t, asked, 2)
	assert.Equal(t, []H{1, 3}, asked[0][:2])
	assert.Equal(t, asked[1], match)
}

// Trying each way to share 60 values between two slots would never end, though the first will do.
func TestIndexedSharesOutLargeSlotsUnderAGuard(t *testing.T) {
	calls := 0
	r := &rig{Matcher: matchers.Indexed(matchers.Spec{
		Views: make([]matchers.View, 1),
		Patterns: []matchers.Pattern{{
			Slots: []matchers.Slot{{Count: 30}, {Count: 30}},
			Guard: func([]H) bool { calls++; return true },
		}},
		Stopped: func() bool { return false },
	})}
	for range 59 {
		require.Nil(t, r.offer(0))
	}
	match := r.offer(0)
	assert.Len(t, match, 60)
	assert.True(t, slices.IsSorted(match))
	assert.Equal(t, 1, calls)
}

func TestIndexedFollowsAChainOfKeys(t *testing.T) {
	reads := 0
	key := func(typ int) matchers.Key {
		return matchers.Key{Type: typ, Of: func(h H) uint32 { reads++; return uint32(min(h, 1000)) }}
	}
	r := &rig{Matcher: matchers.Indexed(matchers.Spec{
		Views: []matchers.View{
			{Type: 0, Keys: []matchers.Key{key(0)}},
			{Type: 1, Keys: []matchers.Key{key(0), key(1)}},
			{Type: 2, Keys: []matchers.Key{key(1)}},
		},
		Patterns: []matchers.Pattern{{Slots: []matchers.Slot{{View: 0, Count: 1}, {View: 1, Count: 1}, {View: 2, Count: 1}}}},
		Stopped:  func() bool { return false },
	})}
	for range 1000 {
		r.offer(2)
	}
	r.offer(1)
	reads = 0
	assert.Equal(t, []H{1002, 1001, 1000}, r.offer(0))
	assert.Less(t, reads, 10)
}

func TestParallelMatchInterruptsLessFairWork(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	for _, f := range []matchers.Factory{matchers.LazyParallel, matchers.FilteringParallel} {
		synctest.Test(t, func(t *testing.T) {
			var calls atomic.Int64
			r := newRig(f, 2, func(m []H) bool {
				calls.Add(1)
				time.Sleep(time.Second)
				return m[0] >= 3
			})
			for range 1000 {
				r.offer(0)
			}
			start := time.Now()
			assert.Equal(t, []H{3, 1001}, r.offer(1), "later parts match sooner, but are less fair")
			assert.Equal(t, 3*time.Second, time.Since(start))
			assert.EqualValues(t, 3+3, calls.Load(), "three by the first worker, one by each other")
		})
	}
}

func TestWorkerFailureReachesTheCaller(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	for want, fail := range map[any]func(){"boom": func() { panic("boom") }, nil: runtime.Goexit} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(matchers.LazyParallel, 2, func(m []H) bool {
				if time.Sleep(time.Second); m[0] == 3 {
					fail()
				}
				return false
			})
			for range 8 {
				r.offer(0)
			}
			got := make(chan any, 2)
			go func() {
				defer func() { got <- recover() }()
				r.offer(1)
				got <- "returned"
			}()
			assert.Equal(t, want, <-got)
		})
	}
}
