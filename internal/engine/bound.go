package engine

import "github.com/joinery/joinery/internal/task"

// How many values may wait in an input.

// MaxWaiting is the default bound of a source. Reaching it ends the call with an error.
const MaxWaiting = 1 << 20

// SetBound replaces the default bound with n. Instead of failing, the engine calls check when a
// value comes to stay and n or more wait, and when values leave an input that is full.
func (in *Input) SetBound(n int, check func()) {
	in.bound = n
	in.AtBound = check
}

// checkBound is called when a value has come to stay.
func (in *Input) checkBound() {
	if in.Live >= in.bound {
		in.atBound()
	}
}

func (in *Input) atBound() {
	if in.HasOwnBound() {
		in.AtBound()
	} else {
		in.e.Ask(task.Overrun)
	}
}

// findOverrun reports whether an input is at the default bound.
func (e *Engine) findOverrun() bool {
	for i := range e.Inputs {
		if in := &e.Inputs[i]; in.Live >= in.bound && !in.HasOwnBound() {
			e.overrun = in
			return true
		}
	}
	return false
}

// Overrun returns, once, the input that the last Step found at the default bound; or nil.
func (e *Engine) Overrun() *Input {
	in := e.overrun
	e.overrun = nil
	return in
}
