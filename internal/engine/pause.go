package engine

// How a rule keeps an input from being listened to, and how many values may wait in one.

import (
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/task"
)

// AddPause gives the input a pause, which is off.
func (in *Input) AddPause(p *store.Pause) {
	in.Pauses.Add(p, in.pauseSet)
	if p.Queue {
		in.KeepLookout()
	}
}

// pauseSet is called when a pause has changed, and each time that a full one is set again.
func (in *Input) pauseSet() {
	paused, full := in.Pauses.Apply(in.Store)
	if paused && !in.IsPaused {
		in.e.hooks.paused++
	} else if in.IsPaused && !paused {
		in.e.hooks.paused--
	}
	in.IsPaused, in.full = paused, full
	if in.stamps != nil {
		in.stamps.Pause(paused, full)
	}
	for i := 0; full && i < len(in.WhenFull); i++ {
		in.WhenFull[i]()
	}
}

// Full reports whether the input is paused because too many values wait.
func (in *Input) Full() bool { return in.full }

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

// isStalled reports whether the input has more to deliver, and is not listened to.
func (in *Input) isStalled() bool { return in.Paused() && !in.endSeen }

// A Stall is such an input, with the reason.
type Stall struct {
	*Input
	Reason string
}

// Stalls returns them all.
func (e *Engine) Stalls() (stalls []Stall) {
	for i := 0; e.hooks != nil && e.hooks.paused > 0 && i < len(e.Inputs); i++ {
		if in := &e.Inputs[i]; in.isStalled() {
			stalls = append(stalls, Stall{in, in.Pauses.Reason()})
		}
	}
	return stalls
}
