package index

// A Queue holds cells in the order of an [Order]. The zero value is empty.
//
// Cells that come in order, as deadlines nearly always do, form a list and take
// constant time. The others go to a binary heap.
type Queue struct {
	heap []Cell
	head Cell
}

// Empty reports whether q has no cell.
func (q *Queue) Empty() bool { return q.head == 0 && len(q.heap) == 0 }

// An Order sorts any number of queues, each cell in at most one.
type Order struct {
	// Lists has the links of a listed cell, and the place of one in a heap.
	Lists *Lists
	// Less is a strict order that does not change for the cells held. If it is
	// nil, cells stay in the order added.
	Less func(a, b Cell) bool
}

// inHeap is link.prev for a cell whose link.next is its place in a heap.
const inHeap = -1

// First returns the first cell of q, or 0.
func (o *Order) First(q *Queue) Cell {
	if len(q.heap) > 0 && (q.head == 0 || o.Less(q.heap[0], q.head)) {
		return q.heap[0]
	}
	return q.head
}

// Add puts c in q.
func (o *Order) Add(q *Queue, c Cell) {
	if q.head == 0 || o.Less == nil || !o.Less(c, o.Lists.Last(q.head)) {
		o.Lists.Push(&q.head, c)
		return
	}
	At(&o.Lists.links, c)
	q.heap = append(q.heap, c)
	o.rise(q.heap, len(q.heap)-1, c)
}

// Remove takes c out of q, which has it. It does not compare c.
func (o *Order) Remove(q *Queue, c Cell) {
	links := o.Lists.links
	if int(c) >= len(links) || links[c].prev != inHeap {
		o.Lists.Remove(&q.head, c)
		return
	}
	hole, n := int(links[c].next), len(q.heap)-1
	last := q.heap[n]
	if q.heap = q.heap[:n]; hole < n {
		// The last cell belongs near the bottom, so the hole sinks all the way first.
		for child := 2*hole + 1; child < n; child = 2*hole + 1 {
			if child+1 < n && o.Less(q.heap[child+1], q.heap[child]) {
				child++
			}
			o.put(q.heap, hole, q.heap[child])
			hole = child
		}
		o.rise(q.heap, hole, last)
	}
	// Without this, each queue in turn could keep the room of a past burst.
	if cap(q.heap) > 64 && n < cap(q.heap)/8 {
		q.heap = append(make([]Cell, 0, 2*n), q.heap...)
	}
}

func (o *Order) rise(heap []Cell, i int, c Cell) {
	for ; i > 0 && o.Less(c, heap[(i-1)/2]); i = (i - 1) / 2 {
		o.put(heap, i, heap[(i-1)/2])
	}
	o.put(heap, i, c)
}

func (o *Order) put(heap []Cell, i int, c Cell) {
	heap[i], o.Lists.links[c] = c, link{inHeap, Cell(i)}
}

// Visit calls visit for the cells of q, the early ones first. If that returns
// false, any cells that sort after its own may be passed over.
func (o *Order) Visit(q *Queue, visit func(Cell) bool) {
	for c := q.head; c != 0 && visit(c); {
		c = o.Lists.Next(q.head, c)
	}
	visitHeap(q.heap, 0, visit)
}

func visitHeap(heap []Cell, i int, visit func(Cell) bool) {
	if i < len(heap) && visit(heap[i]) {
		visitHeap(heap, 2*i+1, visit)
		visitHeap(heap, 2*i+2, visit)
	}
}
