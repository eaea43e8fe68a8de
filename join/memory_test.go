package join

import (
	"math"
	"runtime"
	"testing"
	"time"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func id[T any](v T) T { return v }

func skip[T any](T) error { return nil }

func skip2[A, B any](A, B) error { return nil }

func idleOut(t *testing.T, s *Selector) {
	t.Helper()
	for ran := true; ran; {
		var err error
		if ran, err = s.Poll(); err != nil {
			require.ErrorIs(t, err, ErrClosed)
		}
	}
}

func keysHeld(s *Selector) (n int) {
	for _, t := range s.tables {
		if t != nil {
			n += t.len()
		}
	}
	return n
}

func TestNothingRemainsAfterABurst(t *testing.T) {
	const n = 100_000
	starts, ends := By(Mailbox[int](), id), By(Mailbox[int](), id)
	s, err := New(On2(starts, ends).Do(skip2), starts.Expire(time.Hour, skip))
	require.NoError(t, err)
	for i := range n {
		starts.Put(i)
	}
	idleOut(t, s)
	assert.Equal(t, n, keysHeld(s))
	for i := range n {
		ends.Put(n - 1 - i)
	}
	idleOut(t, s)

	assert.EqualValues(t, n, s.Stats().Patterns[0].Fired)
	assert.Zero(t, starts.Len()+ends.Len())
	assert.Zero(t, keysHeld(s))
	assert.Empty(t, s.wall[0].heap)
	assert.Less(t, len(starts.v.store.cells), spareRoom)
}

func TestAnOldValueDoesNotPinTheRing(t *testing.T) {
	a, b := By(Values(-1.0, math.NaN()), id), By(Values[float64](), id)
	s, err := New(On2(a, b).Do(skip2))
	require.NoError(t, err)
	for i := range 10_000 {
		a.Put(float64(i))
		b.Put(float64(i))
		idleOut(t, s)
	}
	assert.LessOrEqual(t, len(a.v.store.cells), 8)
	assert.Len(t, a.Drain(), 2)
	assert.Zero(t, keysHeld(s), "NaN leaks nothing")
}

func TestDrainGivesMemoryBack(t *testing.T) {
	a := Values(make([]int, 50_000)...)
	s, err := New(On2(a, Values[int]()).Do(skip2))
	require.NoError(t, err)
	idleOut(t, s)
	a.Drain()
	assert.Len(t, a.v.store.cells, minCells)
	assert.Nil(t, s.matcher)
	assert.Zero(t, s.Stats().Sources[0].Waiting)
}

func TestManyFiltersDoNotPileUpClasses(t *testing.T) {
	src := Values[int]()
	cases := []Case{On(src).Do(skip)}
	for bit := range 15 {
		cases = append(cases, On(src.Where(func(n int) bool { return n>>bit&1 == 1 })).Do(skip))
	}
	s, err := New(cases...)
	require.NoError(t, err)
	for i := range 1 << 13 {
		src.Put(i)
	}
	idleOut(t, s)
	assert.LessOrEqual(t, len(s.inputs[0].classes), spareRoom/classRoom+1)
}

func TestHandlesAreRenumberedBeforeTheyRunOut(t *testing.T) {
	a, b := Values(0), Values[int]()
	var got []int
	s, err := New(On2(a, b).Do(func(x, _ int) error { got = append(got, x); return nil }))
	require.NoError(t, err)
	idleOut(t, s)
	s.order = lastOrder - 2
	for _, src := range []Source[int]{a, b} {
		for i := range 5 {
			src.Put(i + 1)
		}
		idleOut(t, s)
	}
	assert.Equal(t, []int{0, 1, 2, 3, 4}, got)
}

func TestHandledValuesCanBeCollected(t *testing.T) {
	type big [64]byte
	single, paired := Values(new(big)), By(Values(new(big)), id)
	var weaks []weak.Pointer[big]
	for _, src := range []Source[*big]{single, paired} {
		for p := range src.Peek() {
			weaks = append(weaks, weak.Make(p))
		}
	}
	paired.Put(weaks[1].Value())
	s, err := New(On(single).Do(skip), On2(paired, paired).Do(skip2))
	require.NoError(t, err)
	idleOut(t, s)
	runtime.GC()
	assert.Nil(t, weaks[0].Value())
	assert.Nil(t, weaks[1].Value())
	runtime.KeepAlive(s)
}

func TestNoAllocationPerMatch(t *testing.T) {
	type event any
	type order struct{ id, cents int }
	for name, extra := range map[string]func(Source[order]) []Case{
		"plain":  func(Source[order]) []Case { return nil },
		"expire": func(s Source[order]) []Case { return []Case{s.Expire(time.Hour, skip)} },
		"evict":  func(s Source[order]) []Case { return []Case{s.EvictPerKey(2, skip), s.Evict(9, skip)} },
	} {
		orderCh, events := make(chan order, 1), Mailbox[event]()
		orders := By(From(orderCh), func(o order) int { return o.id }).Where(func(o order) bool { return o.cents > 0 })
		payments := By(As[*int](events), func(p *int) int { return *p })
		s, err := New(append(extra(orders),
			On2(orders, payments).When(func(o order, _ *int) bool { return o.cents < 9 }).Do(skip2))...)
		require.NoError(t, err)
		n := new(int)
		assert.Zero(t, testing.AllocsPerRun(1000, func() {
			*n++
			orderCh <- order{*n, 1}
			events.Put(n)
			err = s.Next(t.Context())
		}), name)
		assert.NoError(t, err)
	}
}

func TestParkingDoesNotAllocate(t *testing.T) {
	ints, texts := make(chan int), make(chan string)
	s, err := New(On2(From(ints), From(texts)).Do(skip2))
	require.NoError(t, err)
	rounds := make(chan struct{})
	defer close(rounds)
	go func() {
		for range rounds {
			texts <- ""
			ints <- 1
		}
	}()
	assert.Zero(t, testing.AllocsPerRun(1000, func() {
		rounds <- struct{}{}
		err = s.Next(t.Context())
	}))
	assert.NoError(t, err)
}
