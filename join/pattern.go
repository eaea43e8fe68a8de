package join

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/joinery/joinery/chanset"
	"github.com/joinery/joinery/matchers"
)

// A handle is a value's order in its selector above its cell in its store.
type handle = matchers.Handle

func handleOf(order, c int32) handle { return handle(order)<<32 | handle(c) }

func cellOf(h handle) int32 { return int32(h) }

// A Term is one argument of a pattern: a [Source], [Times] or [All]. T is what
// the pattern's guard and handler get for it.
type Term[T any] interface{ term() term[T] }

type term[T any] struct {
	slots []slot
	flaw  string
	getter[T]
}

func (t term[T]) term() term[T] { return t }

// A slot takes count values of a view. The view is nil for a zero Source.
type slot struct {
	view  *view
	elem  reflect.Type
	count int
}

// getter reads a term's argument out of a match.
type getter[T any] struct {
	own  *buffer[T] // set if the argument is one value, stored as it is
	read func(match []handle) T
	at   int
}

func (g *getter[T]) get(match []handle) T {
	if g.own != nil {
		return g.own.vals[int32(match[g.at])]
	}
	return g.read(match[g.at:])
}

func (s Source[T]) slot(count int) slot {
	if s.v == nil {
		return slot{nil, reflect.TypeFor[T](), count}
	}
	return slot{&s.v.view, s.v.elem, count}
}

func (s Source[T]) term() term[T] {
	t := term[T]{slots: []slot{s.slot(1)}}
	if v := s.v; v != nil && v.own != nil {
		t.own = v.own
	} else {
		t.read = func(match []handle) T { return v.get(cellOf(match[0])) }
	}
	return t
}

// Times is a term for n values of s, at most 1,048,576. They are handed over
// oldest first, and a guard sees them in that order only. If s has keys, all n
// agree on them. The slice is the receiver's to keep.
func Times[T any](n int, s Source[T]) Term[[]T] {
	t := term[[]T]{slots: []slot{s.slot(n)}}
	if n < 1 || n > maxWaiting {
		t.flaw = fmt.Sprintf("Times needs a count from 1 to %d, not %d", maxWaiting, n)
	}
	t.read = func(match []handle) []T {
		vs := make([]T, n)
		for i := range vs {
			vs[i] = s.v.get(cellOf(match[i]))
		}
		return vs
	}
	return t
}

// All is a term for one value from each of ss, handed over in the order given.
// The slice is the receiver's to keep.
func All[T any](ss ...Source[T]) Term[[]T] {
	ss = slices.Clone(ss)
	var t term[[]T]
	if len(ss) == 0 {
		t.flaw = "All has no sources"
		t.slots = []slot{Source[T]{}.slot(1)}
	}
	for _, s := range ss {
		t.slots = append(t.slots, s.slot(1))
	}
	t.read = func(match []handle) []T {
		vs := make([]T, len(ss))
		for i, s := range ss {
			vs[i] = s.v.get(cellOf(match[i]))
		}
		return vs
	}
	return t
}

// shape is a pattern without its types.
type shape struct {
	slots []slot
	size  int
	guard func(match []handle) bool
	// fire reads the arguments, calls s.consume and then the handler.
	fire func(s *Selector, match []handle) error
	// expect, unless nil, tells a set the types of the terms.
	expect func(*chanset.Set)
	flaw   string
}

// add appends a term to p, and returns how to read it.
func add[T any](p *shape, t Term[T]) *getter[T] {
	if t == nil {
		p.failIf(true, "a Term is nil")
		t = Source[T]{}
	}
	tm := t.term()
	p.failIf(tm.flaw != "", tm.flaw)
	g := tm.getter
	g.at = p.size
	p.slots = append(p.slots, tm.slots...)
	for _, s := range tm.slots {
		p.size += s.count
	}
	return &g
}

func (p *shape) failIf(cond bool, flaw string) {
	if cond && p.flaw == "" {
		p.flaw = flaw
	}
}

func (p shape) when(missing bool, guard func([]handle) bool) shape {
	p.failIf(missing, "When has a nil function")
	if first := p.guard; first != nil {
		p.guard = func(match []handle) bool { return first(match) && guard(match) }
	} else {
		p.guard = guard
	}
	return p
}

func (p shape) do(missing bool, fire func(*Selector, []handle) error) Case {
	p.failIf(len(p.slots) == 0, "the pattern is a zero value; make one with On")
	p.failIf(missing, "Do has a nil function")
	p.fire = fire
	return Case{shape: &p}
}

// describe lists the slots by the given labels, the first few if there are many.
func describe(slots []slot, label func(slot) string) string {
	const most = 6
	var parts []string
	for _, s := range slots[:min(most, len(slots))] {
		if s.count == 1 {
			parts = append(parts, label(s))
		} else {
			parts = append(parts, fmt.Sprintf("%d x %s", s.count, label(s)))
		}
	}
	if len(slots) > most {
		parts = append(parts, fmt.Sprintf("%d more", len(slots)-most))
	}
	return strings.Join(parts, " & ")
}

func (s slot) label() string { return s.view.label() }

// typedLabel has the element type even if there is a name.
func (s slot) typedLabel() string {
	if s.view != nil && s.view.name != "" {
		return fmt.Sprintf("%s of %v", s.view.name, s.elem)
	}
	return s.elem.String()
}
