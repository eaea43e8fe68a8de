package store

import (
	"fmt"
	"reflect"
	"slices"
)

// A cast reads and writes the values of a view made by As, through the view that it was
// made from. Its interfaces hide the element type of that one.
type cast[U any] struct {
	Reader[U]
	source[U]
}

// A Reader returns the value in a cell, which must be a U.
type Reader[U any] interface{ At(Cell) U }

type source[U any] interface {
	put(v U, now bool)
	draft(v U) bool
	queued(yield func(position int, v U))
}

// A TypeTest reports whether a value has one certain dynamic type. That is twice as quick as
// to compare the result of [Store.TypeOf].
type TypeTest interface{ HasType(Cell) bool }

// As returns the view of those values of from that are a U. It keeps the filters and keys
// of from, but not its name.
func As[U, T any](from *Typed[T]) *Typed[U] {
	v := &Typed[U]{View: from.View}
	v.Elem = reflect.TypeFor[U]()
	if v.Words != nil {
		v.Words = &Words{SourceName: v.SourceName, Flaw: v.Flaw}
	}
	for _, t := range append([]reflect.Type{from.Store.Elem}, from.Casts...) {
		if !compatible(t, v.Elem) {
			v.fail("As can never hold: no %v is a %v", t, v.Elem)
		}
	}
	// The values of any other store all have one type, which has just been checked.
	if from.Store.Elem.Kind() == reflect.Interface {
		v.Casts = append(slices.Clip(from.Casts), v.Elem)
	}
	v.cast = &cast[U]{Reader: (*castView[U, T])(from), source: (*castView[U, T])(from)}
	if own := from.Own; own != nil {
		v.cast.Reader = (*castBuffer[U, T])(own)
		if v.Elem.Kind() != reflect.Interface {
			v.Test = (*castBuffer[U, T])(own)
		}
	}
	return v
}

// castView is a view of T whose values are taken as U.
type castView[U, T any] Typed[T]

func (v *castView[U, T]) At(c Cell) U { return any((*Typed[T])(v).At(c)).(U) }

func (v *castView[U, T]) put(u U, now bool) {
	t, ok := any(u).(T)
	if !ok && any(u) != nil {
		panic(fmt.Sprintf("join: Put of a %T on a source of %v", u, v.Elem))
	}
	(*Typed[T])(v).Put(t, now)
}

func (v *castView[U, T]) draft(u U) bool {
	t, ok := any(u).(T)
	return ok && (*Typed[T])(v).Draft(t)
}

func (v *castView[U, T]) queued(yield func(int, U)) {
	(*Typed[T])(v).queued(func(i int, t T) {
		if u, ok := any(t).(U); ok {
			yield(i, u)
		}
	})
}

// castBuffer is the same for the first cast of a view, which can read the ring itself.
type castBuffer[U, T any] Buffer[T]

func (b *castBuffer[U, T]) At(c Cell) U { return any(b.Vals[c]).(U) }

func (b *castBuffer[U, T]) HasType(c Cell) bool {
	_, is := any(b.Vals[c]).(U)
	return is
}
