// Package index has the small structures that find waiting values: a table of
// keys, lists in order of age, and queues in any order. They hold the numbers of
// cells, and know nothing of what is in them.
package index

import "math/bits"

// A Cell is the place of a value in the arrays of its source. Cells are numbered
// from 1, so that 0 means none.
type Cell = int32

// Room returns the length to give an array that must have index i. Lengths double
// while that wastes little, and then grow by an eighth. Parallel arrays that all
// use it end up equally long.
func Room(i int) int {
	const fewest, doubling = 4, 1 << 16
	if i < doubling {
		return max(fewest, 1<<bits.Len(uint(i)))
	}
	step := 1 << (bits.Len(uint(i)) - 4)
	return (i/step + 1) * step
}

// Resized returns a copy of s with length n.
func Resized[T any](s []T, n int) []T {
	t := make([]T, n)
	copy(t, s)
	return t
}

// At returns the address of element i of *s, which it lengthens if need be.
func At[T any](s *[]T, i int32) *T {
	if int(i) >= len(*s) {
		*s = Resized(*s, Room(int(i)))
	}
	return &(*s)[i]
}
