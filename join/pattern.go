package join

import (
	"fmt"
	"slices"
	"strings"

	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/match"
	"github.com/joinery/joinery/internal/mux"
	"github.com/joinery/joinery/internal/store"
)

// shape is a pattern with its handler, without their types.
type shape struct {
	engine.Pattern
	flaw *string // nil if it has none
}

// A typedWaiter is a handler that can block on its terms' channels without reflection.
type typedWaiter interface {
	waiter() mux.Waiter
}

// draft is what a pattern with no handler yet knows beside its terms and guards.
type draft struct {
	made         bool // by On, and not a zero value
	missingGuard bool
}

func (d draft) when(missing bool) draft { return draft{d.made, d.missingGuard || missing} }

// begin reports whether there are terms to add.
func (p *shape) begin(d draft, h engine.Handler, slots []engine.Slot) bool {
	p.Handler = h
	p.Slots = slots[:0]
	p.failIf(!d.made, "the pattern is a zero value; make one with On")
	return d.made
}

// addSlot returns the slot's first place in a match.
func (p *shape) addSlot(v *store.View, count int) (at int) {
	at = p.Size
	p.Slots = append(p.Slots, engine.Slot{View: v, Count: int32(count)})
	p.Size += count
	return at
}

func (p *shape) end(d draft, missingHandler bool) Case {
	p.failIf(d.missingGuard, "When has a nil function")
	p.failIf(missingHandler, "Do has a nil function")
	return Case{shape: p}
}

func (p *shape) failIf(cond bool, flaw string) {
	if cond && p.flaw == nil {
		p.flaw = new(flaw)
	}
}

// describe lists the terms by the given labels, the first few if there are many.
func describe(p *match.Pattern, label func(*store.View) string) string {
	const most = 6
	var parts []string
	terms := slices.Concat(p.Slots, p.Gathers)
	for i, s := range terms[:min(most, len(terms))] {
		part := label(s.View)
		if i >= len(p.Slots) {
			part = "all " + part
		} else if s.Count != 1 {
			part = fmt.Sprintf("%d x %s", s.Count, part)
		}
		parts = append(parts, part)
	}
	if len(terms) > most {
		parts = append(parts, fmt.Sprintf("%d more", len(terms)-most))
	}
	return strings.Join(parts, " & ")
}

// typedLabel has the element type even if there is a name.
func typedLabel(v *store.View) string {
	if name := v.Said().Name; name != "" {
		return fmt.Sprintf("%s of %v", name, v.Elem)
	}
	return v.Elem.String()
}
