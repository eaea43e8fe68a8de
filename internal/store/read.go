package store

import (
	"reflect"
	"slices"
)

// Len returns the number of values in the view, waiting or queued. It has to look at each
// only if the view has a filter or a flaw; otherwise the counts by type are enough.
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
		if v.AllowsType(l.Type) {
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
	st.caching.Lock()
	defer st.caching.Unlock()
	n = 0
	for t, count := range st.typed.queuedTypes() {
		if v.AllowsType(t) {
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
	// The waiting values go first. Removing them may run user code, and if that panics
	// the queued ones must not be lost.
	if len(cells) > 0 {
		v.Store.remove(cells)
	}
	if len(positions) > 0 {
		v.Store.typed.dropQueued(positions)
	}
	return vs
}

// collect returns the values in the view, oldest first, and where they are: the cells of
// those that wait, and the positions in the queue of the rest.
func (v *Typed[T]) collect() (vs []T, cells []Cell, positions []int) {
	if v.Store.Elem.Kind() != reflect.Interface && !satisfies(v.Store.Elem, v.Elem) {
		return nil, nil, nil // no value can get past its As
	}
	cells = slices.DeleteFunc(v.Store.Cells(v.AllowsType), func(c Cell) bool { return !v.Filter.Passes(c) })
	for _, c := range cells {
		vs = append(vs, v.At(c))
	}
	if v.countQueued() > 0 {
		v.queued(func(i int, t T) {
			vs = append(vs, t)
			positions = append(positions, i)
		})
	}
	return vs, cells, positions
}

// Passes reports whether the value in a cell passes the filter and all those before it,
// which run first. A nil filter passes every value.
func (f *Filter) Passes(c Cell) bool { return f == nil || f.Parent.Passes(c) && f.Keep(c) }
