package engine

// What a panic in user code leaves behind. Package store says what a suspect is.

import (
	"cmp"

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
	if r, isPromoted := e.interrupted(); e.retry.In == nil && r.Present() && (isPromoted || !r.In.WasOffered(r.Cell)) {
		e.needBacklog().PutBack(r.stored(), isPromoted) // so that the next engine gives it that turn again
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

// interrupted returns the value whose turn a panic has cut short. There may be none.
func (e *Engine) interrupted() (r Ref, isPromoted bool) {
	if r := e.inTurn; r.Present() {
		return r, r.In.phaseOf(r.Cell) == hook.Settled
	}
	for i := range e.Inputs {
		in, seq := &e.Inputs[i], e.numbers.Last
		cls := cmp.Or(in.sole, in.latest) // the arrival may have none of its own yet
		if seq > in.stored && seq == in.Newest() && seq != in.Note().Arrival && (cls == nil || cls.settled < seq) {
			return Ref{Value{in, in.CellOf(seq)}, seq}, false
		}
	}
	return r, false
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
