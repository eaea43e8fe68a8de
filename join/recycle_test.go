package join_test

// What makes a short Select cheap: it uses the selector of an earlier call again, and puts off
// listening to the queues.

import (
	"errors"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

func TestASelectKnowsNothingOfTheLast(t *testing.T) {
	var log []string
	events := 0
	for range 20 {
		a, b := join.Values(1), join.Values("x")
		require.NoError(t, join.Select(t.Context(), join.On2(a, b).Do(pairsInto[int, string](&log)), join.Watch(func(join.Event) { events++ })))
		require.ErrorContains(t, join.Select(t.Context(), join.On(a).Do(nil)), "Do has a nil function")
		b.Put("y")
		require.NoError(t, join.Select(t.Context(), join.On(b).Do(into(&log))))
		require.Equal(t, []string{"1 x", "y"}, log)
		log = nil
	}
	assert.Equal(t, 20*3, events)
}

func TestAHandlerMayCallSelect(t *testing.T) {
	var got []int
	require.NoError(t, join.Select(t.Context(), join.On(join.Values(1, 2)).Do(func(n int) error {
		return join.Select(t.Context(), join.On(join.Values(10*n, 10*n+1)).Do(into(&got)))
	})))
	assert.Equal(t, []int{10, 11, 20, 21}, got)
}

func TestAFinishedSelectKeepsNoValueOrHandlerAlive(t *testing.T) {
	value, captured := new([100]int), new([100]int)
	weakValue, weakCaptured := weak.Make(value), weak.Make(captured)
	require.NoError(t, join.Select(t.Context(), join.On2(join.Values(value), join.Values[int]()).Do(func(*[100]int, int) error {
		captured[0]++
		return nil
	})))
	runtime.GC()
	assert.Nil(t, weakValue.Value())
	assert.Nil(t, weakCaptured.Value())
}

func TestSelectsThatContendHandleEachValueOnce(t *testing.T) {
	const n = 5000
	shared := join.Values(count(n)...)
	var handled [n]atomic.Int32
	var left atomic.Int32
	left.Store(n)
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			own := join.Values[int]()
			for left.Load() > 0 {
				err := join.Select(t.Context(), join.On(own).Do(ignore), join.On(shared).Do(func(i int) error {
					handled[i].Add(1)
					left.Add(-1)
					return join.Stop
				}))
				if !errors.Is(err, join.ErrBusy) {
					assert.NoError(t, err)
				}
				assert.NoError(t, join.Select(t.Context(), join.On(own).Do(ignore)))
			}
		})
	}
	wg.Wait()
	for i := range handled {
		require.EqualValues(t, 1, handled[i].Load(), "value %d", i)
	}
}

func TestAPutIsNotStarvedByAChannelThatIsNeverEmpty(t *testing.T) {
	busy, quiet := join.From(filled(count(100)...)), join.From(make(chan int))
	received := 0
	require.NoError(t, join.Select(t.Context(), join.On(quiet).Do(func(int) error { return join.Stop }), join.On(busy).Do(func(n int) error {
		received++
		if n == 0 {
			quiet.Put(0)
		}
		return nil
	})))
	assert.LessOrEqual(t, received, 3)
}
