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
	in.Cover(engine.Cover{
		View:   r.View,
		Traits: hook.Takes | hook.Fallback,
		Attach: func(h *engine.Hooks) { h.Screen(func(c Cell) (engine.Handler, bool) { return r.take(in, c), true }) },
	})
}

// take lets the checks go first, and returns nil if they drop the value.
func (r *Otherwise) take(in *engine.Input, c Cell) engine.Handler {
	if in.DismissIfGone(c) {
		return nil
	}
	return in.Hand(watch.Refused, c, r.Handler)
}
