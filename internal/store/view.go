package store

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/joinery/joinery/internal/index"
)

// A View selects some of a store's values by casts (As) and filters (Where), and may
// give them keys (By). It is immutable: each of those calls makes a copy.
//
// Its filters and keys take a cell, so that the engine can call them without knowing the
// element type. They may only be given a value that has passed the casts and filters
// that were applied before them.
type View struct {
	Store  *Store
	Elem   reflect.Type   // the view's element type, which after As is not the store's
	Casts  []reflect.Type // what the dynamic type must be, or implement
	Filter *Filter        // the last one applied, or nil
	Keys   []*Key         // each of a different type
	Test   TypeTest       // nil unless its first cast is to a type that is no interface
	*Words                // nil if it has no name or flaw; see Said
}

// Words is the text about a view that goes into errors, statistics and traces.
type Words struct {
	Name       string // given by Named
	SourceName string // the name that it had before any cast or filter
	Flaw       string // the first mistake in making it, for join.New to report
}

// A Filter is one call of Where. Views that derive from that call share the pointer, which
// is how Within can tell that they have a filter in common.
type Filter struct {
	Parent *Filter // the one applied before it, or nil
	Keep   func(Cell) bool
}

// A Key is one call of By. The slots of a pattern are joined on keys of the same type.
type Key struct {
	Type reflect.Type
	Keyer
}

// A Keyer is the part of a key that needs its type.
type Keyer interface {
	// NewTable returns an empty table for keys of that type.
	NewTable() index.Keys
	// Bind takes such a table, which may be from another view's key. It returns a function
	// that computes the key of the value in a cell, and finds or adds its row there.
	Bind(index.Keys) func(Cell) index.Row
	// Same reports whether two values have equal keys, or both have one such as NaN.
	Same(a, b Cell) bool
}

// Said returns a copy of the view's Words, which is empty if it has none.
func (v *View) Said() Words {
	if v.Words == nil {
		return Words{}
	}
	return *v.Words
}

// Label returns the view's name, or else its element type.
func (v *View) Label() string {
	if name := v.Said().Name; name != "" {
		return name
	}
	return v.Elem.String()
}

// fail records a mistake in a view that is being made, unless it has one already.
func (v *View) fail(format string, args ...any) {
	if w := v.Said(); w.Flaw == "" {
		w.Flaw = fmt.Sprintf(format, args...)
		v.Words = &w
	}
}

// A ViewID is equal for views that are sure to have the same values and keys, such as those
// of two calls of As for one type.
type ViewID struct {
	store  *Store
	filter *Filter
	cast   reflect.Type
	casts  *reflect.Type // the array of them, if there are several
	keys   **Key         // likewise, if there are any
}

// ID returns the view's.
func (v *View) ID() ViewID {
	id := ViewID{store: v.Store, filter: v.Filter}
	if len(v.Casts) == 1 {
		id.cast = v.Casts[0]
	} else if len(v.Casts) > 1 {
		id.casts = &v.Casts[0]
	}
	if len(v.Keys) > 0 {
		id.keys = &v.Keys[0]
	}
	return id
}

// Whole reports whether the view has every value of its source.
func (v *View) Whole() bool { return v.Filter == nil && len(v.Casts) == 0 }

// AllowsType reports whether values of a dynamic type get past the view's casts.
func (v *View) AllowsType(dynamic reflect.Type) bool {
	return !slices.ContainsFunc(v.Casts, func(t reflect.Type) bool { return !satisfies(dynamic, t) })
}

// Has reports whether the value in a cell is in the view.
func (v *View) Has(c Cell) bool {
	return (len(v.Casts) == 0 || v.AllowsType(v.Store.TypeOf(c))) && v.Filter.Passes(c)
}

// Concrete returns the dynamic type of all the view's values, if a cast fixes it, or else nil.
func (v *View) Concrete() reflect.Type {
	for _, t := range v.Casts {
		if t.Kind() != reflect.Interface {
			return t
		}
	}
	return nil
}

// Key returns the view's key of a type, or nil.
func (v *View) Key(t reflect.Type) *Key {
	for _, k := range v.Keys {
		if k.Type == t {
			return k
		}
	}
	return nil
}

// Within reports whether every value of v is certain to be in outer. That is so if v has
// all the filters of outer, and each cast of outer follows from one of v's.
func (v *View) Within(outer *View) bool {
	f := v.Filter
	for f != nil && f != outer.Filter {
		f = f.Parent
	}
	return v.Store == outer.Store && f == outer.Filter && !slices.ContainsFunc(outer.Casts, func(t reflect.Type) bool {
		return !slices.ContainsFunc(v.Casts, func(own reflect.Type) bool { return satisfies(own, t) })
	})
}

// Overlaps reports whether one value may be in both views. It cannot see into filters,
// so it goes by the store and the casts alone.
func (v *View) Overlaps(w *View) bool {
	if v.Store != w.Store {
		return false
	}
	a, b := v.Concrete(), w.Concrete()
	return (a == nil || w.AllowsType(a)) && (b == nil || v.AllowsType(b))
}

// satisfies reports whether a value of a dynamic type can be asserted to t. The dynamic
// type of a nil interface is nil, and satisfies nothing.
func satisfies(dynamic, t reflect.Type) bool {
	return dynamic == t || dynamic != nil && t.Kind() == reflect.Interface && dynamic.Implements(t)
}

// compatible reports whether one value can have both types. Two interfaces are compatible
// unless they have a method of one name with different signatures.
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
