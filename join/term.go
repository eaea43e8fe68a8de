package join

import (
	"fmt"
	"slices"

	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/store"
)

// A Term is one argument of a pattern: a [Source], [Times], [All], [Keep] or
// [Gather]. T is what the pattern's guard and handler get for it.
type Term[T any] interface {
	// addTo appends the term to a pattern, and returns how to read it.
	addTo(p *shape) getter[T]
}

// A getter reads a term's argument out of a match.
type getter[T any] struct {
	own  *store.Buffer[T]                                // set if the argument is one value, stored as it is
	at   int                                             // the place of that value in the match
	read func(match []engine.Handle, e *engine.Engine) T // set otherwise
	view *store.Typed[T]                                 // set if it is one value of a view made by As
}

// get is small enough to be inlined in a handler. Only a Gather needs the engine, so a guard passes nil.
func (g *getter[T]) get(match []engine.Handle, e *engine.Engine) T {
	if g.own != nil {
		return g.own.Vals[store.Cell(match[g.at])]
	}
	return g.read(match, e)
}

func add[T any](p *shape, t Term[T]) getter[T] {
	if t == nil {
		p.failIf(true, "a Term is nil")
		t = Source[T]{}
	}
	return t.addTo(p)
}

func (s Source[T]) addTo(p *shape) getter[T] {
	v, at := s.view(), p.addSlot(s.untyped(), 1)
	switch {
	case v == nil:
		return getter[T]{} // the pattern will be refused
	case v.Own != nil:
		return getter[T]{own: v.Own, at: at}
	}
	cast := v.Reader()
	return getter[T]{view: v, read: func(match []engine.Handle, _ *engine.Engine) T { return cast.At(store.Cell(match[at])) }}
}

// A term is any Term but a Source.
type term[T any] func(p *shape) getter[T]

func (t term[T]) addTo(p *shape) getter[T] { return t(p) }

// read returns the values of a view that some handles name.
func read[T any](v *store.Typed[T], handles []engine.Handle) []T {
	vs := make([]T, len(handles))
	if v.Own != nil { // the usual case, and twice as quick for a large group
		vals := v.Own.Vals
		for i, h := range handles {
			vs[i] = vals[store.Cell(h)]
		}
		return vs
	}
	for i, h := range handles {
		vs[i] = v.At(store.Cell(h))
	}
	return vs
}

// Times is a term for n values of s, at most 1,048,576. They are handed over
// oldest first, and a guard sees them in that order only. If s has keys, all n
// agree on them. The slice is the receiver's to keep.
func Times[T any](n int, s Source[T]) Term[[]T] {
	return term[[]T](func(p *shape) getter[[]T] {
		if n < 1 || n > engine.MaxWaiting {
			p.failIf(true, fmt.Sprintf("Times needs a count from 1 to %d, not %d", engine.MaxWaiting, n))
		}
		at := p.addSlot(s.untyped(), n)
		return getter[[]T]{read: func(match []engine.Handle, _ *engine.Engine) []T { return read(s.view(), match[at:at+n]) }}
	})
}

// All is a term for one value from each of ss, handed over in the order given.
// The slice is the receiver's to keep.
func All[T any](ss ...Source[T]) Term[[]T] {
	ss = slices.Clone(ss)
	return term[[]T](func(p *shape) getter[[]T] {
		at := p.Size
		if len(ss) == 0 {
			p.failIf(true, "All has no sources")
			p.addSlot(Source[T]{}.untyped(), 1)
		}
		for _, s := range ss {
			p.addSlot(s.untyped(), 1)
		}
		return getter[[]T]{read: func(match []engine.Handle, _ *engine.Engine) []T {
			vs := make([]T, len(ss))
			for i, s := range ss {
				vs[i] = s.view().At(store.Cell(match[at+i]))
			}
			return vs
		}}
	})
}

// Keep is the term t, but its values stay when they have matched, with their age
// and deadline. It makes a source a table that others are looked up in.
//
// If the newest value of a match was kept, it is offered again after the handler
// until it has no more matches, and only then counts for [Source.Evict]. So one
// arrival can fire many matches. Fairness counts kept values like any others: an
// old one gives its pattern precedence over those that compete with it.
//
// A pattern needs at least one term that is neither Keep nor Gather.
func Keep[T any](t Term[T]) Term[T] {
	return term[T](func(p *shape) getter[T] {
		slots, gathers := len(p.Slots), len(p.Gathers)
		g := add(p, t)
		for _, added := range [][]engine.Slot{p.Slots[slots:], p.Gathers[gathers:]} {
			for i := range added {
				added[i].Keep = true
			}
		}
		return g
	})
}

// Gather is a term for all the waiting values of s that agree with the keys of the
// match, oldest first, possibly none. It plays no part in whether or which match
// fires, and looks only at the values of those keys. They are consumed, unless
// it is under [Keep]. The slice is the receiver's to keep.
//
// Each key of s must be that of a slot, even if there is just one slot. A value
// goes to one term only: to a slot, or else to the first Gather that has it.
// Channels have no order among themselves, so to gather all that came before an
// end marker, take both from one source with [As].
//
// A pattern with a Gather cannot have a guard.
func Gather[T any](s Source[T]) Term[[]T] {
	return term[[]T](func(p *shape) getter[[]T] {
		i := len(p.Gathers)
		p.Gathers = append(p.Gathers, engine.Slot{View: s.untyped()})
		return getter[[]T]{read: func(_ []engine.Handle, e *engine.Engine) []T { return read(s.view(), e.Gathered[i]) }}
	})
}
