package join

// Invariants of a store, the ring array of a source:
//
//   - cells, since (if not nil) and the typed values are parallel arrays. A cell
//     is free if its seq is 0. A free cell holds a zero value, except that a
//     value being received is staged in the cell at next.
//   - next is always free. It goes round the ring and steps over the values that
//     still wait, so an old value pins one cell and no more. An eighth of the
//     ring is kept free, which bounds the steps per value.
//   - A value keeps its cell until shrink, which only runs when no index refers
//     to the cells.

import (
	"cmp"
	"reflect"
	"slices"
	"sync/atomic"
	"time"

	"github.com/joinery/joinery/chanset"
	"github.com/joinery/joinery/internal/queue"
)

const minCells = 4

type cell struct {
	seq   uint64 // the order of receipt; it outlasts selectors
	order int32  // the rank of seq in the owning selector
	class int32  // the owning selector's class of the value
}

// store is the part of a source that does not depend on its element type.
type store struct {
	cells  []cell
	next   int32
	live   int
	values values
	owner  atomic.Pointer[claim]

	elem    reflect.Type
	channel any  // the channel, for comparison; nil if there is none
	limited bool // made from a channel, even a nil one, so that Limit applies
	open    bool // the channel has not been seen to close
	signal  bool // its close yields a value

	// The last seq that came from the channel and from the queue. A selector
	// numbers on from the highest, and gives the lowest the first turn.
	lastSeq [2]uint64

	*history // nil until an Expire or a Stamp needs it
}

// history is what a source remembers of time, from one selector to the next.
type history struct {
	epoch time.Time
	since []int64 // by cell: when the wait began, as 1 + the time since epoch; or 0

	stamped uint64    // the last seq whose stamp counted, or 0
	newest  time.Time // the highest stamp
	clock   time.Time // the event clock that its last selector had reached
	ticking bool      // clock is set
}

// The two ways in.
const (
	viaChannel = iota
	viaQueue
)

// values is the typed part of a source, a *buffer[T].
type values interface {
	listen(in *input, via int) *chanset.Member
	queued() (n int, closed bool)
	close()
	drain(places []int)
	at(c int32) any
	dynamicType(c int32) reflect.Type
	release(c int32)
	resize(n int)
	move(from, to int32)
}

type buffer[T any] struct {
	queue queue.Queue[T] // first, so that no other field shares its writers' cache line
	store
	vals []T
	ch   <-chan T
}

func newBuffer[T any]() *buffer[T] {
	b := &buffer[T]{vals: make([]T, minCells)}
	b.cells, b.values, b.elem = make([]cell, minCells), b, reflect.TypeFor[T]()
	return b
}

func (b *buffer[T]) listen(in *input, via int) *chanset.Member {
	s := in.sel
	stage := func(v T, ok bool) {
		if !ok {
			b.ranDry(in, via)
			return
		}
		b.vals[b.next] = v
		s.seq++
		b.lastSeq[via], s.staged = s.seq, in
	}
	if via == viaChannel {
		return chanset.Add(s.set, b.ch, stage)
	}
	return chanset.AddQueue(s.set, (*chanset.Queue[T])(&b.queue), stage)
}

func (b *buffer[T]) ranDry(in *input, via int) {
	if via == viaChannel {
		b.open = false
		if b.signal {
			var zero T
			b.queue.Put(zero)
		}
	}
	in.mayHaveEnded()
}

func (b *buffer[T]) queued() (int, bool) { return b.queue.State() }

func (b *buffer[T]) close() { b.queue.Close() }

func (b *buffer[T]) dynamicType(c int32) reflect.Type { return reflect.TypeOf(b.vals[c]) }

func (b *buffer[T]) at(c int32) any { return b.vals[c] }

func (b *buffer[T]) release(c int32) {
	var zero T
	b.vals[c] = zero
	b.queue.Release()
}

func (b *buffer[T]) resize(n int) { b.vals = resized(b.vals, n) }

func (b *buffer[T]) move(from, to int32) {
	var zero T
	b.vals[to], b.vals[from] = b.vals[from], zero
}

// all yields the waiting values with their cells, and then the queued ones with
// the complement of their position.
func (b *buffer[T]) all(yield func(int, T)) {
	for _, c := range b.waiting() {
		yield(int(c), b.vals[c])
	}
	for i, v := range b.queue.Snapshot() {
		yield(^i, v)
	}
}

// drain removes the values at places that all has just yielded.
func (b *buffer[T]) drain(places []int) {
	var cells []int32
	var queued []int
	for _, p := range places {
		if p >= 0 {
			cells = append(cells, int32(p))
		} else {
			queued = append(queued, ^p)
		}
	}
	if len(queued) > 0 {
		b.queue.Delete(queued)
		for range queued {
			b.queue.Release()
		}
	}
	if len(cells) > 0 {
		b.drainCells(cells)
	}
}

// commit makes the staged value wait, and reports by how much the ring grew.
func (st *store) commit(seq uint64) int {
	st.cells[st.next].seq = seq
	st.live++
	n := len(st.cells)
	if st.live >= n-n/8 {
		st.resize(n + max(min(n, 1024), n/4))
		st.next = int32(n)
		return len(st.cells) - n
	}
	c := int(st.next)
	for st.cells[c].seq != 0 {
		if c++; c == n {
			c = 0
		}
	}
	st.next = int32(c)
	return 0
}

func (st *store) free(c int32) {
	st.cells[c] = cell{}
	st.live--
	if st.history != nil && st.since != nil {
		st.since[c] = 0
	}
	st.values.release(c)
}

// waiting returns the cells in use, oldest first.
func (st *store) waiting() []int32 {
	if st.live == 0 {
		return nil
	}
	used := make([]int32, 0, st.live)
	for i := range st.cells {
		// From next onwards the values are in order, but for those stepped over.
		if c := (int(st.next) + i) % len(st.cells); st.cells[c].seq != 0 {
			used = append(used, int32(c))
		}
	}
	slices.SortFunc(used, func(a, b int32) int { return cmp.Compare(st.cells[a].seq, st.cells[b].seq) })
	return used
}

// shrink packs the values into a smaller ring if they fill less than a third.
func (st *store) shrink() {
	if len(st.cells) <= 3*(st.live+minCells) {
		return
	}
	to := int32(0)
	for from := range int32(len(st.cells)) {
		if st.cells[from].seq == 0 {
			continue
		}
		if from != to {
			st.cells[to], st.cells[from] = st.cells[from], cell{}
			st.values.move(from, to)
			if st.history != nil && st.since != nil {
				st.since[to], st.since[from] = st.since[from], 0
			}
		}
		to++
	}
	st.next = to
	st.resize(st.live + st.live/2 + minCells)
}

func (st *store) resize(n int) {
	st.cells = resized(st.cells, n)
	st.values.resize(n)
	if st.history != nil && st.since != nil {
		st.since = resized(st.since, n)
	}
}

// ended reports whether the source is not open and has nothing queued.
func (st *store) ended() bool {
	if st.open {
		return false
	}
	n, closed := st.values.queued()
	return closed && n == 0
}

func resized[T any](s []T, n int) []T {
	t := make([]T, n)
	copy(t, s)
	return t
}
