package engine

// What is done once for a selector: giving it its inputs and cases.

import (
	"reflect"
	"slices"

	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/watch"
)

// A Builder gives a new engine its cases. Before Begin the roster must be complete and
// the counts exact, so that each sort of thing takes one allocation.
type Builder struct {
	store.Roster
	Patterns, Slots, Rules int

	e *Engine
}

// A Driver is left in a store by package durable, for the next engine that is built on it.
type Driver interface {
	// Attach may change the engine's settings, and returns the host to use.
	Attach(in *Input, e *Engine, host Host) Host
}

// placedRule is a rule with the input that it is on.
type placedRule struct {
	Rule
	in *Input
}

// Begin starts to build e.
func (b *Builder) Begin(e *Engine, host Host) {
	b.e = e
	e.host = host
	e.Inputs = slices.Grow(e.Inputs, b.Len())[:b.Len()]
	if len(e.Stores) != b.Len() {
		e.Stores = slices.Grow(e.Stores[:0], b.Len())[:b.Len()]
	}
	e.patterns = slices.Grow(e.patterns, b.Patterns)
	e.bindings = slices.Grow(e.bindings, b.Slots)
	e.rules = slices.Grow(e.rules, b.Rules)
}

// Recycle makes a stopped engine as good as new, but keeps its arrays for the next Begin. It does
// nothing, and reports false, if those are large or something else may still refer to the engine.
func (e *Engine) Recycle() bool {
	const few = 16
	if len(e.Inputs) > few || len(e.bindings) > few || e.HasRules() || e.Factory != nil || e.driven {
		return false
	}
	for i := range e.Inputs {
		in := &e.Inputs[i]
		spare := in.spare
		if in.catalog != nil {
			spare = in.catalog
			*spare = catalog{}
		}
		*in, e.Stores[i] = Input{}, nil
		in.spare = spare
	}
	clear(e.patterns)
	clear(e.bindings)
	e.Inputs, e.patterns, e.bindings = e.Inputs[:0], e.patterns[:0], e.bindings[:0]
	e.numbers.Last = 0
	e.parts = parts{}
	return true
}

// input returns the input behind a view of some case.
func (b *Builder) input(v *store.View) *Input {
	number, _ := b.Add(v.Store)
	in := &b.e.Inputs[number]
	if in.Store == nil {
		in.Store, b.e.Stores[number] = v.Store, v.Store
		in.e = b.e
		in.source.Init(&b.e.finder, in, number)
	}
	if in.name == "" && v.Words != nil {
		in.name = v.SourceName
	}
	in.dynamic = in.dynamic || len(v.Casts) > 0
	return in
}

// AddPattern adds a pattern under the name that events and stats give it, and returns its number.
func (b *Builder) AddPattern(desc *Pattern, name string) int32 {
	e := b.e
	e.patterns = e.patterns[:len(e.patterns)+1]
	p := &e.patterns[len(e.patterns)-1]
	p.Pattern = &desc.Pattern
	p.desc = desc
	p.name = name

	used := len(e.bindings)
	e.bindings = e.bindings[:used+len(desc.Slots)]
	p.Bindings = e.bindings[used:]
	for i := range desc.Slots {
		p.Bindings[i].Source = &b.input(desc.Slots[i].View).source
	}
	for _, g := range desc.Gathers {
		p.gathers = append(p.gathers, gather{in: b.input(g.View)})
	}
	e.finder.Add(&p.Plan)
	return p.Number
}

// AddRule adds a rule.
func (b *Builder) AddRule(r Rule) {
	b.e.rules = append(b.e.rules, placedRule{r, b.input(r.Subject())})
}

// Finish completes the engine. Only one that keeps stats can give a Report.
func (b *Builder) Finish(keepStats bool) {
	e := b.e
	for i := range e.Inputs {
		in := &e.Inputs[i]
		if !in.source.HasSlot() && in.Elem.Kind() == reflect.Interface {
			in.dynamic = true // so that the stats can name the types that nothing takes
		}
		if in.Driver != nil {
			e.driven = true
			e.host = in.Driver.(Driver).Attach(in, e, e.host)
		}
	}
	if e.Watcher != nil {
		e.told = new(watch.Event)
		for i := range e.Inputs {
			e.Inputs[i].name = e.Inputs[i].Label() // once, and not for each event
		}
	}
	if keepStats {
		e.keepStats()
	}
}
