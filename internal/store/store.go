// Package store keeps the values of one source, and the views through which they are
// read. It knows nothing of patterns or rules. Waiting values are kept nowhere else: all
// that a selector has is an index of them, which it can throw away and build again.
//
// A value goes through these states:
//
//   - It is in the source's channel, or Put has queued it. These are its two inlets.
//   - It is staged: just received from either, and in the cell at Next of an array
//     called the ring. Most values that complete a match leave from here, by Unstage.
//   - It waits: Commit has given it a sequence number, and it keeps its cell until Free.
//
// The engine handles sources of many element types at once, so each type comes in two
// halves. [Store] and [View] have no type parameter, and name values by their cells.
// [Buffer] and [Typed] embed them, and add what needs the element type.
//
// Any goroutine may put values in the queue, or close it. All else belongs to the
// selector that has a [Claim] on the store or, while none runs, to the source's user.
//
// Invariants of the ring:
//
//   - Seq, Buffer.Vals and Since are parallel arrays, though Since may be shorter.
//     A cell is free if its Seq is 0. Cell 0 is never used, so that 0 means none.
//   - A free cell has the zero value, except for a staged value at Next and a draft at [DraftCell].
//   - Next is always free. It goes round the ring and steps over the values that
//     still wait, so an old value pins one cell and no more. The ring grows instead
//     if less than a sixteenth is free, which bounds the steps per value.
//   - A value keeps its cell until Shrink, which only runs when no index refers
//     to the cells.
package store

import (
	"reflect"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/mux"
	"github.com/joinery/joinery/matchers"
)

// A Cell is an index in the ring.
type Cell = index.Cell

// An Inlet is where values come into a store from: its channel, or its queue.
type Inlet = int32

// The inlets.
const (
	ViaChannel Inlet = iota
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
	Seq    []uint64 // by cell: the value's sequence number, lower for an older one; or 0
	Live   int      // how many values wait
	Next   Cell     // where the next value to be received goes
	Staged bool     // the cell at Next has a value
	// Crowded is set when a sender has found the mailbox full. The selector clears it,
	// and tries to make room.
	Crowded bool
	Origin  Origin
	Open    bool // there is a channel, and it has not been seen to close

	Last  [2]uint64 // by inlet: the sequence number of the last value that came from it
	Taken [2]uint64 // by inlet: how many values have been received or drained from it
	// Counter is shared with the stores that it has shared a selector with, or is nil.
	Counter *Counter
	// Unheard is the lowest sequence number that PutNow has given out while no selector had the
	// store, or 0. The values from there on are yet to arrive in one.
	Unheard uint64
	// Offered is the sequence number below which some selector has offered all values but overtakers.
	Offered       uint64
	lastOvertaker uint64 // no value with a higher sequence number is among Notes.overtakers

	// Since has, by cell, the wall time at which the value began to wait, or 0. The engine
	// fills it in for values with a deadline. It is here so that the next selector does
	// not start their time again.
	Since []int64
	lanes *lanes // nil until someone needs the values in order
	typed typed  // the Buffer that this is part of
	cells cells  // the same, or for a mailbox what also minds its bound

	// Owner is the claim of the selector that may use the store, or nil.
	Owner atomic.Pointer[Claim]
	// Notes is what one selector leaves for the next, or nil. See Note.
	Notes *Notes
	// Driver, unless nil, is how package durable takes control of the next engine that
	// is built on the store. Unlike Notes it is read without a claim, so only the code
	// that made the store may set it.
	Driver any

	Elem    reflect.Type // the element type
	Address uintptr      // its own, by which all selectors claim stores in the same order
	Channel uintptr      // the channel's address, to detect two sources on one channel; or 0

	// caching guards the lanes and the counts of queued values while they are built, and the overtakers.
	// Len and Peek build them on demand, and may run on several goroutines at once.
	caching sync.Mutex

	listening  bool // it has members in a set
	Gated      bool // see Gate
	prefetched bool // see Prefetch
}

// Notes is the engine's state for one source that must outlast a selector.
type Notes struct {
	Columns index.Pool // arrays by cell, for the next index to reuse; Shrink drops them
	Time    any        // how far the source's event time has come
	Turns
	renewals []renewal // by cell; see Renew

	// A suspect is a value on which a filter, key, stamp or guard has panicked. It still
	// waits, and may do the same to the next selector.
	Suspect      uint64 // the sequence number of the last one, or 0
	SuspectSince int64  // the wall time of its first panic, if a rule could expire it; or 0
	Stuck        bool   // no selector has got past it since
	Panics       int    // how many such panics the source has had
}

// AnyWaits reports whether a value waits in any of some stores.
func AnyWaits(stores []*Store) bool {
	return slices.ContainsFunc(stores, func(st *Store) bool { return st.Live > 0 })
}

// Note returns st.Notes, which it allocates on first use.
func (st *Store) Note() *Notes {
	if st.Notes == nil {
		st.Notes = new(Notes)
	}
	return st.Notes
}

// typed is how a Store calls the code that needs the element type. It is a *Buffer[T].
type typed interface {
	member(via Inlet) *mux.Member
	listen(set *mux.Set, via Inlet) *mux.Member
	seemsEnded() bool
	bounded() bool
	depth() int
	unlisten()
	keepLookout()
	alertLookout()
	takeQueued(wanted func(Cell) bool, take func(Cell))
	lens() (channel, queued int, closed bool)
	queuedTypes() map[reflect.Type]int
	dropQueued(positions []int)
	close()

	boxed(c Cell) any
	dynamicType(c Cell) reflect.Type
	resize(n int)
	move(from, to Cell)
	clear(c Cell)
}

// cells is how it lets go of values that have left.
type cells interface {
	clear(Cell)
	clearAll([]matchers.Handle)
}

// Boxed returns the value in a cell as an interface, which may allocate.
func (st *Store) Boxed(c Cell) any { return st.typed.boxed(c) }

// TypeOf returns the dynamic type of the value in a cell.
func (st *Store) TypeOf(c Cell) reflect.Type { return st.typed.dynamicType(c) }

// Newest returns the highest sequence number that the store has given a value.
func (st *Store) Newest() uint64 { return max(st.Last[ViaChannel], st.Last[ViaQueue]) }

// Commit makes the staged value wait, and moves Next to a free cell. The sequence number
// must be higher than that of any waiting value. It returns how many cells the ring has
// gained, which is nearly always 0.
func (st *Store) Commit(seq uint64) (grown int) {
	if st.lanes != nil {
		st.lanes.add(st, st.Next)
	}
	seqs, c := st.Seq, int(st.Next)
	seqs[c] = seq
	st.Staged = false
	st.Live++
	if n := len(seqs); st.Live >= n-1-n>>4 {
		return st.grow()
	}
	for {
		c++
		if c >= len(seqs) {
			c = 1
		}
		if seqs[c] == 0 {
			st.Next = Cell(c)
			return 0
		}
	}
}

// TryCommit is Commit if the next cell is free and there are no lanes, and reports whether
// that was so. It is small enough to inline.
func (st *Store) TryCommit(seq uint64) bool {
	seqs, next := st.Seq, uint(st.Next)+1
	if next >= uint(len(seqs)) {
		next = 1
	}
	if seqs[next] != 0 || st.lanes != nil {
		return false
	}
	seqs[st.Next] = seq
	st.Next = Cell(next)
	st.Staged = false
	st.Live++
	return true
}

// grow lengthens a ring that is nearly full, and returns by how much.
func (st *Store) grow() int {
	n := len(st.Seq)
	st.resize(index.LenFor(n))
	st.Next = Cell(n)
	return len(st.Seq) - n
}

// Unstage drops the staged value, and gives up its place in a bounded mailbox.
func (st *Store) Unstage() {
	st.Staged = false
	st.cells.clear(st.Next)
}

// Free drops a waiting value, and gives up its place in a bounded mailbox. Its three steps
// are exported because each can be inlined, and it cannot.
func (st *Store) Free(c Cell) {
	st.LeaveLane(c)
	st.Vacate(c)
	st.Clear(c)
}

// FreeAll is Free for many values.
func (st *Store) FreeAll(handles []matchers.Handle) {
	for i := 0; st.lanes != nil && i < len(handles); i++ {
		st.lanes.remove(Cell(handles[i]))
	}
	seqs, since := st.Seq, st.Since
	for _, h := range handles {
		c := uint32(h)
		seqs[c] = 0
		if int(c) < len(since) {
			since[c] = 0
		}
	}
	st.Live -= len(handles)
	st.cells.clearAll(handles)
}

// LeaveLane takes a waiting value out of its lane, if there are lanes.
func (st *Store) LeaveLane(c Cell) {
	if st.lanes != nil {
		st.lanes.remove(c)
	}
}

// Vacate makes the cell of a waiting value free.
func (st *Store) Vacate(c Cell) {
	st.Seq[c] = 0
	st.Live--
	if since := st.Since; uint(c) < uint(len(since)) {
		since[c] = 0
	}
}

// Prefetch brings what Vacate writes into the processor's cache. Go has no instruction for
// that, and drops a read whose result goes nowhere.
func (st *Store) Prefetch(c Cell) { st.prefetched = st.Seq[c] != 0 }

// Clear lets go of the value in a cell that has become free.
func (st *Store) Clear(c Cell) { st.cells.clear(c) }

// Smallest is the length up to which a ring is not worth shrinking.
const Smallest = 8

// Shrink packs the values into a smaller ring if they fill less than a quarter. That
// changes their cells and drops the lanes, so the caller must have no index of them. No
// value may be staged.
func (st *Store) Shrink() {
	if len(st.Seq) > max(4*st.Live, Smallest) {
		st.pack()
	}
}

func (st *Store) pack() {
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
	st.resize(index.LenFor(st.Live + st.Live/2 + 2))
	if len(st.Since) > len(st.Seq) {
		st.Since = index.Resized(st.Since, len(st.Seq))
	}
	st.Next = to
	st.lanes = nil
	if st.Notes != nil {
		st.Notes.Columns = index.Pool{}
		st.followCells()
		st.followRenewals()
	}
}

func (st *Store) resize(n int) {
	st.Seq = index.Resized(st.Seq, n)
	st.typed.resize(n)
}
