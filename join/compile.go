package join

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"sync/atomic"
	"time"

	"github.com/joinery/joinery/chanset"
	"github.com/joinery/joinery/matchers"
)

// pattern is a shape within one selector.
type pattern struct {
	*shape
	name   string
	views  []*slotView // by slot
	inputs []*input    // by place in a match
	// recheck is set if a match can go bad between the search and the handler.
	recheck bool
	warmed  uint32 // only keeps the reads of warm from being optimized away

	fired atomic.Int64
}

// slotView is a view as slots use it. Its number is that of the matcher's view.
type slotView struct {
	view   *view
	in     *input
	number int
	filter *filter  // the view's, and the guard if the pattern has one slot
	keys   []*key   // none if the pattern has one slot
	single *pattern // the pattern, if it has one slot
}

// boundRule is a rule within one selector.
type boundRule struct {
	*rule
	wall, event *deadlines // for Expire
	crowd       *crowd     // for Evict and EvictPerKey
}

// New checks the cases and returns a selector for them. It receives nothing
// yet. An error names the first faulty case by its position, counted from 1.
func New(cases ...Case) (*Selector, error) {
	b := builder{
		s:        &Selector{factory: matchers.Indexed, clocks: clocks{nextWall: never}},
		inputs:   map[*store]*input{},
		channels: map[any]bool{},
		views:    map[*view]*slotView{},
	}
	for i, c := range cases {
		flaw := c.flaw()
		if flaw == "" {
			flaw = b.add(c)
		}
		if flaw != "" {
			return nil, c.mistake(i, flaw)
		}
	}
	if len(b.s.inputs) == 0 {
		return nil, errors.New("join: no cases: a selector needs a pattern or a rule")
	}
	if err := checkLimits(cases); err != nil {
		return nil, err
	}
	b.s.finish()
	return b.s, nil
}

type builder struct {
	s        *Selector
	inputs   map[*store]*input
	channels map[any]bool
	views    map[*view]*slotView
}

func (b *builder) add(c Case) (flaw string) {
	switch {
	case c.shape != nil:
		return b.addPattern(c)
	case c.rule != nil:
		return b.addRule(c.rule)
	}
	c.setting.apply(b.s)
	return ""
}

func (b *builder) input(v *view) (in *input, flaw string) {
	st := v.store
	if in = b.inputs[st]; in == nil {
		if st.channel != nil {
			if b.channels[st.channel] {
				return nil, fmt.Sprintf("a channel of %v is wrapped twice; call From once and share the Source", st.elem)
			}
			if b.channels[st.channel] = true; len(b.channels) > chanset.MaxChannels {
				return nil, fmt.Sprintf("more than %d channels in one selector", chanset.MaxChannels)
			}
		}
		in = &input{store: st, sel: b.s, bound: maxWaiting}
		b.inputs[st] = in
		b.s.inputs = append(b.s.inputs, in)
	}
	if in.name == "" {
		in.name = v.sourceName
	}
	in.dynamic = in.dynamic || len(v.casts) > 0
	return in, ""
}

func (b *builder) addPattern(c Case) string {
	s := b.s
	p := &pattern{shape: c.shape, name: c.name, views: make([]*slotView, len(c.shape.slots))}
	s.patterns = append(s.patterns, p)
	for i, sl := range p.slots {
		if p.size > 1 {
			if p.views[i] = b.views[sl.view]; p.views[i] != nil {
				continue
			}
		}
		in, flaw := b.input(sl.view)
		if flaw != "" {
			return flaw
		}
		sv := &slotView{view: sl.view, in: in, number: len(s.views), filter: sl.view.filter}
		if p.size > 1 {
			sv.keys, b.views[sl.view] = sl.view.keys, sv
		} else if sv.single = p; p.guard != nil {
			sv.filter = &filter{sv.filter, func(c int32) bool { return p.guard(s.only(handle(c))) }}
		}
		p.views[i], s.views, in.views = sv, append(s.views, sv), append(in.views, sv)
	}
	return ""
}

func (b *builder) addRule(r *rule) string {
	in, flaw := b.input(r.slot.view)
	if flaw != "" {
		return flaw
	}
	switch r.kind {
	case limitRule:
		if !in.limit || r.n < in.bound {
			in.limit, in.bound = true, r.n
		}
		return ""
	case closedRule:
		in.onClosed = append(in.onClosed, r.closed)
		return ""
	case stampRule:
		if !in.stamps {
			in.stamps, b.s.stamped = true, append(b.s.stamped, in)
		}
	case discardRule:
		in.discards = true
	}
	in.rules = append(in.rules, &boundRule{rule: r})
	return ""
}

// finish works out what depends on all the cases together.
func (s *Selector) finish() {
	var keyTypes []reflect.Type
	for _, in := range s.inputs {
		keyTypes = in.layOutKeys(keyTypes)
		for _, r := range in.rules {
			if r.kind != expireRule {
				continue
			}
			r.wall = &deadlines{in: in, rule: r.rule}
			s.wall = append(s.wall, r.wall)
			if in.stamps {
				r.event = &deadlines{in: in, rule: r.rule, event: true}
				s.event = append(s.event, r.event)
			}
		}
	}
	s.keyTypes = int32(len(keyTypes))
	if len(s.wall) > 0 {
		s.epoch = time.Now()
	}
	for _, p := range s.patterns {
		if s.watchers != nil {
			p.name = p.label()
		}
		p.inputs = make([]*input, 0, p.size)
		for i, sv := range p.views {
			for range p.slots[i].count {
				p.inputs = append(p.inputs, sv.in)
			}
		}
		p.recheck = p.guard != nil && len(s.wall) > 0 ||
			slices.ContainsFunc(p.views, func(sv *slotView) bool { return sv.in.discards })
	}
}

// layOutKeys gives each key in use a column of in.keys. Keys that apply to
// different dynamic types share columns, so that a row is no longer than the
// most keys that one value can have. It appends the types that are new.
func (in *input) layOutKeys(keyTypes []reflect.Type) []reflect.Type {
	var keys []*key
	for _, sv := range in.views {
		keys = append(keys, sv.keys...)
	}
	for _, r := range in.rules {
		if r.kind == evictPerKeyRule {
			keys = append(keys, r.slot.view.keys...)
		}
	}
	width := map[reflect.Type]int{}
	for _, general := range []bool{true, false} {
		base := in.stride
		for _, k := range keys {
			if (k.only == nil) != general || in.column(k) != nil {
				continue
			}
			keyType := slices.Index(keyTypes, k.typ)
			if keyType < 0 {
				keyType, keyTypes = len(keyTypes), append(keyTypes, k.typ)
			}
			in.columns = append(in.columns, column{k, keyType, base + width[k.only]})
			width[k.only]++
			in.stride = max(in.stride, base+width[k.only])
		}
	}
	return keyTypes
}

// spec describes the patterns to a matcher.
func (s *Selector) spec() matchers.Spec {
	spec := matchers.Spec{
		Views:    make([]matchers.View, len(s.views)),
		Patterns: make([]matchers.Pattern, len(s.patterns)),
		Stopped:  s.interrupt,
	}
	for _, in := range s.inputs {
		split := in.split()
		for _, sv := range in.views {
			spec.Views[sv.number] = sv.spec(split)
		}
	}
	for i, p := range s.patterns {
		slots := make([]matchers.Slot, len(p.slots))
		for j, sv := range p.views {
			slots[j] = matchers.Slot{View: sv.number, Count: p.slots[j].count}
		}
		if spec.Patterns[i].Slots = slots; p.size > 1 {
			spec.Patterns[i].Guard = p.guard
		}
	}
	return spec
}

func (sv *slotView) spec(split bool) matchers.View {
	in := sv.in
	v := matchers.View{Type: in.matcherType(split, sv.view.concrete())}
	if sv.filter != nil || !split && len(sv.view.casts) > 0 {
		v.Accepts = func(h handle) bool { return slices.Contains(in.classOf(cellOf(h)).views, sv.number) }
	}
	for _, k := range sv.keys {
		col := in.column(k)
		at, stride := col.at, in.stride
		v.Keys = append(v.Keys, matchers.Key{
			Type: col.keyType,
			Of:   func(h handle) uint32 { return in.keys[int(cellOf(h))*stride+at] },
		})
	}
	return v
}

// split reports whether matchers can treat each dynamic type of the source as
// a type of its own: every slot on it takes just one.
func (in *input) split() bool {
	return !slices.ContainsFunc(in.views, func(sv *slotView) bool { return sv.view.concrete() == nil })
}

// matcherType returns the matchers.View.Type for values of a dynamic type: the
// number of the first view of that type, or -1 if no slot takes it.
func (in *input) matcherType(split bool, dynamic reflect.Type) int {
	for _, sv := range in.views {
		if !split || sv.view.concrete() == dynamic {
			return sv.number
		}
	}
	return -1
}
