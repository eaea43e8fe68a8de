package task

// Work does one piece of a task. It returns the handler to run, if there is one, and reports
// progress if it did anything else that other tasks may care about, such as asking for one.
// Work that did neither is not called again until its task is asked for.
type Work[H comparable] func() (h H, progress bool)

// A List has the work that rules do for one task. Nil is empty.
type List[H comparable] struct {
	Do   Work[H]
	Next *List[H]
}

// A Table has that of every task.
type Table[H comparable] [count]*List[H]

// Add appends to the list of a task.
func (table *Table[H]) Add(t Task, do Work[H]) {
	last := &table[t]
	for *last != nil {
		last = &(*last).Next
	}
	*last = &List[H]{Do: do}
}

// Run goes through the list until some work does something, and is otherwise like a Work.
func (w *List[H]) Run() (h H, progress bool) {
	if w == nil {
		return h, false
	}
	// The last, which is usually the only one, needs no comparison of handlers: that is slow in generic code.
	var none H
	for ; w.Next != nil; w = w.Next {
		if h, progress := w.Do(); progress || h != none {
			return h, progress
		}
	}
	return w.Do()
}

// RunAny goes through a range of the tasks that are not asked for, until one does something. It
// reports ready if none did.
func (table *Table[H]) RunAny(first, last Task) (h H, ready bool) {
	var none H
	for t := first; t <= last; t++ {
		if h, progress := table[t].Run(); progress || h != none {
			return h, false
		}
	}
	return h, true
}
