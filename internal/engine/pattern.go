package engine

import (
	"iter"

	"github.com/joinery/joinery/internal/match"
	"github.com/joinery/joinery/internal/watch"
)

// A Pattern is what join.On and its kin describe, with its handler. It never changes.
type Pattern struct {
	match.Pattern
	Handler Handler
}

// A Slot is one of a pattern.
type Slot = match.Slot

// pattern is a Pattern within one engine.
type pattern struct {
	match.Plan
	desc    *Pattern
	name    string
	gathers []gather
	patternState
}

// patternState is a pattern's part of the index. It is set when a value first suits a slot.
type patternState struct {
	removal   removal   // of one match
	fewInputs [2]*Input // the array behind removal.inputs, if they fit
	consumed  int32     // the places of a match from this one on are all kept
	checked   bool      // it is a join, and a rule checks values of its slots before use
	plain     bool      // a match needs nothing between the search and the handler
}

// Patterns yields the patterns in the order written, with their names.
func (e *Engine) Patterns() iter.Seq2[*match.Plan, string] {
	return func(yield func(*match.Plan, string) bool) {
		for i := range e.patterns {
			if p := &e.patterns[i]; !yield(&p.Plan, p.name) {
				return
			}
		}
	}
}

// Plan returns the pattern with a number.
func (e *Engine) Plan(number int32) *match.Plan { return &e.patterns[number].Plan }

// inputOf returns the input that a slot is on.
func (e *Engine) inputOf(b *match.Binding) *Input { return &e.Inputs[b.Source.Number] }

// prepare works out what a match needs, given one more class that suits a slot of its pattern.
func (e *Engine) prepare(b *match.Binding, cls *class) {
	p := &e.patterns[b.Plan.Number]
	r := &p.removal
	if r.pattern == nil {
		r.kind, r.pattern, r.handles = watch.Matched, p, p.Match
		r.hasLists = len(p.gathers) > 0
		r.forgetFrom = int32(p.Size)
		for i := range p.Bindings {
			if b := &p.Bindings[i]; !b.Keep {
				p.consumed = b.At + b.Count
			}
		}
	}
	cls.mayBeKept = cls.mayBeKept || b.Keep
	// The one value of a one-slot match has been checked a moment ago.
	if p.Size > 1 && cls.hooks != nil && len(cls.hooks.Checks) > 0 {
		p.checked, p.plain = true, false
	}
	if p.checked || e.mayBeTooLate(p) {
		p.Doubt()
	}
	r.leftTable = p.Takes()
	if !r.leftTable {
		r.forgetFrom, r.forgetTo = 0, p.consumed
	} else if !b.Keep && (cls.hooks != nil || cls.waiting != nil) {
		r.forgetFrom, r.forgetTo = min(r.forgetFrom, b.At), max(r.forgetTo, b.At+b.Count)
	}
	r.unindexed = r.forgetTo == 0 && !r.hasLists
}

// hasSlowGuard reports whether a deadline may pass while a match of p is being searched for.
func (e *Engine) hasSlowGuard(p *pattern) bool { return p.Size > 1 && p.Guard != nil && e.HasRules() }

// mayBeTooLate reports whether a match of p may have a value whose time is up.
func (e *Engine) mayBeTooLate(p *pattern) bool {
	return e.hasSlowGuard(p) || e.watermark != nil && e.watermark.Stepwise
}

// finishPreparing is left to the first match of p, which may never come.
func (e *Engine) finishPreparing(p *pattern) {
	p.plain = !p.checked && !e.mayBeTooLate(p) && len(p.gathers) == 0
	if p.Size <= len(p.fewInputs) {
		p.removal.inputs = p.fewInputs[:p.consumed]
	} else {
		p.removal.inputs = make([]*Input, p.consumed)
	}
	for i := range p.Bindings {
		b := &p.Bindings[i]
		for at := b.At; at <= b.Newest() && !b.Keep; at++ {
			p.removal.inputs[at] = e.inputOf(b)
		}
	}
}
