package hook

// How a rule keeps a source from being listened to.

import "github.com/joinery/joinery/internal/store"

// pausing is the part of an Input that has to do with that.
type pausing struct {
	pauses   store.Pauses
	isPaused bool // by any of them
	whenFull []func()
}

// AddPause gives the source a pause, which is off.
func (in *Input[H]) AddPause(p *store.Pause) {
	in.pauses.Add(p, in.pauseSet)
	if p.Queue {
		in.store.KeepLookout()
	}
}

// pauseSet is called when a pause has changed, and each time that a full one is set again.
func (in *Input[H]) pauseSet() {
	paused, full := in.pauses.Apply(in.store)
	if paused && !in.isPaused {
		in.selector.paused++
	} else if in.isPaused && !paused {
		in.selector.paused--
	}
	in.isPaused, *in.full = paused, full
	if in.Stamps != nil {
		in.Stamps.Pause(paused, full)
	}
	for i := 0; full && i < len(in.whenFull); i++ {
		in.whenFull[i]()
	}
}

// Paused reports whether any pause is on.
func (in *Input[H]) Paused() bool { return in != nil && in.isPaused }

// Full reports whether the source is paused because too many values wait.
func (in *Input[H]) Full() bool { return *in.full }

// OnFull calls tell when the source is full, and a value has just settled or left.
func (in *Input[H]) OnFull(tell func()) { in.whenFull = append(in.whenFull, tell) }

// RetryPauses has each pause that is on look at its condition again.
func (in *Input[H]) RetryPauses() {
	if in.Paused() {
		in.pauses.Retry()
	}
}

// IsStalled reports whether the source has more to deliver, and is not listened to.
func (in *Input[H]) IsStalled() bool { return in.Paused() && !in.endSeen }

// WhyStalled completes a sentence about such a source.
func (in *Input[H]) WhyStalled() string { return in.pauses.Reason() }
