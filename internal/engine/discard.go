package engine

import (
	"reflect"
	"slices"
)

// Discard describes Source.Discard.
type Discard struct {
	On
	Gone func(Cell) bool
}

func (r *Discard) install(at *installed) {
	at.in.discards = true
	at.in.cover(r.View, false, func(cls *class) { cls.discards = append(cls.discards, r) })
}

// discard drops a value if a rule says so, and reports whether it did.
func (e *Engine) discard(in *Input, c Cell) bool {
	// A value that is still staged has no such rule.
	if in.ruled == nil || !in.discards || c == in.Next {
		return false
	}
	asked := e.asked
	e.asked = in.ref(c)
	gone := slices.ContainsFunc(in.classOf(c).discards, func(r *Discard) bool { return r.Gone(c) })
	if e.asked = asked; gone {
		e.dismiss(Discarded, in, c)
	}
	return gone
}

// discardAny asks about each value of the match of p.
func (e *Engine) discardAny(p *pattern) (dropped bool) {
	for i := range p.slots {
		s := &p.slots[i]
		for _, h := range s.of(e.Match) {
			dropped = e.discard(s.in, Cell(h)) || dropped
		}
	}
	return dropped
}

// sweep asks about all the values of an input, to make room in an actor's mailbox.
func (e *Engine) sweep(in *Input) {
	if in.ruled == nil || !in.discards {
		return
	}
	for _, c := range in.Cells(func(t reflect.Type) bool { return !in.kindFor(t).idle }) {
		e.discard(in, c)
	}
}
