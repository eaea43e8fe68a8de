package store

import (
	"reflect"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/mux"
	"github.com/joinery/joinery/internal/queue"
	"github.com/joinery/joinery/matchers"
)

// A Buffer is a [Store] together with all that depends on its element type: the values,
// the queue and the channel.
type Buffer[T any] struct {
	Queue queue.Queue[T] // first, so that no other field shares its writers' cache line
	Vals  []T            // the ring, by cell
	Store
	recv    mux.Recv[T] // the channel's member of the selector's set
	reader  mux.Member  // the queue's member
	lookout *lookout[T] // nil unless the selector may pause the queue
	counts  *typeCounts // nil unless queued values have been counted by type

	// These are here to save a new source two allocations.
	whole Typed[T]  // the view that New returns
	seqs  [4]uint64 // the array behind Seq, until the ring grows
}

// New makes a source, and returns the view of all its values. The channel is nil unless
// the origin is From or Signal. Only a Mailbox starts with an open queue: the others can
// be put to, but no selector waits for that.
func New[T any](origin Origin, ch <-chan T) *Typed[T] {
	b := new(Buffer[T])
	b.Vals, b.Seq = make([]T, len(b.seqs)), b.seqs[:]
	b.Next = 1
	b.typed = b
	b.Address = reflect.ValueOf(b).Pointer()
	b.Origin = origin
	b.Elem = reflect.TypeFor[T]()
	if ch != nil {
		b.recv.Init(ch, b)
		b.Open = true
		b.Channel = reflect.ValueOf(ch).Pointer()
	}
	b.cells = b
	if origin == Mailbox {
		b.cells = (*mailbox[T])(b)
	} else {
		b.Queue.Init(nil)
	}
	b.whole.Store = &b.Store
	b.whole.Elem = b.Elem
	b.whole.Own = b
	return &b.whole
}

func (b *Buffer[T]) boxed(c Cell) any { return b.Vals[c] }

func (b *Buffer[T]) dynamicType(c Cell) reflect.Type { return reflect.TypeOf(b.Vals[c]) }

// clear lets the garbage collector have a value that has left.
func (b *Buffer[T]) clear(c Cell) {
	var zero T
	b.Vals[c] = zero
}

func (b *Buffer[T]) clearAll(handles []matchers.Handle) {
	var zero T
	vals := b.Vals
	for _, h := range handles {
		vals[Cell(h)] = zero
	}
}

// TakeStaged returns the staged value, and is Unstage but for the caller's Queue.Vacate.
func (b *Buffer[T]) TakeStaged() (v T) {
	cell := &b.Vals[b.Next]
	v, *cell = *cell, v
	b.Staged = false
	return v
}

// mailbox is a Buffer whose queue may have a bound.
type mailbox[T any] Buffer[T]

// clear also gives up the value's place under that bound.
func (m *mailbox[T]) clear(c Cell) {
	(*Buffer[T])(m).clear(c)
	m.Queue.Vacate()
}

func (m *mailbox[T]) clearAll(handles []matchers.Handle) {
	for _, h := range handles {
		m.clear(Cell(h))
	}
}

func (b *Buffer[T]) resize(n int) { b.Vals = index.Resized(b.Vals, n) }

func (b *Buffer[T]) move(from, to Cell) {
	var zero T
	b.Vals[to], b.Vals[from] = b.Vals[from], zero
}

func (b *Buffer[T]) close() { b.Queue.Close() }

// lens returns the lengths of the channel and the queue, and whether the queue is closed.
func (b *Buffer[T]) lens() (channel, queued int, closed bool) {
	queued, closed = b.Queue.State()
	return len(b.recv.C), queued, closed
}

// dropQueued removes the values at the given ascending positions in the queue.
func (b *Buffer[T]) dropQueued(positions []int) {
	b.Queue.Delete(positions)
	b.counts = nil
	for range positions {
		b.Taken[ViaQueue]++
		b.Queue.Vacate()
	}
}

// typeCounts caches how many queued values there are of each dynamic type, so that Len
// on a view made by As looks at each value once, however often it is called. Writers do
// not update it, so it counts only the front of the queue.
type typeCounts struct {
	counted int // how many of the oldest queued values it includes
	byType  map[reflect.Type]int
}

// queuedTypes brings the counts up to date and returns them. The caller holds b.caching.
func (b *Buffer[T]) queuedTypes() map[reflect.Type]int {
	if b.counts == nil {
		b.counts = &typeCounts{byType: map[reflect.Type]int{}}
	}
	for _, v := range b.Queue.After(b.counts.counted) {
		b.counts.byType[reflect.TypeOf(v)]++
		b.counts.counted++
	}
	return b.counts.byType
}

// uncount takes the staged value, which has just left the queue, out of the counts. If
// they do not include it, nobody has asked for them lately, and they are dropped.
func (b *Buffer[T]) uncount() {
	if b.counts.counted == 0 {
		b.counts = nil
		return
	}
	b.counts.counted--
	b.counts.byType[b.dynamicType(b.Next)]--
}
