package index

// A Queue is a priority queue of cells, which is used through the methods of an
// [Order]. The zero value is empty.
//
// Cells that come in order, as deadlines nearly always do, form a list and take
// constant time. The others go to a binary heap.
type Queue struct {
	heap []Cell // the cells that came out of order
	head Cell   // the list of those that came in order
}

// Empty reports whether q has no cell.
func (q *Queue) Empty() bool { return q.head == 0 && len(q.heap) == 0 }

// An Order is what any number of queues share, such as one queue for each key: the
// comparison and the links. A cell is in at most one of those queues.
type Order struct {
	// Lists has the links of each cell that is in a queue's list. For a cell in a
	// queue's heap, the same entry has its index there.
	Lists *Lists
	// Less is a strict order that does not change while cells are queued. If it is
	// nil, cells stay in the order added.
	Less func(a, b Cell) bool
}

// inHeap, as link.prev, marks a cell that is in a heap. Its link.next is its index.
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

// Append is Add for a cell that sorts after all those in q.
func (o *Order) Append(q *Queue, c Cell) { o.Lists.Push(&q.head, c) }

// Remove takes c out of q, which has it. It never passes c to Less, so the value in
// that cell may be gone already.
func (o *Order) Remove(q *Queue, c Cell) {
	links := o.Lists.links
	if int(c) >= len(links) || links[c].prev != inHeap {
		o.Lists.Remove(&q.head, c)
		return
	}
	hole, n := int(links[c].next), len(q.heap)-1
	last := q.heap[n]
	q.heap = q.heap[:n]
	if hole < n {
		// The last cell fills the hole. It probably belongs near the bottom, so it takes
		// fewer comparisons to move the hole down to a leaf and let the cell rise from there.
		o.rise(q.heap, o.sink(q.heap, hole), last)
	}
	// Shrink a heap that is mostly unused. Otherwise every queue that has ever had a
	// burst would keep the memory for it.
	if cap(q.heap) > 64 && n < cap(q.heap)/8 {
		q.heap = append(make([]Cell, 0, 2*n), q.heap...)
	}
}

// sink moves a hole in the heap down to a leaf, and returns its index.
func (o *Order) sink(heap []Cell, hole int) int {
	for {
		child := 2*hole + 1
		if child >= len(heap) {
			return hole
		}
		if child+1 < len(heap) && o.Less(heap[child+1], heap[child]) {
			child++
		}
		o.put(heap, hole, heap[child])
		hole = child
	}
}

// rise puts c in the hole at index i, or as far above it as c belongs.
func (o *Order) rise(heap []Cell, i int, c Cell) {
	for i > 0 {
		parent := (i - 1) >> 1
		above := heap[parent]
		if !o.Less(c, above) {
			break
		}
		o.put(heap, i, above)
		i = parent
	}
	o.put(heap, i, c)
}

func (o *Order) put(heap []Cell, i int, c Cell) {
	heap[i] = c
	o.Lists.links[c] = link{inHeap, Cell(i)}
}

// Visit calls visit for the cells of q, in an order that is only roughly sorted. By
// returning false, visit says that it needs no cell that sorts after this one. Visit
// then skips some of those, and never one that sorts before it.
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
