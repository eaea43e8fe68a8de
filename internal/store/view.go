package store

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/joinery/joinery/internal/index"
)

// A View is a store seen through casts, filters and keys, without its element
// type. It never changes. Its functions take the cell of a value that has passed
// everything before them.
type View struct {
	Store  *Store
	Elem   reflect.Type
	Casts  []reflect.Type // what the dynamic type must be, or implement
	Filter *Filter        // the last one
	Keys   []*Key
	*Words // nil if it has none
}

// Words is what messages say of a view.
type Words struct {
	Name       string
	SourceName string // the name that it had before any filter
	Flaw       string // the first mistake in making it
}

// A Filter is one call of Where.
type Filter struct {
	Parent *Filter
	Keep   func(Cell) bool
}

// A Key is one call of By.
type Key struct {
	Type     reflect.Type
	NewTable func() index.Keys
	// Bind returns a function that finds or adds the key of a cell in a table.
	Bind func(index.Keys) func(Cell) index.Row
}

// Said returns the view's words.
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

func (v *View) fail(format string, args ...any) {
	if w := v.Said(); w.Flaw == "" {
		w.Flaw = fmt.Sprintf(format, args...)
		v.Words = &w
	}
}

// Whole reports whether the view has every value of its source.
func (v *View) Whole() bool { return v.Filter == nil && len(v.Casts) == 0 }

// Admits reports whether values of a dynamic type get past the view's casts.
func (v *View) Admits(dynamic reflect.Type) bool {
	return !slices.ContainsFunc(v.Casts, func(t reflect.Type) bool { return !satisfies(dynamic, t) })
}

// Concrete returns the one dynamic type that the casts allow, if there is just one.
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

// Within reports whether every value of v is certain to be in outer.
func (v *View) Within(outer *View) bool {
	f := v.Filter
	for f != nil && f != outer.Filter {
		f = f.Parent
	}
	return v.Store == outer.Store && f == outer.Filter && !slices.ContainsFunc(outer.Casts, func(t reflect.Type) bool {
		return !slices.ContainsFunc(v.Casts, func(own reflect.Type) bool { return satisfies(own, t) })
	})
}

// Overlaps reports whether one value may be in both views.
func (v *View) Overlaps(w *View) bool {
	if v.Store != w.Store {
		return false
	}
	a, b := v.Concrete(), w.Concrete()
	return (a == nil || w.Admits(a)) && (b == nil || v.Admits(b))
}

func satisfies(dynamic, t reflect.Type) bool {
	return dynamic == t || dynamic != nil && t.Kind() == reflect.Interface && dynamic.Implements(t)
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
