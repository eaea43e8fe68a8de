package engine

import (
	"reflect"

	"github.com/joinery/joinery/internal/hook"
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
	noDelay bool     // AfterReplay reports false from now on
}

// beginReplay reports false if the replay has begun already.
func (e *Engine) beginReplay() bool {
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
		if in.Live > 0 && in.Has(hook.Eager) {
			in.admitEager()
		}
		for _, lane := range in.Lanes() {
			switch {
			case lane.Len == 0:
			case !in.source.AllowsType(lane.Type) && !in.IsCovered(lane.Type, 0) && b.putNow.Len() == 0:
				// No case uses the type, so its values are counted without a visit. Those of
				// PutNow are still to be offered, and would be counted twice.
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
	for _, c := range in.Cells(func(t reflect.Type) bool { return in.IsCovered(t, hook.Eager) }) {
		in.e.blamed = Value{in, c}
		in.admitStored(c)
	}
	in.e.blamed.Cell = 0
}

// replaying reports whether values taken over may be yet to be offered.
func (e *Engine) replaying() bool {
	return e.backlog != nil && e.backlog.replay.begun && !e.backlog.replay.over
}

// AfterReplay keeps a timer from taking a group that the replay may still add to. If it reports
// true, it calls then when the replay ends, or reaches a stamp that no selector has seen.
func (e *Engine) AfterReplay(then func()) (delayed bool) {
	if !e.replaying() || e.backlog.replay.noDelay {
		return false
	}
	r := &e.backlog.replay
	r.delayed = append(r.delayed, then)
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
	for _, then := range delayed {
		then()
	}
	return len(delayed) > 0
}
