package store_test

import (
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/internal/store"
)

func even(a apple) bool { return a%2 == 0 }

func TestWithinAndOverlaps(t *testing.T) {
	all := mailbox[any]()
	fruit, apples := store.As[fmt.Stringer](all), store.As[apple](all)
	evens := apples.Where(even)
	for _, tt := range []struct {
		name             string
		a, b             *store.View
		within, overlaps bool
	}{
		{"itself", &evens.View, &evens.View, true, true},
		{"another source", &all.View, &mailbox[any]().View, false, false},
		{"a cast in the whole", &apples.View, &all.View, true, true},
		{"the whole in a cast", &all.View, &apples.View, false, true},
		{"the same cast made twice", &store.As[apple](all).View, &apples.View, true, true},
		{"a type in its interface", &apples.View, &fruit.View, true, true},
		{"an interface in its type", &fruit.View, &apples.View, false, true},
		{"two types", &apples.View, &store.As[pear](all).View, false, false},
		{"a type and another interface", &apples.View, &store.As[error](all).View, false, false},
		{"two interfaces", &fruit.View, &store.As[error](all).View, false, true},
		{"a filter in its parent", &evens.View, &apples.View, true, true},
		{"a parent in its filter", &apples.View, &evens.View, false, true},
		{"two filters in the first", &evens.Where(even).View, &evens.View, true, true},
		{"the same filter made twice", &apples.Where(even).View, &evens.View, false, true},
		{"a name and a key", &evens.View, &store.By(*evens.Named("n"), even).View, true, true},
	} {
		assert.Equal(t, tt.within, tt.a.Within(tt.b), tt.name)
		assert.Equal(t, tt.overlaps, tt.a.Overlaps(tt.b), tt.name)
		assert.Equal(t, tt.overlaps, tt.b.Overlaps(tt.a), tt.name)
	}
}

func TestAllowsTypeAndConcrete(t *testing.T) {
	all := mailbox[any]()
	fruit, values := store.As[fmt.Stringer](all), []any{apple(0), pear(0), 0, nil}
	for _, tt := range []struct {
		view     *store.View
		admitted []any
		concrete reflect.Type
		whole    bool
	}{
		{&all.View, values, nil, true},
		{&all.Where(func(any) bool { return false }).View, values, nil, false},
		{&store.As[any](all).View, values[:3], nil, false},
		{&fruit.View, values[:2], nil, false},
		{&store.As[apple](fruit).View, values[:1], reflect.TypeFor[apple](), false},
	} {
		admitted := slices.DeleteFunc(slices.Clone(values), func(v any) bool { return !tt.view.AllowsType(reflect.TypeOf(v)) })
		assert.Equal(t, tt.admitted, admitted)
		assert.Equal(t, tt.concrete, tt.view.Concrete())
		assert.Equal(t, tt.whole, tt.view.Whole())
	}
}

func TestAViewRecordsItsFirstFlaw(t *testing.T) {
	type otherStringer interface{ String() int }
	all, apples := mailbox[any](), mailbox[apple]()
	for _, tt := range []struct {
		view *store.View
		flaw string
	}{
		{&apples.Where(nil).View, "Where has a nil function"},
		{&store.By[apple, int](*apples, nil).View, "By has a nil function"},
		{&store.By(*store.By(*apples, even), even).View, "two keys of type bool"},
		{&store.As[pear](apples).View, "no store_test.apple is a store_test.pear"},
		{&store.As[int](mailbox[error]()).View, "no error is a int"},
		{&store.As[pear](store.As[apple](all)).View, "As can never hold"},
		{&store.As[otherStringer](store.As[fmt.Stringer](all)).View, "As can never hold"},
		{&store.As[pear](apples.Where(nil)).View, "Where has a nil function"},
	} {
		assert.Contains(t, tt.view.Said().Flaw, tt.flaw)
	}
	assert.Empty(t, apples.Said().Flaw, "the view that they were made from is unchanged")
	assert.Empty(t, store.As[io.Reader](store.As[fmt.Stringer](all)).Said().Flaw)

	wait(apples, 1)
	apples.Put(2, false)
	assert.Zero(t, store.As[pear](apples).Len())
	assert.Empty(t, store.As[pear](apples).Drain())
	assert.Equal(t, []fmt.Stringer{apple(1), apple(2)}, store.As[fmt.Stringer](apples).Values())
}

func TestNames(t *testing.T) {
	box := mailbox[any]().Named("box")
	apples := store.As[apple](box)
	assert.Equal(t, store.Words{Name: "box", SourceName: "box"}, box.Said())
	assert.Equal(t, store.Words{Name: "apples", SourceName: "box"}, apples.Named("apples").Said())
	assert.Equal(t, "box", box.Label())
	assert.Equal(t, "store_test.apple", apples.Label())
}

func TestKeysOfOneTypeShareATable(t *testing.T) {
	apples, all := store.By(*mailbox[apple](), func(a apple) int { return int(a) }), mailbox[any]()
	pears := store.By(*store.As[pear](all), func(p pear) int { return int(p) })
	require.Nil(t, apples.Key(reflect.TypeFor[string]()))
	key := apples.Key(reflect.TypeFor[int]())
	table := key.NewTable()
	appleRow, pearRow := key.Bind(table), pears.Key(key.Type).Bind(table)
	as, ps := wait(apples, 1, 2), wait(pears, 2)
	require.Equal(t, appleRow(as[1]), pearRow(ps[0]))
	require.NotEqual(t, appleRow(as[0]), pearRow(ps[0]))
	require.Equal(t, 2, table.Len())
}

func TestPutThroughACastChecksTheType(t *testing.T) {
	apples := mailbox[apple]()
	fruit := store.As[fmt.Stringer](apples)
	fruit.Put(apple(1), false)
	require.PanicsWithValue(t, "join: Put of a store_test.pear on a source of store_test.apple", func() { fruit.Put(pear(2), false) })
	require.Equal(t, []apple{1}, apples.Values())
}

// A reading is a view without its type, and the model's test for its values.
type reading struct {
	has           func(any) bool
	len           func() int
	values, drain func() []any
}

func readingOf[T any](v *store.Typed[T], has func(any) bool) reading {
	boxed := func(read func() []T) func() []any {
		return func() (vs []any) {
			for _, t := range read() {
				vs = append(vs, t)
			}
			return vs
		}
	}
	return reading{has, v.Len, boxed(v.Values), boxed(v.Drain)}
}

func (r reading) of(model []any) (vs []any) {
	for _, v := range model {
		if r.has(v) {
			vs = append(vs, v)
		}
	}
	return vs
}

func is[T any](v any) bool {
	_, ok := v.(T)
	return ok
}

// Len is asked for only now and then, so that its cached counts fall behind the queue.
func TestReadingViewsAgainstSlices(t *testing.T) {
	for seed := range uint64(20) {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			random, all := rand.New(rand.NewPCG(seed, 2)), mailbox[any]()
			st, set := all.Store, listen(all.Store)
			fruit, third := store.As[fmt.Stringer](all), func(v any) bool { return v != nil && reflect.ValueOf(v).Int()%3 == 0 }
			views := []reading{
				readingOf(all, func(any) bool { return true }),
				readingOf(fruit, is[fmt.Stringer]),
				readingOf(store.As[pear](fruit), is[pear]),
				readingOf(store.As[int](all), is[int]),
				readingOf(all.Where(third), third),
				readingOf(store.As[apple](all.Where(third)).Where(even).Where(func(a apple) bool { return a%4 == 0 }),
					func(v any) bool { return is[apple](v) && v.(apple)%12 == 0 }),
			}
			var waiting, queued []any
			drained := 0
			for step := range 600 {
				value, view := []any{apple(step), pear(step), step, nil}[random.IntN(4)], views[random.IntN(len(views))]
				want := view.of(slices.Concat(waiting, queued))
				switch n := random.IntN(100); {
				case n < 35:
					all.Put(value, false)
					queued = append(queued, value)
				case n < 40:
					all.Put(value, true)
					waiting = append(waiting, value)
				case n < 70 && len(queued) > 0:
					require.NotNil(t, set.Poll())
					commit(st, store.ViaQueue)
					waiting, queued = append(waiting, queued[0]), queued[1:]
				case n < 90:
					require.Len(t, want, view.len())
				case n < 96:
					require.Equal(t, want, view.values())
				default:
					require.Equal(t, want, view.drain())
					drained += len(view.of(queued))
					waiting, queued = slices.DeleteFunc(waiting, view.has), slices.DeleteFunc(queued, view.has)
				}
				require.Equal(t, len(waiting), st.Live)
				require.Equal(t, [2]int{store.ViaQueue: len(queued)}, st.Lens())
				require.EqualValues(t, drained, st.Taken[store.ViaQueue])
			}
		})
	}
}

// The first reader builds the lanes and the counts, so this is for the race detector.
func TestGoroutinesMayReadAtOnce(t *testing.T) {
	all := mailbox[any]()
	wait[any](all, apple(1), pear(2))
	all.Put(apple(3), false)
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			assert.Equal(t, 2, store.As[apple](all).Len())
			assert.Equal(t, []apple{1, 3}, store.As[apple](all).Values())
		})
	}
	wg.Wait()
}

func TestOnlyViewsThatAreSureToBeAlikeShareAnID(t *testing.T) {
	all := mailbox[any]()
	keep, key := func(any) bool { return true }, func(any) int { return 0 }
	assert.Equal(t, store.As[apple](all).ID(), store.As[apple](all).Named("apples").ID())

	ids := map[store.ViewID]bool{}
	views := []*store.View{
		&all.View, &mailbox[any]().View, &store.As[apple](all).View, &store.As[pear](all).View,
		&store.As[apple](store.As[fmt.Stringer](all)).View, &store.As[pear](store.As[fmt.Stringer](all)).View,
		&all.Where(keep).View, &all.Where(keep).View, &store.By(*all, key).View, &store.By(*all, key).View,
	}
	for _, v := range views {
		ids[v.ID()] = true
	}
	assert.Len(t, ids, len(views))
}
