package hook

// The end of a source. It is not final: Put works on a source that has ended.

import (
	"slices"

	"github.com/joinery/joinery/internal/task"
)

// ending is the part of an Input that has to do with that.
type ending[H comparable] struct {
	endSeen   bool
	isQueued  bool // it is in Selector.ending
	atEnd     []task.Work[H]
	delaysEnd []func() bool
	mayDelay  []func() bool
}

// OnEnd calls next once the source has ended, until it does nothing. It is called again
// after each MayEnd.
func (in *Input[H]) OnEnd(next task.Work[H]) { in.atEnd = append(in.atEnd, next) }

// DelayEnd keeps the source from being Finished while owes reports that a rule has yet to
// pass on some of its values. The rule calls MayEnd when it no longer has.
func (in *Input[H]) DelayEnd(owes func() bool) { in.delaysEnd = append(in.delaysEnd, owes) }

// DelayEndWhileHeld is DelayEnd for values that another rule holds, and may never release.
func (in *Input[H]) DelayEndWhileHeld(owes func() bool) { in.mayDelay = append(in.mayDelay, owes) }

// Finished reports whether no rule delays the end of the source. If the selector is about to end,
// nothing is left that could release a held value, and so those do not count.
func (in *Input[H]) Finished(aboutToEnd bool) bool {
	holds := func(owes func() bool) bool { return owes() }
	return !slices.ContainsFunc(in.delaysEnd, holds) && (aboutToEnd || !slices.ContainsFunc(in.mayDelay, holds))
}

// EndSeen reports whether the source was seen to have ended, and no Put has been noticed since.
func (in *Input[H]) EndSeen() bool { return in != nil && in.endSeen }

// MayEnd is called when the functions of OnEnd may have something to do.
func (in *Input[H]) MayEnd() {
	if in.endSeen {
		in.queueEnd()
	}
}

func (in *Input[H]) queueEnd() {
	if len(in.atEnd) > 0 && !in.isQueued {
		in.isQueued = true
		in.selector.ending.Push(in)
		in.selector.todo.Ask(task.End)
	}
}

// RunEnd is task.End. It does the next thing for a source that has ended.
func (s *Selector[H]) RunEnd() (h H, progress bool) {
	var none H
	for s.ending.Len() > 0 {
		in := s.ending.First()
		for i := 0; i < len(in.atEnd) && in.store.Ended(); i++ {
			if h, progress := in.atEnd[i](); h != none || progress {
				return h, true
			}
		}
		in.isQueued = false
		s.ending.Pop()
	}
	return none, false
}

// SeeEnd is called when the source is found to have ended.
func (in *Input[H]) SeeEnd() {
	if !in.endSeen {
		in.endSeen = true
		if in.Stamps != nil {
			in.Stamps.End()
		} else if w := in.selector.watermark; w != nil {
			w.CountUnstamped(-1)
		}
	}
	in.MayEnd()
}

// Revive undoes SeeEnd. It is called when a value comes, or the queue has changed since it was empty.
func (in *Input[H]) Revive() {
	if !in.EndSeen() {
		return
	}
	in.endSeen = false
	if in.Stamps != nil {
		in.Stamps.Revive()
	} else if w := in.selector.watermark; w != nil {
		w.CountUnstamped(1)
	}
}
