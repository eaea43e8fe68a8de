package index

// Lists holds any number of lists of cells, each cell in at most one. A list is
// known by its head, the first cell or 0, which the caller keeps. Each operation
// takes constant time. The zero value is ready for use.
//
// A list is a circle of links. A cell that is alone needs none, so lists of one,
// as most keys have, take no memory. Lists may be abandoned: the links of their
// cells are written before they are next read.
type Lists struct{ links []link }

type link struct{ prev, next Cell }

// Push appends c to a list.
func (l *Lists) Push(head *Cell, c Cell) {
	if *head != 0 {
		l.link(*head, c)
		return
	}
	if *head = c; int(c) < len(l.links) {
		l.links[c] = link{}
	}
}

func (l *Lists) link(head, c Cell) {
	At(&l.links, max(head, c))
	last := l.Last(head)
	l.links[c] = link{last, head}
	l.links[last].next, l.links[head].prev = c, c
}

// Remove takes c out of a list that has it.
func (l *Lists) Remove(head *Cell, c Cell) {
	if int(c) >= len(l.links) {
		*head = 0
		return
	}
	l.unlink(head, c)
}

func (l *Lists) unlink(head *Cell, c Cell) {
	k := l.links[c]
	if k.next == 0 || k.next == c {
		*head = 0
		return
	}
	if l.links[k.prev].next, l.links[k.next].prev = k.next, k.prev; *head == c {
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
