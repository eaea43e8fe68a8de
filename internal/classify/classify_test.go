package classify_test

import (
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
	"go.uber.org/goleak"

	"github.com/joinery/joinery/internal/classify"
	"github.com/joinery/joinery/internal/store"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// stage returns the cell of a new value.
func stage[T any](v *store.Typed[T], value T) store.Cell {
	v.Own.Vals[v.Store.Next] = value
	return v.Store.Next
}

func TestAFilterIsAskedOnceAndOnlyIfItMatters(t *testing.T) {
	whole := store.New[int](store.Values, nil)
	var asked []string
	filter := func(from *store.Typed[int], name string, divisor int) *store.Typed[int] {
		return from.Where(func(n int) bool {
			asked = append(asked, name)
			return n%divisor == 0
		})
	}
	even := filter(whole, "2", 2)
	views := []*store.Typed[int]{filter(even, "3", 3), even}

	var tree classify.Tree
	tree.Init(whole.Store, false, stage(whole, 1))
	classes := int32(0)
	classOf := func(n int) int32 {
		asked = nil
		c := stage(whole, n)
		end := tree.Walk(c)
		if end.Class == nil {
			path := classify.NewPath(end, c)
			for _, v := range views {
				path.Passes(v.Filter)
			}
			classes++
			end = path.End
			end.Class = classes
		}
		return end.Class.(int32)
	}
	for _, step := range []struct {
		n     int
		class int32
		asked []string
	}{
		{1, 1, []string{"2"}}, {6, 2, []string{"2", "3"}}, {3, 1, []string{"2"}},
		{4, 3, []string{"2", "3"}}, {12, 2, []string{"2", "3"}},
	} {
		assert.Equal(t, step.class, classOf(step.n), step.n)
		assert.Equal(t, step.asked, asked, step.n)
	}
}

func TestEachDynamicTypeIsFoundAgain(t *testing.T) {
	whole := store.New[any](store.Values, nil)
	var tree classify.Tree
	tree.Init(whole.Store, true, stage(whole, nil))
	values := []any{nil}
	for n := range 20 { // more than are kept in a list
		values = append(values, reflect.Zero(reflect.ArrayOf(n, reflect.TypeFor[int]())).Interface())
	}
	first := map[reflect.Type]*classify.Type{}
	for i := range 200 {
		v := values[i*i%len(values)]
		if i < len(values) {
			v = values[i]
			first[reflect.TypeOf(v)] = tree.TypeOf(stage(whole, v))
		}
		typ := tree.TypeOf(stage(whole, v))
		assert.Same(t, first[reflect.TypeOf(v)], typ)
		assert.Equal(t, reflect.TypeOf(v), typ.Dynamic)
	}
}
