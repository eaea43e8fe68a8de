package index

// Lists holds any number of lists of cells, each cell in at most one. A list is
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
	if *head != 0 {
		l.link(*head, c)
		return
	}
	*head = c
	if int(c) < len(l.links) {
		l.links[c] = link{}
	}
}

// link appends c to a list that is not empty.
func (l *Lists) link(head, c Cell) {
	At(&l.links, max(head, c))
	last := l.Last(head)
	l.links[c] = link{last, head}
	l.links[last].next, l.links[head].prev = c, c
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

// Last returns the last cell of a list that is not empty.
func (l *Lists) Last(head Cell) Cell {
	if int(head) >= len(l.links) || l.links[head].prev == 0 {
		return head
	}
	return l.links[head].prev
}
