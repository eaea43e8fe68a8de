// Package ordered keeps handles in order of age, alone or grouped by key.
// Handles are positive, and each is added after all smaller ones.
package ordered

import "slices"

// List is an ascending list. The zero value is empty.
//
// It is one contiguous slice, because searches read it far more often than
// anything changes it. Remove closes the gap from the nearer end.
type List[H ~int64] struct {
	items []H
	head  int
}

// Items returns the handles, oldest first. The next change invalidates them.
func (l *List[H]) Items() []H { return l.items[l.head:] }

// Add appends h.
func (l *List[H]) Add(h H) {
	if len(l.items) == cap(l.items) && l.head > len(l.items)/2 {
		l.items, l.head = l.items[:copy(l.items, l.Items())], 0
	}
	l.items = append(l.items, h)
}

// Remove deletes h, which must be present.
func (l *List[H]) Remove(h H) {
	items := l.Items()
	if items[0] == h {
		l.head++
		return
	}
	i, _ := slices.BinarySearch(items, h)
	if i < len(items)/2 {
		copy(items[1:], items[:i])
		l.head++
		return
	}
	copy(items[i:], items[i+1:])
	l.items = l.items[:len(l.items)-1]
}
