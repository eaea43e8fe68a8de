package engine

// What a panic in user code leaves behind. Package store says what a suspect is.

import (
	"time"

	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/store"
)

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

// Suspect returns the value that keeps the input from being replayed, and what can be known
// of its wait without admitting it. The cell is 0 if there is none.
func (in *Input) Suspect() (Cell, clock.StuckWait) {
	c := in.StuckCell()
	// A value that a fallback takes must go there rather than expire. So on such an input a
	// suspect is left to the replay, unless its filters panic and the fallback never could.
	if c == 0 || in.Has(hook.Fallback) && store.Survives(func() { in.classify(c) }) {
		return 0, clock.StuckWait{}
	}
	for _, cover := range in.Covers {
		var stamp time.Time
		if cover.Stamp != nil && cover.View.MayHave(c) && store.Survives(func() { stamp = cover.Stamp(c) }) {
			return c, in.stamps.Clock.StuckWait(c, stamp)
		}
	}
	return c, in.Wall.StuckWait(c, time.Time{})
}
