package engine

import (
	"reflect"
	"slices"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/matchers"
)

// matching is the engine's side of a matchers.Matcher. One chosen by Using is told of
// every pattern; the default, only of those that have no table.
type matching struct {
	e        *Engine
	matcher  matchers.Matcher // nil until a value needs it
	spec     matchers.Spec
	patterns []*pattern
	views    map[*slot]*matcherView
	types    map[inputType]int
	split    map[*Input]bool // every slot on the input takes just one dynamic type
	keys     map[reflect.Type]*keyType
}

type inputType struct {
	in      *Input
	dynamic reflect.Type
}

// A keyType numbers the keys of one Go type, so that a matcher never sees them.
type keyType struct {
	shared
	number int
}

type matcherView struct {
	number int
	keys   []*matcherKey
}

type matcherKey struct {
	*column
	of    *keyType
	rowOf func(Cell) index.Row
}

// searched is what the matcher is told of the values of a class.
type searched struct {
	*matching
	in    *Input
	typ   int
	views []int
	keys  []*matcherKey
}

// newSearched returns nil if no matcher need see a class, which has the given slots.
func (e *Engine) newSearched(in *Input, cls *class, slots []*slot) *searched {
	// A matcher of the user's also gets the values that only its filters refuse.
	if !slices.ContainsFunc(slots, func(s *slot) bool { return s.pattern.searched }) && (e.Factory == nil || cls.single != nil) {
		return nil
	}
	if e.more().matching == nil {
		e.matching = newMatching(e)
	}
	m := e.matching
	typ, ok := m.types[m.typeOf(in, cls.kind.dynamic)]
	if !ok {
		return nil
	}
	s := &searched{matching: m, in: in, typ: typ}
	for _, sl := range slots {
		if v := m.views[sl]; v != nil && !slices.Contains(s.views, v.number) {
			s.views, s.keys = append(s.views, v.number), append(s.keys, v.keys...)
		}
	}
	slices.Sort(s.views)
	return s
}

func (m *matching) typeOf(in *Input, dynamic reflect.Type) inputType {
	if m.split[in] {
		return inputType{in, dynamic}
	}
	return inputType{in: in}
}

func newMatching(e *Engine) *matching {
	m := &matching{
		e: e, spec: matchers.Spec{Stopped: e.interrupt}, views: map[*slot]*matcherView{},
		types: map[inputType]int{}, split: map[*Input]bool{}, keys: map[reflect.Type]*keyType{},
	}
	for i := range e.patterns {
		if p := &e.patterns[i]; p.searched || e.Factory != nil {
			m.patterns = append(m.patterns, p)
			for _, s := range p.slots {
				split, seen := m.split[s.in]
				m.split[s.in] = (split || !seen) && s.View.Concrete() != nil
			}
		}
	}
	known := map[*store.View]*matcherView{}
	for _, p := range m.patterns {
		spec := matchers.Pattern{Slots: make([]matchers.Slot, len(p.slots))}
		for i := range p.slots {
			s := &p.slots[i]
			v := known[s.View]
			if p.Size == 1 {
				v = m.addView(s, nil)
			} else if spec.Guard = p.guard; v == nil {
				v = m.addView(s, s.View.Keys)
				known[s.View] = v
			}
			m.views[s], spec.Slots[i] = v, matchers.Slot{View: v.number, Count: int(s.Count)}
		}
		m.spec.Patterns = append(m.spec.Patterns, spec)
	}
	return m
}

func (m *matching) addView(s *slot, keys []*store.Key) *matcherView {
	in, v := s.in, &matcherView{number: len(m.spec.Views)}
	typ := m.typeOf(in, s.View.Concrete())
	if _, ok := m.types[typ]; !ok {
		m.types[typ] = v.number
	}
	spec := matchers.View{Type: m.types[typ]}
	if s.filter() != nil || !m.split[in] && len(s.View.Casts) > 0 {
		spec.Accepts = func(h Handle) bool { return slices.Contains(in.classOf(Cell(h)).searched.views, v.number) }
	}
	for _, key := range keys {
		of := m.keys[key.Type]
		if of == nil {
			of = &keyType{shared{Keys: key.NewTable()}, len(m.keys)}
			m.keys[key.Type] = of
		}
		k := &matcherKey{in.column(s.View), of, key.Bind(of.Keys)}
		v.keys = append(v.keys, k)
		spec.Keys = append(spec.Keys, matchers.Key{Type: of.number, Of: func(h Handle) uint32 { return uint32(k.rows[Cell(h)]) }})
	}
	m.spec.Views = append(m.spec.Views, spec)
	return v
}

func (s *searched) value(c Cell) matchers.Value {
	return matchers.Value{Handle: s.in.handle(c), Type: s.typ, Views: s.views}
}

// offer returns the fairest match with a value. If there is none, the matcher keeps it.
func (s *searched) offer(c Cell) (*pattern, []Handle) {
	if s.matcher == nil {
		factory := s.e.Factory
		if factory == nil {
			factory = matchers.Indexed
		}
		s.matcher = factory(s.spec)
	}
	for _, k := range s.keys {
		r := k.rowOf(c)
		*index.At(&k.rows, c) = r
		k.of.hold(r)
	}
	number, match := s.matcher.Offer(s.value(c))
	if match == nil {
		return nil, nil
	}
	s.releaseKeys(c)
	return s.patterns[number], match
}

func (s *searched) remove(c Cell) {
	s.matcher.Remove(s.value(c))
	s.releaseKeys(c)
}

func (s *searched) releaseKeys(c Cell) {
	for _, k := range s.keys {
		k.of.release(k.rows[c])
	}
}
