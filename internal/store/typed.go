package store

import (
	"reflect"
	"slices"

	"github.com/joinery/joinery/internal/index"
)

// A Source is the representation of join.Source. Converting to it is how the other
// packages of this module reach what join does not export.
type Source[T any] struct{ v *Typed[T] }

// Wrap returns the source of a view.
func Wrap[T any](v *Typed[T]) Source[T] { return Source[T]{v} }

// View returns nil for the zero Source.
func (s Source[T]) View() *Typed[T] { return s.v }

// A Typed is a [View] with its element type, through which values are read and put.
type Typed[T any] struct {
	View
	// Own is set if the store keeps its values as T, and cast if the view has been through As.
	Own  *Buffer[T]
	cast *cast[T]
	// keep combines the filters since the last As, or is nil. It is for queued values,
	// which have no cell to give to View.Filter.
	keep func(T) bool
}

// At returns the value in a cell, whose dynamic type the view must allow.
func (v *Typed[T]) At(c Cell) T {
	if v.Own != nil {
		return v.Own.Vals[c]
	}
	return v.cast.At(c)
}

// Reader returns what At calls, for a view that has been through As.
func (v *Typed[T]) Reader() Reader[T] { return v.cast.Reader }

// Put adds t to the source, whether or not it passes the view's filters. It goes to the
// queue, or if now is set it waits at once.
func (v *Typed[T]) Put(t T, now bool) {
	switch {
	case v.Own == nil:
		v.cast.put(t, now)
	case now:
		v.Own.putNow(t)
	default:
		v.Own.Queue.Put(t)
	}
}

// queued yields the queued values of the view, each with its position in the whole queue.
func (v *Typed[T]) queued(yield func(position int, v T)) {
	filtered := func(i int, t T) {
		if v.keep == nil || v.keep(t) {
			yield(i, t)
		}
	}
	if v.Own == nil {
		v.cast.queued(filtered)
		return
	}
	for i, t := range v.Own.Queue.After(0) {
		filtered(i, t)
	}
}

// Named returns a copy of the view with a name. Naming a whole view names the source too.
func (v Typed[T]) Named(name string) *Typed[T] {
	w := v.Said()
	w.Name = name
	if v.Whole() {
		w.SourceName = name
	}
	v.Words = &w
	return &v
}

// Where returns a copy of the view with one more filter.
func (v Typed[T]) Where(keep func(T) bool) *Typed[T] {
	if keep == nil {
		v.fail("Where has a nil function")
		return &v
	}
	v.Filter = &Filter{v.Filter, func(c Cell) bool { return keep(v.At(c)) }}
	if first := v.keep; first != nil {
		v.keep = func(t T) bool { return first(t) && keep(t) }
	} else {
		v.keep = keep
	}
	return &v
}

// By returns a copy of a view with one more key.
func By[T any, K comparable](v Typed[T], of func(T) K) *Typed[T] {
	k := &typedKey[T, K]{view: &v, of: of}
	k.Type, k.Keyer = reflect.TypeFor[K](), k
	switch {
	case of == nil:
		v.fail("By has a nil function")
	case v.Key(k.Type) != nil:
		v.fail("two keys of type %v on one view; give one a type of its own", k.Type)
	}
	v.Keys = append(slices.Clip(v.Keys), &k.Key)
	return &v
}

// A typedKey is a Key with its Keyer.
type typedKey[T any, K comparable] struct {
	Key
	view *Typed[T]
	of   func(T) K
}

func (*typedKey[T, K]) NewTable() index.Keys { return index.NewTable[K]() }

func (k *typedKey[T, K]) Bind(keys index.Keys) func(Cell) index.Row {
	t, of := keys.(*index.Table[K]), k.of
	if own := k.view.Own; own != nil {
		return func(c Cell) index.Row { return t.Row(of(own.Vals[c])) }
	}
	cast := k.view.cast.Reader
	return func(c Cell) index.Row { return t.Row(of(cast.At(c))) }
}

func (k *typedKey[T, K]) Same(a, b Cell) bool {
	x, y := k.of(k.view.At(a)), k.of(k.view.At(b))
	return x == y || x != x && y != y //nolint:gocritic // NaN is not equal to itself.
}
