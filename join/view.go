package join

import (
	"fmt"
	"reflect"
	"slices"
)

// view is a Source without its element type. It never changes. Its functions
// take the cell of a value that has passed everything before them.
type view struct {
	store  *store
	elem   reflect.Type
	casts  []reflect.Type // what the dynamic type must be, or implement
	filter *filter        // the last one
	keys   []*key
	flaw   string // the first mistake in making it

	name       string
	sourceName string // the name it had before any filter
}

type filter struct {
	parent *filter
	keep   func(c int32) bool
}

type typedView[T any] struct {
	view
	own *buffer[T] // set unless As has changed the type
	get func(c int32) T
	put func(T)
	all func(yield func(place int, v T))
}

func wholeView[T any](b *buffer[T]) Source[T] {
	return Source[T]{&typedView[T]{
		view: view{store: &b.store, elem: b.elem},
		own:  b,
		get:  func(c int32) T { return b.vals[c] },
		put:  b.queue.Put,
		all:  b.all,
	}}
}

func (s Source[T]) derive(change func(*typedView[T])) Source[T] {
	if s.v == nil {
		return s
	}
	v := *s.v
	change(&v)
	return Source[T]{&v}
}

func (v *view) fail(format string, args ...any) {
	if v.flaw == "" {
		v.flaw = fmt.Sprintf(format, args...)
	}
}

// Named returns the same view with a name for errors, statistics and traces,
// which otherwise use the element type. A name given before any Where or As is
// also that of the source.
func (s Source[T]) Named(name string) Source[T] {
	return s.derive(func(v *typedView[T]) {
		if v.name = name; v.whole() {
			v.sourceName = name
		}
	})
}

// Where returns a view of the values that keep accepts. The others stay in the
// source. A filter is cheaper than the same test in a guard, since it runs once
// for a value and not once for each combination.
func (s Source[T]) Where(keep func(T) bool) Source[T] {
	return s.derive(func(v *typedView[T]) {
		if keep == nil {
			v.fail("Where has a nil function")
			return
		}
		get, all := v.get, v.all
		v.filter = &filter{v.filter, func(c int32) bool { return keep(get(c)) }}
		v.all = func(yield func(int, T)) {
			all(func(place int, t T) {
				if keep(t) {
					yield(place, t)
				}
			})
		}
	})
}

// By returns a view whose values have a key. Within a pattern, all keys of one
// Go type must be equal, and a hash index finds them. A view may have several
// keys of different types. The key of a value is computed only if the value
// passes the view's filters. A key that is not equal to itself, such as NaN,
// agrees with no other. A pattern of one slot ignores keys.
func By[T any, K comparable](s Source[T], key func(T) K) Source[T] {
	return s.derive(func(v *typedView[T]) {
		k := newKey(v, key)
		switch {
		case key == nil:
			v.fail("By has a nil function")
		case v.hasKey(k.typ):
			v.fail("two keys of type %v on one view; give one a type of its own", k.typ)
		}
		v.keys = append(slices.Clip(v.keys), k)
	})
}

// As returns a view of the values whose dynamic type is U, or implements U. One
// source of an interface type, split with As, keeps one order over all types.
func As[U, T any](s Source[T]) Source[U] {
	if s.v == nil {
		return Source[U]{}
	}
	from := s.v
	v := &typedView[U]{view: from.view}
	v.elem, v.name = reflect.TypeFor[U](), ""
	for _, t := range append([]reflect.Type{from.store.elem}, from.casts...) {
		if !compatible(t, v.elem) {
			v.fail("As can never hold: no %v is a %v", t, v.elem)
		}
	}
	if from.store.elem.Kind() == reflect.Interface {
		v.casts = append(slices.Clip(from.casts), v.elem)
	}
	v.get = func(c int32) U { return any(from.get(c)).(U) }
	if own := from.own; own != nil {
		v.get = func(c int32) U { return any(own.vals[c]).(U) }
	}
	v.put = func(u U) {
		t, ok := any(u).(T)
		if !ok && any(u) != nil {
			panic(fmt.Sprintf("join: Put of a %T on a source of %v", u, from.elem))
		}
		from.put(t)
	}
	v.all = func(yield func(int, U)) {
		from.all(func(place int, t T) {
			if u, ok := any(t).(U); ok {
				yield(place, u)
			}
		})
	}
	return Source[U]{v}
}

// compatible reports whether one value can have both types.
func compatible(a, b reflect.Type) bool {
	if a.Kind() != reflect.Interface {
		return satisfies(a, b)
	}
	if b.Kind() != reflect.Interface {
		return satisfies(b, a)
	}
	for i := range a.NumMethod() {
		m := a.Method(i)
		if n, ok := b.MethodByName(m.Name); ok && n.PkgPath == m.PkgPath && n.Type != m.Type {
			return false
		}
	}
	return true
}

func satisfies(dynamic, t reflect.Type) bool {
	return dynamic == t || dynamic != nil && t.Kind() == reflect.Interface && dynamic.Implements(t)
}

// admits reports whether values of a dynamic type get past the view's casts.
func (v *view) admits(dynamic reflect.Type) bool {
	return !slices.ContainsFunc(v.casts, func(t reflect.Type) bool { return !satisfies(dynamic, t) })
}

// concrete returns the one dynamic type that As has narrowed the view to, if any.
func (v *view) concrete() reflect.Type {
	for _, t := range v.casts {
		if t.Kind() != reflect.Interface {
			return t
		}
	}
	return nil
}

// whole reports whether the view has every value of its source.
func (v *view) whole() bool {
	return v.filter == nil && len(v.casts) == 0 && v.flaw == ""
}

func (v *view) hasKey(typ reflect.Type) bool {
	return slices.ContainsFunc(v.keys, func(k *key) bool { return k.typ == typ })
}

func (v *view) label() string {
	if v.name != "" {
		return v.name
	}
	return v.elem.String()
}
