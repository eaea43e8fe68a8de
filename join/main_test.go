package join_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/joinery/joinery/internal/bench/workload"
	"github.com/joinery/joinery/join"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type choice struct {
	name  string
	using join.Case
}

// choices has a case for each matcher, and for the default one that changes nothing.
func choices() []choice {
	all := []choice{{"Default", join.NoSetting}}
	for _, m := range workload.Matchers {
		all = append(all, choice{m.Name, join.Using(m.Factory)})
	}
	return all
}

// onEveryMatcher runs test once for each choice.
func onEveryMatcher(t *testing.T, test func(t *testing.T, using join.Case)) {
	for _, c := range choices() {
		t.Run(c.name, func(t *testing.T) { test(t, c.using) })
	}
}

// filled returns an open channel that holds vs.
func filled[T any](vs ...T) chan T {
	ch := make(chan T, len(vs)+16)
	for _, v := range vs {
		ch <- v
	}
	return ch
}

func count(n int) []int {
	vs := make([]int, n)
	for i := range vs {
		vs[i] = i
	}
	return vs
}

func self[T any](v T) T { return v }

func even(n int) bool { return n%2 == 0 }

func ignore[T any](T) error { return nil }

func ignore2[A, B any](A, B) error { return nil }

func into[T any](vs *[]T) func(T) error {
	return func(v T) error { *vs = append(*vs, v); return nil }
}

func pairsInto[A, B any](log *[]string) func(A, B) error {
	return func(a A, b B) error { *log = append(*log, fmt.Sprintf("%v %v", a, b)); return nil }
}

func peek[T any](s join.Source[T]) []T { return slices.Collect(s.Peek()) }

func mustNew(t testing.TB, cases ...join.Case) *join.Selector {
	t.Helper()
	s, err := join.New(cases...)
	require.NoError(t, err)
	return s
}

// settle polls until nothing is left to do, with the input still open.
func settle(t testing.TB, s *join.Selector) {
	t.Helper()
	for ran := true; ran; {
		var err error
		ran, err = s.Poll()
		require.NoError(t, err)
	}
}
