package store

import (
	"reflect"
	"slices"
)

// Len returns the number of values in the view, waiting or queued.
func (v *Typed[T]) Len() int {
	switch {
	case v.Said().Flaw != "" || v.Filter != nil:
		vs, _, _ := v.collect()
		return len(vs)
	case len(v.Casts) == 0:
		return v.Store.Live + v.countQueued()
	}
	n := v.countQueued()
	for _, l := range v.Store.Lanes() {
		if v.Admits(l.Type) {
			n += l.Len
		}
	}
	return n
}

// countQueued counts the queued values that get past the casts.
func (v *View) countQueued() (n int) {
	st := v.Store
	if n = st.Lens()[ViaQueue]; n == 0 || len(v.Casts) == 0 {
		return n
	}
	st.sorting.Lock()
	defer st.sorting.Unlock()
	n = 0
	for t, count := range st.typed.queuedTypes() {
		if v.Admits(t) {
			n += count
		}
	}
	return n
}

// Values returns the values in the view, oldest first.
func (v *Typed[T]) Values() []T {
	vs, _, _ := v.collect()
	return vs
}

// Drain removes the values in the view and returns them, oldest first.
func (v *Typed[T]) Drain() []T {
	vs, cells, positions := v.collect()
	if len(cells) > 0 { // first, since it may panic
		v.Store.remove(cells)
	}
	if len(positions) > 0 {
		v.Store.typed.dropQueued(positions)
	}
	return vs
}

// collect also returns where the values are: in the ring, and then in the queue.
func (v *Typed[T]) collect() (vs []T, cells []Cell, positions []int) {
	if v.Store.Elem.Kind() != reflect.Interface && !satisfies(v.Store.Elem, v.Elem) {
		return nil, nil, nil // an As that can never hold
	}
	cells = slices.DeleteFunc(v.Store.Cells(v.Admits), func(c Cell) bool { return !v.Filter.Passes(c) })
	for _, c := range cells {
		vs = append(vs, v.At(c))
	}
	if v.countQueued() > 0 {
		v.queued(func(i int, t T) { vs, positions = append(vs, t), append(positions, i) })
	}
	return vs, cells, positions
}

// Passes runs the filter and those before it. A nil filter passes every value.
func (f *Filter) Passes(c Cell) bool { return f == nil || f.Parent.Passes(c) && f.Keep(c) }
