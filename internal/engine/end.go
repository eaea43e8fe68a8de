package engine

// The end of a source, and of the selector's input. Neither is final: Put works on a source
// that has ended.

import (
	"time"

	"github.com/joinery/joinery/internal/mux"
	"github.com/joinery/joinery/internal/task"
)

// MayEnd is called when the functions of OnEnd may have something to do.
func (in *Input) MayEnd() {
	if in.endSeen {
		in.queueEnd()
	}
}

func (in *Input) queueEnd() {
	if in.inputHooks != nil && len(in.AtEnd) > 0 && !in.endIsQueued {
		in.endIsQueued = true
		in.e.hooks.ending.Push(in)
		in.e.Ask(task.End)
	}
}

// end does the next thing for a source that has ended.
func (e *Engine) end() (h Handler, progress bool) {
	for ending := &e.hooks.ending; ending.Len() > 0; {
		in := ending.First()
		for i := 0; i < len(in.AtEnd) && in.Ended(); i++ {
			if h, progress := in.AtEnd[i](); h != nil || progress {
				return h, true
			}
		}
		in.endIsQueued = false
		ending.Pop()
	}
	return nil, false
}

// EndSeen reports whether the input was seen to have ended, and no Put has been noticed since.
func (in *Input) EndSeen() bool { return in.endSeen }

// seeEnd is called when the input is found to have ended.
func (in *Input) seeEnd() {
	if !in.endSeen {
		in.setEndSeen()
		if in.stamps != nil {
			in.stamps.End()
		} else if in.e.watermark != nil {
			in.e.watermark.CountUnstamped(-1)
		}
	}
	in.MayEnd()
}

// setEndSeen also sees to it that the event clock hears if a value comes after all.
func (in *Input) setEndSeen() {
	in.endSeen = true
	in.announced = in.announced || in.e.watermark != nil
}

// Revive undoes seeEnd. It is called when a value comes, or the queue has changed since it was empty.
func (in *Input) Revive() {
	if !in.endSeen {
		return
	}
	in.endSeen = false
	if in.stamps != nil {
		in.stamps.Revive()
	} else if in.e.watermark != nil {
		in.e.watermark.CountUnstamped(1)
	}
}

// Expect changes the count of what will happen with no further input, such as a send that
// blocks. The selector does not end while there is any.
func (e *Engine) Expect(n int) { e.hooks.expected += n }

// A Blocker has operations of its own that the selector blocks on.
type Blocker interface {
	// Wait is that of the set, but returns a handler instead if one of those completes.
	Wait(set *mux.Set, done <-chan struct{}, timeout <-chan time.Time) (*mux.Member, Handler)
}

// Awaits is called when no input is listened to. It reports whether the selector should
// block all the same: something is expected, or a timer may yet free a paused input.
func (e *Engine) Awaits() bool {
	switch {
	case e.hooks == nil:
		return false
	case e.hooks.expected > 0:
		return true
	case e.hooks.paused == 0 || !e.wall.HasTimer():
		return false
	}
	for i := range e.Inputs {
		if e.Inputs[i].isStalled() {
			return true
		}
	}
	return false
}
