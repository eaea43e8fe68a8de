package store

import (
	"reflect"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/mux"
	"github.com/joinery/joinery/internal/queue"
)

// A Buffer is a source with its element type.
type Buffer[T any] struct {
	Queue queue.Queue[T] // first, so that no other field shares its writers' cache line
	Vals  []T            // by cell
	Store
	recv   mux.Recv[T]
	reader mux.Member
	census *census // nil unless queued values have been counted by type
	whole  Typed[T]
	seqs   [4]uint64 // the first Seq
}

// New returns the whole view of a new source. Only From and Signal have a channel.
func New[T any](origin Origin, ch <-chan T) *Typed[T] {
	b := new(Buffer[T])
	b.Vals, b.Seq, b.Next = make([]T, len(b.seqs)), b.seqs[:], 1
	b.typed, b.Origin, b.Elem = b, origin, reflect.TypeFor[T]()
	if b.recv.C = ch; ch != nil {
		b.Open, b.Channel = true, reflect.ValueOf(ch).Pointer()
	}
	if origin != Mailbox {
		b.Queue.Init(nil)
	}
	b.whole.Store, b.whole.Elem, b.whole.Own = &b.Store, b.Elem, b
	return &b.whole
}

func (b *Buffer[T]) boxed(c Cell) any { return b.Vals[c] }

func (b *Buffer[T]) dynamicType(c Cell) reflect.Type { return reflect.TypeOf(b.Vals[c]) }

func (b *Buffer[T]) clear(c Cell) {
	var zero T
	b.Vals[c] = zero
	b.Queue.Release()
}

func (b *Buffer[T]) resize(n int) { b.Vals = index.Resized(b.Vals, n) }

func (b *Buffer[T]) move(from, to Cell) {
	var zero T
	b.Vals[to], b.Vals[from] = b.Vals[from], zero
}

func (b *Buffer[T]) close() { b.Queue.Close() }

func (b *Buffer[T]) lens() (channel, queued int, closed bool) {
	queued, closed = b.Queue.State()
	return len(b.recv.C), queued, closed
}

func (b *Buffer[T]) dropQueued(positions []int) {
	b.Queue.Delete(positions)
	b.census = nil
	for range positions {
		b.Taken[ViaQueue]++
		b.Queue.Release()
	}
}

// A census counts the oldest queued values by dynamic type, so that each is
// looked at once however often the length of a view is asked for.
type census struct {
	counted int
	byType  map[reflect.Type]int
}

func (b *Buffer[T]) queuedTypes() map[reflect.Type]int {
	if b.census == nil {
		b.census = &census{byType: map[reflect.Type]int{}}
	}
	for _, v := range b.Queue.After(b.census.counted) {
		b.census.byType[reflect.TypeOf(v)]++
		b.census.counted++
	}
	return b.census.byType
}

// uncount is called when the oldest queued value has been staged.
func (b *Buffer[T]) uncount() {
	if b.census.counted == 0 {
		b.census = nil
		return
	}
	b.census.counted--
	b.census.byType[b.dynamicType(b.Next)]--
}
