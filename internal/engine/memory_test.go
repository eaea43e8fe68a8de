package engine_test

// What the engine does is tested through package join. These tests look at what it holds.

import (
	"math"
	"reflect"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/join"
	"github.com/joinery/joinery/matchers"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func engineOf(s *join.Selector) *engine.Engine {
	return (*engine.Engine)(reflect.ValueOf(s).Elem().FieldByName("loop").FieldByName("engine").Addr().UnsafePointer())
}

func cells[T any](s join.Source[T]) int { return len(store.Source[T](s).View().Store.Seq) }

func id[T any](v T) T { return v }

func skip[T any](T) error { return nil }

func skip2[A, B any](A, B) error { return nil }

func idleOut(t *testing.T, s *join.Selector) {
	t.Helper()
	for ran := true; ran; {
		var err error
		if ran, err = s.Poll(); err != nil {
			require.ErrorIs(t, err, join.ErrClosed)
		}
	}
}

func TestNothingRemainsAfterABurst(t *testing.T) {
	const n = 100_000
	starts, ends := join.By(join.Mailbox[int](), id), join.By(join.Mailbox[int](), id)
	s, err := join.New(join.On2(starts, ends).Do(skip2), starts.Expire(time.Hour, skip))
	require.NoError(t, err)
	for i := range n {
		starts.Put(i)
	}
	idleOut(t, s)
	assert.Equal(t, n, engineOf(s).KeysHeld())
	for i := range n {
		ends.Put(n - 1 - i)
	}
	idleOut(t, s)

	assert.EqualValues(t, n, s.Stats().Patterns[0].Fired)
	assert.Zero(t, starts.Len()+ends.Len())
	assert.Zero(t, engineOf(s).KeysHeld())
	assert.Zero(t, engineOf(s).WallWaits())
	assert.Less(t, cells(starts), index.SpareCapacity)
}

func TestAnOldValueDoesNotPinTheRing(t *testing.T) {
	a, b := join.By(join.Values(-1.0, math.NaN()), id), join.By(join.Values[float64](), id)
	s, err := join.New(join.On2(a, b).Do(skip2))
	require.NoError(t, err)
	for i := range 10_000 {
		a.Put(float64(i))
		b.Put(float64(i))
		idleOut(t, s)
	}
	assert.LessOrEqual(t, cells(a), 8)
	assert.Len(t, a.Drain(), 2)
	assert.Zero(t, engineOf(s).KeysHeld(), "NaN leaks nothing")
}

func TestDrainGivesMemoryBack(t *testing.T) {
	a := join.Values(make([]int, 50_000)...)
	s, err := join.New(join.On2(a, join.Values[int]()).Do(skip2))
	require.NoError(t, err)
	idleOut(t, s)
	a.Drain()
	assert.Equal(t, 4, cells(a))
	assert.False(t, engineOf(s).HasIndex())
	assert.Zero(t, s.Stats().Sources[0].Waiting)
}

func TestManyFiltersDoNotPileUpClasses(t *testing.T) {
	src := join.Values[int]()
	cases := []join.Case{join.On(src).Do(skip)}
	for bit := range 15 {
		cases = append(cases, src.Where(func(n int) bool { return n>>bit&1 == 1 }).Evict(1, skip))
	}
	s, err := join.New(cases...)
	require.NoError(t, err)
	for i := range 1 << 13 {
		src.Put(i)
		idleOut(t, s)
		require.LessOrEqual(t, engineOf(s).Classes(), index.SpareCapacity/index.ClassWeight+1)
	}
}

func TestAClassForEachWaitingValueIsNoReasonToRebuild(t *testing.T) {
	src := join.Values[int]()
	var cases []join.Case
	for bit := range 13 {
		cases = append(cases, src.Where(func(n int) bool { return n>>bit&1 == 1 }).Evict(1<<13, skip))
	}
	for i := range 1 << 13 {
		src.PutNow(i)
	}
	require.NoError(t, join.Select(t.Context(), cases...))
	assert.Equal(t, 1<<13, src.Len())
}

func TestHandlesAreRenumberedBeforeTheyRunOut(t *testing.T) {
	a, b := join.Values(0), join.Values[int]()
	var got []int
	s, err := join.New(join.Using(matchers.Indexed), join.On2(a, b).Do(func(x, _ int) error { got = append(got, x); return nil }))
	require.NoError(t, err)
	idleOut(t, s)
	engineOf(s).LeaveRanks(2)
	for _, src := range []join.Source[int]{a, b} {
		for i := range 5 {
			src.Put(i + 1)
		}
		idleOut(t, s)
	}
	assert.Equal(t, []int{0, 1, 2, 3, 4}, got)
}

func TestTheStatsDoNotKeepAnOldIndexAlive(t *testing.T) {
	const n = 20_000
	for name, empty := range map[string]func(*testing.T, *join.Selector, join.Source[int]){
		"dropped": func(_ *testing.T, _ *join.Selector, src join.Source[int]) { src.Drain() },
		"rebuilt": func(t *testing.T, s *join.Selector, src join.Source[int]) {
			src.Close()
			idleOut(t, s)
		},
	} {
		t.Run(name, func(t *testing.T) {
			src := join.By(join.Mailbox[int](), id)
			s, err := join.New(src.Batch(2, time.Hour, skip), src.Expire(time.Hour, skip))
			require.NoError(t, err)
			for i := range n {
				src.Put(i)
			}
			idleOut(t, s)
			alive := engineOf(s).RulesOfFirstInput()
			empty(t, s, src)
			runtime.GC()
			assert.False(t, alive())
			assert.Zero(t, s.Stats().Sources[0].Waiting)
		})
	}
}

func TestALargePatternPlansNoRemovalBeforeItFills(t *testing.T) {
	src := join.Values(1)
	s, err := join.New(join.On(join.Times(100_000, src)).Do(skip))
	require.NoError(t, err)
	idleOut(t, s)
	assert.Zero(t, engineOf(s).RemovalRoom())
}

func TestAGroupThatIsPutBackIsNoReasonToRebuild(t *testing.T) {
	const n = 4 * index.SpareCapacity
	in, out, lonely := join.Values(make([]int, n)...), join.Values[int](), join.Values[int]()
	lonely.PutNow(0)
	offers := 0 // each new index offers the lonely value
	require.NoError(t, join.Select(t.Context(),
		join.On(lonely.Where(func(int) bool { offers++; return false })).Do(skip),
		in.Batch(n, time.Hour, func(vs []int) error {
			for _, v := range vs {
				out.PutNow(v)
			}
			return nil
		}),
		join.On(out).Do(func(int) error { return join.Stop }),
	))
	assert.Equal(t, n-1, out.Len())
	assert.Equal(t, 1, offers)
}
