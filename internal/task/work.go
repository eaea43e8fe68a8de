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
