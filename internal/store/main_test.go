package store_test

import (
	"fmt"
	"testing"

	"go.uber.org/goleak"

	"github.com/joinery/joinery/internal/mux"
	"github.com/joinery/joinery/internal/store"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// Two types that share an interface, for views made by As.
type (
	apple int
	pear  int
)

func (a apple) String() string { return fmt.Sprint("apple ", int(a)) }
func (p pear) String() string  { return fmt.Sprint("pear ", int(p)) }

func mailbox[T any]() *store.Typed[T] { return store.New[T](store.Mailbox, nil) }

// commit makes the staged value wait as the newest, as a selector would, and returns its cell.
func commit(st *store.Store, via store.Inlet) store.Cell {
	c := st.Next
	st.Last[via] = st.Newest() + 1
	st.Commit(st.Last[via])
	return c
}

// wait makes values wait, and returns their cells.
func wait[T any](v *store.Typed[T], vs ...T) (cells []store.Cell) {
	for _, t := range vs {
		cells = append(cells, v.Store.Next)
		v.Put(t, true)
	}
	return cells
}

// listen returns a new set with the inlets of a store. A member's ID is its inlet.
func listen(st *store.Store) *mux.Set {
	set := new(mux.Set)
	st.Listen(set, store.ViaQueue, nil)
	if st.Open {
		st.Listen(set, store.ViaChannel, nil)
	}
	return set
}

// receive polls until nothing is ready, and returns the values that were staged.
func receive[T any](v *store.Typed[T], set *mux.Set) (vs []T) {
	for set.Poll() != nil {
		if v.Store.Staged {
			vs = append(vs, v.At(v.Store.Next))
			v.Store.Unstage()
		}
	}
	return vs
}
