// Package index has the small data structures with which a selector finds its
// waiting values:
//
//   - [Table] is a hash table that gives each key a small number, its row.
//   - [Lists] is many doubly linked lists of cells, such as one for each key.
//   - [Queue], with an [Order], is a priority queue of cells.
//   - [Heap] is a priority queue of pointers, for things other than values.
//
// Rows and cells are array indices, so what belongs to one is kept in parallel
// arrays, which [At] grows. That costs no allocation for each value, and leaves few
// pointers for the garbage collector to follow. Nothing here looks at a value, or is
// safe for concurrent use.
package index

import "math/bits"

// A Cell is the place of a value in the arrays of its source. Cells are numbered
// from 1, so that 0 means none.
type Cell = int32

// LenFor returns the length to give an array that must have index i. Lengths double up
// to 65,536, and then grow by at most an eighth, so that a large array wastes little.
// The result depends only on i, so parallel arrays end up equally long.
func LenFor(i int) int {
	const fewest, doubling = 4, 1 << 16
	if i < doubling {
		return max(fewest, 1<<bits.Len(uint(i)))
	}
	step := 1 << (bits.Len(uint(i)) - 4)
	return (i/step + 1) * step
}

// Resized returns a copy of s that is cut, or padded with zero values, to length n.
func Resized[T any](s []T, n int) []T {
	t := make([]T, n)
	copy(t, s)
	return t
}

// At returns the address of element i of *s, which it lengthens if need be. The
// address is good until the slice is next lengthened.
func At[T any](s *[]T, i int32) *T {
	if int(i) >= len(*s) {
		*s = Resized(*s, LenFor(int(i)))
	}
	return &(*s)[i]
}
