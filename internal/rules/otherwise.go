package rules

import (
	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/watch"
)

// Otherwise describes Source.Otherwise. It has no state, since whether anything accepts a
// value is known once for its whole class.
type Otherwise struct {
	On
	repeatable
	Handler engine.Handler
}

// Attach implements engine.Rule.
func (r *Otherwise) Attach(in *engine.Input) {
	take := func(c Cell) (engine.Handler, bool) {
		if in.DismissIfGone(c) {
			return nil, true
		}
		return in.Hand(watch.Refused, c, r.Handler), true
	}
	in.Cover(engine.Cover{
		View:   r.View,
		Traits: hook.Takes | hook.Fallback,
		Attach: func(h *engine.Hooks) { h.Screen(take) },
	})
}
