package engine

import (
	"reflect"

	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/task"
)

// A replay goes through the values that waited at Start, oldest first, by merging the
// lanes of the stores. It is lazy, so a selector pays nothing for the types that it has no
// case for, nor for the values behind the match that ends it.
type replay struct {
	lanes  store.Merge
	newest uint64 // the last sequence number to replay
	begun  bool
	over   bool

	delayed []func() // see AfterReplay
	noDelay bool
}

// resume begins the replay, and reports whether it had not yet.
func (e *Engine) resume() bool {
	b := e.backlog
	r := &b.replay
	if r.begun {
		return false
	}
	r.begun = true
	r.newest = e.seq
	if b.putNow.Len() > 0 { // those are newer, and wait in a line of their own
		r.newest = b.putNow.First().seq - 1
	}
	for i := range e.Inputs {
		in := &e.Inputs[i]
		if in.Live > 0 && in.Has(Eager) {
			in.admitEager()
		}
		for _, lane := range in.Lanes() {
			switch {
			case lane.Len == 0:
			case !in.source.Admits(lane.Type) && !in.isCovered(lane.Type, 0) && b.putNow.Len() == 0:
				lane.Rewind()
				cls := in.classify(lane.Cursor)
				cls.typ.Skipped = r.newest
				in.count(cls, lane.Len)
			default:
				r.lanes.Add(in.Store, i, lane)
			}
		}
	}
	e.Ask(task.Offer)
	return true
}

// admitEager admits all the values that an eager cover may have.
func (in *Input) admitEager() {
	for _, c := range in.Cells(func(t reflect.Type) bool { return in.isCovered(t, Eager) }) {
		in.e.asked = Value{in, c}
		in.admitStored(c)
	}
	in.e.asked.Cell = 0
}

// replaying reports whether values taken over may be yet to be offered.
func (e *Engine) replaying() bool {
	return e.backlog != nil && e.backlog.replay.begun && !e.backlog.replay.over
}

// AfterReplay is for a timer that would act on values that belong together, of which the
// replay may not have reached all. If so it reports true, and calls resume when the replay
// is over, or has come to a stamp that no selector has seen.
func (e *Engine) AfterReplay(resume func()) (delayed bool) {
	if !e.replaying() || e.backlog.replay.noDelay {
		return false
	}
	r := &e.backlog.replay
	r.delayed = append(r.delayed, resume)
	return true
}

// endReplay is called when no stored value is left to offer. It reports whether that has
// given a rule something to do.
func (e *Engine) endReplay() bool {
	if !e.replaying() {
		return false
	}
	e.backlog.replay.over = true
	return e.backlog.replay.endDelay()
}

// endDelay reports whether anything had been delayed.
func (r *replay) endDelay() bool {
	delayed := r.delayed
	r.delayed = nil
	r.noDelay = true
	for _, resume := range delayed {
		resume()
	}
	return len(delayed) > 0
}
