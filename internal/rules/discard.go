package rules

import (
	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/hook"
)

// Discard describes Source.Discard. It has no state: the engine asks Gone whenever a value
// is about to be used, and for all values when a sender finds a mailbox full.
type Discard struct {
	On
	repeatable
	Gone func(Cell) bool
}

// Attach implements engine.Rule.
func (r *Discard) Attach(in *engine.Input) {
	in.Cover(engine.Cover{View: r.View, Traits: hook.Checks, Attach: func(h *engine.Hooks) { h.Check(r.Gone) }})
}
