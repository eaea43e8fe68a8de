package index

import "container/heap"

// A Place is embedded in the members of a [Heap].
type Place struct{ at int } // the index plus one, or 0

func (p *Place) place() *Place { return p } //nolint:unused // Heap calls it through its constraint.

// InHeap reports whether the member is in its heap.
func (p *Place) InHeap() bool { return p.at != 0 }

// A Member is a pointer to a struct that embeds Place.
type Member[T any] interface {
	place() *Place
	Before(T) bool
}

// A Heap has its first member at index 0, and the next at 1 or 2.
type Heap[T Member[T]] []T

// Put adds m, or moves it if it is there and has changed.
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

type sorted[T Member[T]] []T

func (s sorted[T]) Len() int           { return len(s) }
func (s sorted[T]) Less(i, j int) bool { return s[i].Before(s[j]) }

func (s sorted[T]) Swap(i, j int) {
	s[i], s[j] = s[j], s[i]
	s[i].place().at, s[j].place().at = i+1, j+1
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
