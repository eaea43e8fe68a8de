package joinery_test

import (
	"context"
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/joinery/joinery"
	"github.com/joinery/joinery/internal/bench/workload"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func closed[T any](vs ...T) chan T {
	ch := make(chan T, len(vs))
	for _, v := range vs {
		ch <- v
	}
	close(ch)
	return ch
}

func ExampleZip() {
	pairs, rest := joinery.Zip(context.Background(), closed("gold", "silver", "bronze"), closed(1, 2))
	for medal, place := range pairs {
		fmt.Println(place, medal)
	}
	fmt.Println(rest())
	// Output:
	// 1 gold
	// 2 silver
	// [bronze] [] <nil>
}

func ExampleMatch() {
	pairs, rest := joinery.Match(context.Background(),
		closed("ant", "bee", "cat"), strings.ToLower,
		closed("CAT", "DOG", "ANT"), strings.ToLower)
	for lower, upper := range pairs {
		fmt.Println(lower, upper)
	}
	fmt.Println(rest())
	// Output:
	// cat CAT
	// ant ANT
	// [bee] [DOG] <nil>
}

func TestZipHoldsOneValueASide(t *testing.T) {
	a := closed(1, 2, 3, 4, 5)
	pairs, rest := joinery.Zip(t.Context(), a, closed("x"))
	assert.Equal(t, map[int]string{1: "x"}, maps.Collect(pairs))
	as, bs, err := rest()
	require.NoError(t, err)
	assert.LessOrEqual(t, len(as), 1)
	assert.Empty(t, bs)
	for v := range a {
		as = append(as, v)
	}
	assert.Equal(t, []int{2, 3, 4, 5}, as)
}

func TestZipEndsWhenOneSideDoes(t *testing.T) {
	for _, ended := range []chan int{closed[int](), nil} {
		pairs, rest := joinery.Zip(t.Context(), make(chan int), ended)
		assert.Empty(t, maps.Collect(pairs))
		_, _, err := rest()
		assert.NoError(t, err)
	}
}

func TestBreakThenRangeAgain(t *testing.T) {
	pairs, _ := joinery.Zip(t.Context(), closed(1, 2, 3), closed(4, 5, 6))
	for range pairs {
		break
	}
	assert.Equal(t, map[int]int{2: 5, 3: 6}, maps.Collect(pairs))
}

func TestRestSaysWhy(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	pairs, rest := joinery.Match(ctx, closed("a", "b"), strings.ToLower, closed("B", "A"), strings.ToLower)
	for range pairs {
		cancel()
	}
	as, _, err := rest()
	assert.Equal(t, []string{"a"}, as)
	assert.Equal(t, context.Canceled, err)

	pairs, rest = joinery.Match(t.Context(), closed("a"), nil, closed("A"), strings.ToLower)
	assert.Empty(t, maps.Collect(pairs))
	_, _, err = rest()
	assert.ErrorContains(t, err, "nil function")
}

func TestPaperWorkloadsMatchAsPlanned(t *testing.T) {
	for _, m := range workload.Matchers {
		check := func(want int, run workload.Run) {
			got, err := run(m.Factory)
			require.NoError(t, err)
			require.Equal(t, want, got, m.Name)
		}
		for size := 1; size <= 5; size++ {
			check(3, workload.Synthetic(size, "none", "type", 3))
			check(2, workload.Synthetic(size, "When", "payload", 2))
			check(2, workload.Synthetic(size, "By", "payload", 2))
		}
		check(6, workload.SmartHouse("Where", 4, 6))
		check(6, workload.SmartHouse("When", 4, 6))
		check(300, workload.BoundedBuffer(3, 50))
	}
}
