package match

// A matchers.Matcher sees only numbers: handles, and those of types, views and keys. This
// file numbers them.

import (
	"reflect"
	"slices"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/matchers"
)

// matcher is the finder's side of a matchers.Matcher. One that the user chose is told of
// every pattern; the default, only of those that have no table.
type matcher struct {
	matchers.Matcher // nil until the first value
	factory          matchers.Factory
	spec             matchers.Spec

	plans []*Plan // by their number in spec
	views map[*Binding]*matcherView
	types map[sourceType]int
	split map[*Source]bool // every slot on the source takes just one dynamic type
	keys  map[reflect.Type]*keyType
}

// A sourceType is what a matcher takes for one type: a source, or one dynamic type of a
// source that is split.
type sourceType struct {
	source  *Source
	dynamic reflect.Type
}

// A keyType numbers the keys of one Go type.
type keyType struct {
	refCounted
	number int
}

type matcherView struct {
	number    int
	keys      []*matcherKey
	lastClass *matcherClass // the last that was found to suit it
}

// A matcherKey is one key of one view. Its column has the row of each value.
type matcherKey struct {
	*index.Column
	of    *keyType
	rowOf func(Cell) index.Row
}

// A matcherClass is what the matcher is told of the values of a class.
type matcherClass struct {
	*matcher
	source *Source
	typ    int
	views  []int
	keys   []*matcherKey
}

// enterMatcher returns nil if the matcher has no type for a class, which suits the given slots.
func (cl *Class) enterMatcher(dynamic reflect.Type, slots []*Binding) *matcherClass {
	f := cl.source.finder
	if f.matcher == nil {
		f.matcher = newMatcher(f)
	}
	m := f.matcher
	typ, known := m.types[m.typeOf(cl.source, dynamic)]
	if !known {
		return nil
	}
	mc := &matcherClass{matcher: m, source: cl.source, typ: typ}
	for _, b := range slots {
		if v := m.views[b]; v != nil && v.lastClass != mc {
			v.lastClass = mc
			mc.views = append(mc.views, v.number)
			mc.keys = append(mc.keys, v.keys...)
		}
	}
	slices.Sort(mc.views)
	return mc
}

func (m *matcher) typeOf(s *Source, dynamic reflect.Type) sourceType {
	if m.split[s] {
		return sourceType{s, dynamic}
	}
	return sourceType{source: s}
}

func newMatcher(f *Finder) *matcher {
	m := &matcher{
		factory: f.factory,
		spec:    matchers.Spec{Stopped: f.shouldStop},
		views:   map[*Binding]*matcherView{},
		types:   map[sourceType]int{},
		split:   map[*Source]bool{},
		keys:    map[reflect.Type]*keyType{},
	}
	if m.factory == nil {
		m.factory = matchers.Indexed
	}
	for p := f.first; p != nil; p = p.next {
		if !p.needsMatcher() && f.factory == nil {
			continue
		}
		m.plans = append(m.plans, p)
		for _, b := range p.Bindings {
			split, seen := m.split[b.Source]
			m.split[b.Source] = (split || !seen) && b.View.Concrete() != nil
		}
	}
	known := map[store.ViewID]*matcherView{}
	for _, p := range m.plans {
		m.addPattern(p, known)
	}
	return m
}

// addPattern adds p to the spec. Joins share the views that are known.
func (m *matcher) addPattern(p *Plan, known map[store.ViewID]*matcherView) {
	p.allocateMatch()
	spec := matchers.Pattern{Slots: make([]matchers.Slot, len(p.Slots)), Guard: p.guard}
	for i := range p.Bindings {
		b := &p.Bindings[i]
		v := known[b.View.ID()]
		switch {
		case p.Size == 1: // it ignores keys, and its guard is a filter of this view alone
			v = m.addView(b, nil)
		case v == nil:
			v = m.addView(b, b.View.Keys)
			known[b.View.ID()] = v
		}
		m.views[b] = v
		spec.Slots[i] = matchers.Slot{View: v.number, Count: int(b.Count)}
	}
	m.spec.Patterns = append(m.spec.Patterns, spec)
}

func (m *matcher) addView(b *Binding, keys []*store.Key) *matcherView {
	source := b.Source
	v := &matcherView{number: len(m.spec.Views)}
	typ := m.typeOf(source, b.View.Concrete())
	if _, known := m.types[typ]; !known {
		m.types[typ] = v.number
	}
	spec := matchers.View{Type: m.types[typ]}
	if b.filter() != nil || !m.split[source] && len(b.View.Casts) > 0 {
		// The filters ran when the value got its class, and need not run again.
		spec.Accepts = func(h Handle) bool {
			return slices.Contains(source.owner.MatchClass(Cell(h)).inMatcher.views, v.number)
		}
	}
	for _, key := range keys {
		of := m.keys[key.Type]
		if of == nil {
			of = &keyType{refCounted{Keys: key.NewTable()}, len(m.keys)}
			m.keys[key.Type] = of
		}
		k := &matcherKey{source.column(b.View), of, key.Bind(of.Keys)}
		v.keys = append(v.keys, k)
		rowOf := func(h Handle) uint32 { return uint32(k.Rows[Cell(h)]) }
		spec.Keys = append(spec.Keys, matchers.Key{Type: of.number, Of: rowOf})
	}
	m.spec.Views = append(m.spec.Views, spec)
	return v
}

func (mc *matcherClass) value(c Cell) matchers.Value {
	return matchers.Value{Handle: mc.source.handle(c), Type: mc.typ, Views: mc.views}
}

// search is like [Class.Offer]. If there is no match, the matcher keeps the value.
func (mc *matcherClass) search(c Cell) *Plan {
	if mc.Matcher == nil {
		mc.Matcher = mc.factory(mc.spec)
	}
	for _, k := range mc.keys {
		r := k.rowOf(c)
		*index.At(&k.Rows, c) = r
		k.of.ref(r)
	}
	number, match := mc.Offer(mc.value(c))
	if match == nil {
		return nil
	}
	mc.unrefKeys(c)
	p := mc.plans[number]
	copy(p.Match, match)
	return p
}

func (mc *matcherClass) remove(c Cell) {
	mc.Remove(mc.value(c))
	mc.unrefKeys(c)
}

func (mc *matcherClass) unrefKeys(c Cell) {
	for _, k := range mc.keys {
		k.of.unref(k.Rows[c])
	}
}
