package engine

// What a panic in user code leaves behind. Package store says what a suspect is.

import (
	"time"

	"github.com/joinery/joinery/internal/clock"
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

// Suspect returns the value that keeps the input from being replayed, and what can be known
// of its wait without admitting it. The cell is 0 if there is none.
func (in *Input) Suspect() (Cell, clock.StuckWait) {
	c := in.StuckCell()
	if c == 0 || in.Has(hook.Fallback) && in.reachesFallback(c) {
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

// reachesFallback reports whether a fallback will take a suspect, which must then go there
// rather than expire. It never will if a filter or the stamp panics.
func (in *Input) reachesFallback(c Cell) (reaches bool) {
	return store.Survives(func() {
		h := in.classify(c).hooks
		reaches = h != nil && h.FallsBack
		if reaches && h.Stamp != nil {
			h.Stamp(c)
		}
	}) && reaches
}
