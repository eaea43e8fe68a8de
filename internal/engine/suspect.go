package engine

// What a panic in user code leaves behind. Package store says what a suspect is.

import (
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/store"
)

// Accuse makes a waiting value the one to blame if user code panics, or none if the cell is 0.
func (in *Input) Accuse(c Cell) { in.e.blamed = Value{in, c} }

// Abort is called instead of any further step after a panic.
func (e *Engine) Abort() {
	for i := range e.Inputs {
		if in := &e.Inputs[i]; in.Staged {
			in.commit()
		}
	}
	in, c := e.blamed.In, e.blamed.Cell
	if c == 0 || in.Seq[c] == 0 { // no value is to blame, or it left before the panic
		return
	}
	var now int64
	if in.Has(hook.Deadlines) {
		now = e.wall.Now()
	}
	in.Blame(c, now)
}

// Suspect returns the value that keeps the input's others from being offered, or 0. One that a
// fallback will take must go there rather than expire, and does not count.
func (in *Input) Suspect() Cell {
	c, fallsBack := in.StuckCell(), false
	if c != 0 && in.Has(hook.Fallback) && store.Survives(func() { fallsBack = in.classify(c).hooks.ReachesFallback(c) }) && fallsBack {
		return 0
	}
	return c
}
