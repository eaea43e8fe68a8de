package index

import "container/heap"

// A Place is embedded in each item of a [Heap]. It records where the item is, so
// that it can be moved or removed without a search. An item can be in one heap only.
type Place struct{ at int } // the index plus one, or 0 if it is in no heap

func (p *Place) place() *Place { return p } //nolint:unused // Heap calls it through its constraint.

// InHeap reports whether the item is in its heap.
func (p *Place) InHeap() bool { return p.at != 0 }

// An Item is a pointer to a struct that embeds Place. Before orders the heap.
type Item[T any] interface {
	place() *Place
	Before(T) bool
}

// A Heap is a binary min-heap. Callers may read the slice: the first item is at
// index 0, and the second at 1 or 2. The zero value is empty.
type Heap[T Item[T]] []T

// Put adds m. If m is in the heap already, Put moves it to where it now belongs, and
// so must be called after any change to what Before compares.
func (h *Heap[T]) Put(m T) {
	if at := m.place().at; at == 0 {
		heap.Push((*sorted[T])(h), m)
	} else if len(*h) > 1 {
		heap.Fix((*sorted[T])(h), at-1)
	}
}

// Remove takes m out, if it is there.
func (h *Heap[T]) Remove(m T) {
	if at := m.place().at; at != 0 {
		heap.Remove((*sorted[T])(h), at-1)
	}
}

// sorted implements heap.Interface, whose methods would otherwise be exported by Heap. They all
// take a pointer, since each call of the other sort would go through a wrapper.
type sorted[T Item[T]] []T

func (s *sorted[T]) Len() int           { return len(*s) }
func (s *sorted[T]) Less(i, j int) bool { return (*s)[i].Before((*s)[j]) }

func (s *sorted[T]) Swap(i, j int) {
	a, b := (*s)[i], (*s)[j]
	(*s)[i], (*s)[j] = b, a
	a.place().at, b.place().at = j+1, i+1
}

func (s *sorted[T]) Push(m any) {
	*s = append(*s, m.(T))
	m.(T).place().at = len(*s)
}

func (s *sorted[T]) Pop() any {
	last := len(*s) - 1
	(*s)[last].place().at = 0
	clear((*s)[last:])
	*s = (*s)[:last]
	return nil
}
