package store_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
)

// A waiting is what the model knows of one value.
type waiting struct {
	value any
	cell  store.Cell
	seq   uint64
	since int64
}

// The ring grows and empties several times in each run. Some runs ask for the lanes after
// every step, and others so seldom that they are built from a ring that has wrapped.
func TestRingAgainstASlice(t *testing.T) {
	for seed := range uint64(12) {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			random, v := rand.New(rand.NewPCG(seed, 1)), mailbox[any]()
			st := v.Store
			var model []waiting // oldest first
			for step := range 2000 {
				commits := []int{80, 50, 15}[step/200%3]
				switch n := random.IntN(100); {
				case n < commits:
					w := waiting{value: []any{apple(step), pear(step), nil}[random.IntN(3)], cell: st.Next, seq: uint64(step + 1)}
					v.Own.Vals[w.cell] = w.value
					st.Staged = true
					before := len(st.Seq)
					grown := st.Commit(w.seq)
					require.Equal(t, len(st.Seq)-before, grown)
					if random.IntN(4) == 0 {
						w.since = int64(step + 1)
						*index.At(&st.Since, w.cell) = w.since
					}
					model = append(model, w)
				case n < 95 && len(model) > 0:
					i := random.IntN(len(model))
					st.Free(model[i].cell)
					model = slices.Delete(model, i, i+1)
				case n < 98:
					v.Own.Vals[st.Next] = "staged"
					st.Staged = true
					st.Unstage()
				default:
					st.Shrink()
					require.LessOrEqual(t, len(st.Seq), max(4*len(model), store.Smallest))
					for i := range model {
						model[i].cell = store.Cell(slices.Index(st.Seq, model[i].seq))
					}
				}
				checkRing(t, v, model)
				if step%[]int{1, 30, 300}[seed%3] == 0 {
					checkLanes(t, st, model)
				}
			}
		})
	}
}

func checkRing(t *testing.T, v *store.Typed[any], model []waiting) {
	st := v.Store
	require.Equal(t, len(model), st.Live)
	require.False(t, st.Staged)
	require.Len(t, v.Own.Vals, len(st.Seq))
	require.NotZero(t, st.Next)
	require.Zero(t, st.Seq[st.Next], "Next is free")
	require.Zero(t, st.Seq[0], "cell 0 is never used")
	require.Greater(t, len(st.Seq)-st.Live, len(st.Seq)/16, "a sixteenth is free")

	want := make([]waiting, len(st.Seq)) // a free cell has only zeros
	for _, w := range model {
		want[w.cell] = w
	}
	for c, w := range want {
		got := waiting{value: st.Boxed(store.Cell(c)), cell: w.cell, seq: st.Seq[c]}
		if c < len(st.Since) {
			got.since = st.Since[c]
		}
		if got != w {
			require.Equal(t, w, got, "cell %d", c)
		}
	}
}

func checkLanes(t *testing.T, st *store.Store, model []waiting) {
	var all []store.Cell
	want, got := map[reflect.Type][]store.Cell{}, map[reflect.Type][]store.Cell{}
	for _, w := range model {
		all = append(all, w.cell)
		want[reflect.TypeOf(w.value)] = append(want[reflect.TypeOf(w.value)], w.cell)
	}
	for _, l := range st.Lanes() {
		for l.Rewind(); l.Cursor != 0; l.Advance() {
			got[l.Type] = append(got[l.Type], l.Cursor)
		}
		require.Len(t, got[l.Type], l.Len)
		require.Equal(t, want[l.Type], st.Cells(func(dynamic reflect.Type) bool { return dynamic == l.Type }))
	}
	require.Equal(t, want, got)
	require.Equal(t, all, st.Cells(func(reflect.Type) bool { return true }))
}

func TestAnOldValuePinsOneCell(t *testing.T) {
	v := mailbox[int]()
	old := wait(v, -1)[0]
	for i := range 1000 {
		v.Store.Free(wait(v, i)[0])
	}
	require.Equal(t, -1, v.At(old))
	require.LessOrEqual(t, len(v.Store.Seq), store.Smallest)
}

func TestACursorMovesOnWhenItsValueLeaves(t *testing.T) {
	v := mailbox[int]()
	require.Nil(t, v.Store.Lanes())
	cells := wait(v, 0, 1, 2, 3)
	require.Len(t, v.Store.Lanes(), 1)
	l := v.Store.Lanes()[0]
	require.Nil(t, l.Type)

	l.Rewind()
	l.Advance()
	v.Store.Free(cells[2])
	require.Equal(t, cells[1], l.Cursor)
	v.Store.Free(cells[1])
	require.Equal(t, cells[3], l.Cursor)
	v.Store.Free(cells[3])
	require.Zero(t, l.Cursor)
	l.Rewind()
	require.Equal(t, cells[0], l.Cursor)
}

func TestShrinkDropsTheColumnsOnlyIfCellsMayChange(t *testing.T) {
	v := mailbox[int]()
	st := v.Store
	cells := wait(v, make([]int, 100)...)
	st.Note().Time = "time"
	st.Notes.Columns.Column(nil).Rows = make([]int32, 100)
	before := *st.Notes
	st.Shrink()
	require.Equal(t, before, *st.Notes)
	for _, c := range cells[:99] {
		st.Free(c)
	}
	st.Shrink()
	require.Equal(t, store.Notes{Time: "time"}, *st.Notes)
}
