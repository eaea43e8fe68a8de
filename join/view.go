package join

import (
	"fmt"
	"reflect"

	"github.com/joinery/joinery/internal/store"
)

// Named returns the same view with a name for errors, statistics and traces,
// which otherwise use the element type. A name given before any Where or As is
// also that of the source.
func (s Source[T]) Named(name string) Source[T] {
	if s.view() == nil {
		return s
	}
	return wrap(s.view().Named(name))
}

// Where returns a view of the values that keep accepts. The others stay in the
// source. A filter is cheaper than the same test in a guard, since it runs once
// for a value and not once for each combination.
func (s Source[T]) Where(keep func(T) bool) Source[T] {
	if s.view() == nil {
		return s
	}
	return wrap(s.view().Where(keep))
}

// By returns a view whose values have a key. Within a pattern, all keys of one
// Go type must be equal, and a hash index finds them. A view may have several
// keys of different types. The key of a value is computed only if the value
// passes the view's filters. A key that is not equal to itself, such as NaN,
// agrees with no other. A pattern of one slot ignores keys.
func By[T any, K comparable](s Source[T], key func(T) K) Source[T] {
	if s.view() == nil {
		return s
	}
	return wrap(store.By(*s.view(), key))
}

// As returns a view of the values whose dynamic type is U, or implements U. One
// source of an interface type, split with As, keeps one order over all types.
func As[U, T any](s Source[T]) Source[U] {
	if s.view() == nil {
		return Source[U]{}
	}
	return wrap(store.As[U](s.view()))
}

// untyped returns the view for a case. That of the zero Source has only a flaw.
func (s Source[T]) untyped() *store.View {
	if v := s.view(); v != nil {
		return &v.View
	}
	elem := reflect.TypeFor[T]()
	flaw := fmt.Sprintf("a zero Source of %v; make one with From, Mailbox or Values", elem)
	return &store.View{Elem: elem, Words: &store.Words{Flaw: flaw}}
}
