// Package ordered keeps handles in order of age, alone or grouped by key.
// Handles are positive, and each is added after all smaller ones.
package ordered

import "slices"

// List is an ascending list. The zero value is empty.
//
// It is one contiguous slice, because searches read it far more often than anything
// changes it. Gaps are closed only when it is next read, all in one pass from the
// nearer end, so that removing many handles costs no more than removing one.
type List[H ~int64] struct {
	items []H
	head  int
	gone  []H // removed, and still in items
}

// Items returns the handles, oldest first. The next change invalidates them.
func (l *List[H]) Items() []H {
	if len(l.gone) > 0 {
		l.closeGaps()
	}
	return l.items[l.head:]
}

// Len returns the number of handles.
func (l *List[H]) Len() int { return len(l.items) - l.head - len(l.gone) }

// Add appends h.
func (l *List[H]) Add(h H) {
	if len(l.items) == cap(l.items) && l.head > len(l.items)/2 {
		l.items, l.head = l.items[:copy(l.items, l.items[l.head:])], 0
	}
	l.items = append(l.items, h)
}

// Remove deletes h, which must be present.
func (l *List[H]) Remove(h H) {
	if l.items[l.head] == h {
		l.head++
	} else if l.gone = append(l.gone, h); len(l.gone) > l.Len() {
		l.closeGaps()
	}
}

func (l *List[H]) closeGaps() {
	slices.Sort(l.gone)
	items, gone := l.items[l.head:], l.gone
	first, _ := slices.BinarySearch(items, gone[0])
	last, _ := slices.BinarySearch(items, gone[len(gone)-1])
	if last < len(items)-first {
		for end, by := last, 1; by <= len(gone); by++ {
			start := 0
			if by < len(gone) {
				start, _ = slices.BinarySearch(items[:end], gone[len(gone)-1-by])
				start++
			}
			copy(items[start+by:], items[start:end])
			end = start - 1
		}
		l.head += len(gone)
	} else {
		for start, by := first+1, 1; by <= len(gone); by++ {
			end := len(items)
			if by < len(gone) {
				end, _ = slices.BinarySearch(items[start:], gone[by])
				end += start
			}
			copy(items[start-by:], items[start:end])
			start = end + 1
		}
		l.items = l.items[:len(l.items)-len(gone)]
	}
	l.gone = gone[:0]
}
