// Package store holds the values of one source: a typed ring array with sequence
// numbers for those that wait, the queue of those that were put, and the channel
// that feeds it. It knows nothing of patterns or rules.
//
// The stores are the truth. All else that a selector has is an index, which can be
// thrown away and built again from them.
//
// Invariants of the ring:
//
//   - Seq, Since and the typed values are parallel arrays. A cell is free if its
//     Seq is 0. A free cell holds a zero value, except that a value just received
//     is staged in the cell at Next.
//   - Next is always free. It goes round the ring and steps over the values that
//     still wait, so an old value pins one cell and no more. A sixteenth of the
//     ring is kept free, which bounds the steps per value.
//   - A value keeps its cell until Shrink, which only runs when no index refers
//     to the cells.
package store

import (
	"reflect"
	"sync"
	"sync/atomic"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/mux"
)

// A Cell is the place of a waiting value.
type Cell = index.Cell

// A Way is one of the two ways into a store.
type Way = int32

// The ways.
const (
	ViaChannel Way = iota
	ViaQueue
)

// An Origin says how a source was made.
type Origin uint8

// The origins, named after the functions of package join.
const (
	From Origin = iota
	Signal
	Mailbox
	Values
)

// A Store is the part of a source that does not depend on its element type.
type Store struct {
	Seq    []uint64 // by cell: the order of receipt, which outlasts selectors
	Live   int      // how many values wait
	Next   Cell
	Staged bool // the cell at Next has a value
	// Crowded is set when a writer has found the queue at its bound.
	Crowded bool
	Origin  Origin
	Open    bool // the channel has not been seen to close

	Last  [2]uint64 // by way: the last sequence number that came through it
	Taken [2]uint64 // by way: how many values have left it
	Floor uint64    // the last sequence number that its last selector gave any source

	// Since has, for some cells, the wall time at which the wait began; or else 0.
	Since []int64
	lanes *lanes // nil until someone needs the values in order
	typed typed

	// Gate, unless nil, is asked before each receive.
	Gate func() bool
	// Owner is the selector that holds the store, if any.
	Owner atomic.Pointer[Claim]
	// Notes is what one selector leaves for the next.
	Notes *Notes
	// Driver, unless nil, is for the engines that are built on the store. Unlike the notes
	// it is read by those that do not hold it, so only the store's maker may set it.
	Driver any

	Elem    reflect.Type
	Channel uintptr // the identity of the channel, or 0

	sorting sync.Mutex // lets goroutines read a store at once, although that may sort it
}

// Notes outlast a selector. The store does not look into them.
type Notes struct {
	Columns any // arrays by cell to use again; Shrink drops them
	Time    any

	Suspect      uint64 // the sequence number of a value that made user code panic
	SuspectSince int64  // the wall time of that, or 0
	Stuck        bool   // it has not been offered since
	Panics       int
}

// Note returns the notes for writing.
func (st *Store) Note() *Notes {
	if st.Notes == nil {
		st.Notes = new(Notes)
	}
	return st.Notes
}

// typed is the rest of a source, a *Buffer[T].
type typed interface {
	member(via Way) *mux.Member
	listen(set *mux.Set, via Way, quietly bool)
	unlisten()
	lens() (channel, queued int, closed bool)
	queuedTypes() map[reflect.Type]int
	dropQueued(positions []int)
	close()

	boxed(c Cell) any
	dynamicType(c Cell) reflect.Type
	clear(c Cell)
	resize(n int)
	move(from, to Cell)
}

// Boxed returns the value in a cell.
func (st *Store) Boxed(c Cell) any { return st.typed.boxed(c) }

// TypeOf returns the dynamic type of the value in a cell.
func (st *Store) TypeOf(c Cell) reflect.Type { return st.typed.dynamicType(c) }

// Newest returns the highest sequence number that the store has given a value.
func (st *Store) Newest() uint64 { return max(st.Last[ViaChannel], st.Last[ViaQueue]) }

// Commit makes the staged value wait, and reports by how much the ring grew.
func (st *Store) Commit(seq uint64) (grown int) {
	c, n := int(st.Next), len(st.Seq)
	st.Seq[c], st.Staged = seq, false
	if st.Live++; st.lanes != nil {
		st.lanes.add(st, st.Next)
	}
	if st.Live >= n-1-n/16 {
		st.resize(index.Room(n))
		st.Next = Cell(n)
		return len(st.Seq) - n
	}
	for st.Seq[c] != 0 {
		if c++; c == n {
			c = 1
		}
	}
	st.Next = Cell(c)
	return 0
}

// Unstage drops the staged value.
func (st *Store) Unstage() {
	st.Staged = false
	st.typed.clear(st.Next)
}

// Free drops a waiting value.
func (st *Store) Free(c Cell) {
	st.Seq[c] = 0
	if st.Live--; st.lanes != nil {
		st.lanes.remove(c)
	}
	if int(c) < len(st.Since) {
		st.Since[c] = 0
	}
	st.typed.clear(c)
}

// Smallest is the length up to which a ring is not worth shrinking.
const Smallest = 8

// Shrink packs the values into a smaller ring if they fill less than a quarter.
func (st *Store) Shrink() {
	if len(st.Seq) <= max(4*st.Live, Smallest) {
		return
	}
	to := Cell(1)
	for from := range Cell(len(st.Seq)) {
		if st.Seq[from] == 0 {
			continue
		}
		if from != to {
			st.Seq[to], st.Seq[from] = st.Seq[from], 0
			st.typed.move(from, to)
			if int(from) < len(st.Since) {
				st.Since[to], st.Since[from] = st.Since[from], 0
			}
		}
		to++
	}
	st.resize(index.Room(st.Live + st.Live/2 + 2))
	if len(st.Since) > len(st.Seq) {
		st.Since = index.Resized(st.Since, len(st.Seq))
	}
	if st.Next, st.lanes = to, nil; st.Notes != nil {
		st.Notes.Columns = nil
	}
}

func (st *Store) resize(n int) {
	st.Seq = index.Resized(st.Seq, n)
	st.typed.resize(n)
}
