package store_test

import (
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/internal/store"
)

// A claimant stands in for a selector of one store, and counts the changes that go through it.
type claimant struct {
	claim             store.Claim
	st                *store.Store
	running           bool
	leaving           bool // it lets go when it is next asked for a change
	inserted, removed int
}

func newClaimant(st *store.Store, running bool) *claimant {
	h := &claimant{st: st, running: running}
	h.claim.Claimant = h
	return h
}

func (h *claimant) take() bool { return h.st.Take(&h.claim) }

func (h *claimant) Revoke() bool {
	if !h.running {
		h.st.Owner.CompareAndSwap(&h.claim, nil)
	}
	return !h.running
}

func (h *claimant) Insert(int) bool {
	if h.leaving {
		return !h.Revoke()
	}
	commit(h.st, store.ViaQueue)
	h.inserted++
	return true
}

func (h *claimant) Remove(_ int, cells []store.Cell) bool {
	if h.leaving {
		return !h.Revoke()
	}
	for _, c := range cells {
		h.st.Free(c)
	}
	h.removed += len(cells)
	return true
}

func TestOnlyAnIdleClaimantLosesItsClaim(t *testing.T) {
	st := mailbox[int]().Store
	idle, running := newClaimant(st, false), newClaimant(st, true)
	require.True(t, idle.take())
	require.True(t, running.take())
	require.False(t, idle.take())
	st.Disown()
	require.Same(t, &running.claim, st.Owner.Load())

	running.running = false
	st.Disown()
	require.Nil(t, st.Owner.Load())
}

func TestOneOfManyContendersTakesAStore(t *testing.T) {
	for range 100 {
		st := mailbox[int]().Store
		require.True(t, newClaimant(st, false).take())
		var wg sync.WaitGroup
		var winners atomic.Int32
		for range 4 {
			wg.Go(func() {
				if newClaimant(st, true).take() {
					winners.Add(1)
				}
			})
		}
		wg.Wait()
		require.EqualValues(t, 1, winners.Load())
	}
}

func TestChangesGoThroughTheClaimantAndKeepTheCells(t *testing.T) {
	v := mailbox[int]()
	h := newClaimant(v.Store, true)
	require.True(t, h.take())
	wait(v, make([]int, 100)...)
	last := wait(v, 1)[0]
	require.Len(t, v.Where(func(n int) bool { return n == 0 }).Drain(), 100)
	require.Equal(t, 101, h.inserted)
	require.Equal(t, 100, h.removed)
	require.Equal(t, 1, v.At(last))
}

func TestTheStoreMakesTheChangeIfTheClaimantHasLetGo(t *testing.T) {
	v := mailbox[int]()
	h := newClaimant(v.Store, false)
	h.leaving = true
	require.True(t, h.take())
	wait(v, make([]int, 100)...)
	require.Equal(t, 100, v.Store.Live)

	require.True(t, h.take())
	require.Len(t, v.Drain(), 100)
	require.Zero(t, v.Store.Live)
	require.LessOrEqual(t, len(v.Store.Seq), store.Smallest)
}

func TestPutNowIsNewerThanAllThatTheLastSelectorSaw(t *testing.T) {
	v := mailbox[int]()
	var numbers store.Numbering
	numbers.Start([]*store.Store{v.Store, mailbox[int]().Store})
	numbers.Last = 40
	numbers.Leave(v.Store)
	cells := wait(v, 1, 2)
	require.EqualValues(t, 41, v.Store.Seq[cells[0]])
	require.EqualValues(t, 42, v.Store.Seq[cells[1]])
}

func TestTakeSuspect(t *testing.T) {
	v := mailbox[string]()
	st := v.Store
	cells := wait(v, "a", "b", "c")
	require.Zero(t, st.SuspectCell())

	h := newClaimant(st, false)
	require.True(t, h.take())
	st.Note().Suspect = st.Seq[cells[1]]
	require.Equal(t, cells[1], st.SuspectCell())
	got, ok := v.Own.TakeSuspect()
	require.True(t, ok)
	require.Equal(t, "b", got)
	require.Zero(t, h.removed, "the idle claimant runs no code for it")

	_, ok = v.Own.TakeSuspect()
	require.False(t, ok)
	require.Equal(t, []string{"a", "c"}, v.Values())
}
