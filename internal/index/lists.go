package index

import "cmp"

// Lists has any number of lists of cells, each cell in at most one. A list is
// known by its head, the first cell or 0, which the caller keeps. Each operation
// takes constant time. The zero value is ready for use.
//
// A list is circular and doubly linked, through an array indexed by cell. A cell that
// is alone needs no links: they may be zero, or beyond the end of the array. So lists
// of one, as most keys have, take no memory.
//
// A caller may drop a whole list by forgetting its head. The stale links do no harm,
// since Push overwrites those of a cell before anything reads them.
type Lists struct{ links []link }

type link struct{ prev, next Cell }

// Push appends c to a list.
func (l *Lists) Push(head *Cell, c Cell) {
	if *head == 0 && int(c) >= len(l.links) { // it needs no links
		*head = c
		return
	}
	l.link(head, c)
}

func (l *Lists) link(head *Cell, c Cell) {
	links := l.links
	if *head == 0 {
		*head = c
		links[c] = link{}
		return
	}
	if int(max(*head, c)) >= len(links) {
		l.growAndLink(head, c)
		return
	}
	first := &links[*head]
	last := first.prev
	if last == 0 { // the head was alone
		last = *head
	}
	links[c] = link{last, *head}
	links[last].next = c
	first.prev = c
}

// growAndLink is apart so that link has nothing to keep across a call.
func (l *Lists) growAndLink(head *Cell, c Cell) {
	At(&l.links, max(*head, c))
	l.link(head, c)
}

// InsertAfter puts c in a list after a cell that it has, or first if that is 0.
func (l *Lists) InsertAfter(head *Cell, after, c Cell) {
	// The list is circular, so to append to the list that begins at a cell is to go before that.
	before := *head
	if after != 0 {
		before = cmp.Or(l.Next(*head, after), *head)
	}
	l.Push(&before, c)
	if after == 0 {
		*head = c
	}
}

// Insert puts c in its place in a sorted list, which it looks for from both ends.
func (l *Lists) Insert(head *Cell, c Cell, less func(a, b Cell) bool) {
	if *head == 0 {
		l.Push(head, c)
		return
	}
	front, back := *head, l.Last(*head)
	for less(c, back) {
		if less(c, front) {
			back = l.Prev(*head, front)
			break
		}
		front, back = l.Next(*head, front), l.Prev(*head, back)
	}
	l.InsertAfter(head, back, c)
}

// Remove takes c out of a list that has it.
func (l *Lists) Remove(head *Cell, c Cell) {
	if int(c) >= len(l.links) { // it has no links, so it is alone
		*head = 0
		return
	}
	l.unlink(head, c)
}

func (l *Lists) unlink(head *Cell, c Cell) {
	k := l.links[c]
	if k.next == 0 || k.next == c { // it is alone
		*head = 0
		return
	}
	l.links[k.prev].next, l.links[k.next].prev = k.next, k.prev
	if *head == c {
		*head = k.next
	}
}

// Next returns the cell after c in a list, or 0.
func (l *Lists) Next(head, c Cell) Cell {
	if int(c) >= len(l.links) || l.links[c].next == head {
		return 0
	}
	return l.links[c].next
}

// Prev returns the cell before c in a list, or 0.
func (l *Lists) Prev(head, c Cell) Cell {
	if c == head {
		return 0
	}
	return l.links[c].prev
}

// Last returns the last cell of a list that is not empty.
func (l *Lists) Last(head Cell) Cell {
	if int(head) >= len(l.links) || l.links[head].prev == 0 {
		return head
	}
	return l.links[head].prev
}

// AppendList appends the cells of a list to cells, in order.
func AppendList[C ~int32 | ~int64](cells []C, l *Lists, head Cell) []C {
	if head == 0 {
		return cells
	}
	cells = append(cells, C(head))
	links, c := l.links, l.Next(head, head)
	if c == 0 {
		return cells
	}
	for ; c != head; c = links[c].next {
		cells = append(cells, C(c))
	}
	return cells
}
