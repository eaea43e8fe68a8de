package engine

// The one way by which values leave, whether a pattern takes them, a rule or Drain.

import (
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/task"
	"github.com/joinery/joinery/internal/watch"
)

// A removal says which values leave together, and why.
type removal struct {
	kind    watch.Kind
	handles []Handle
	// Either they are a match, or a rule or Drain takes them from one input.
	pattern *pattern
	inputs  []*Input // for a match: that of each handle, or nil if its value is kept
	from    *Input   // otherwise

	// simple is set for a match whose removal runs no user code, so that one pass will do.
	simple bool
	// unindexed is set if the values are in no part of the index.
	unindexed bool
	// except, unless nil, is a tracker that has let go of the values already.
	except Tracker
}

func (r *removal) inputOf(i int) *Input {
	if r.from != nil {
		return r.from
	}
	return r.inputs[i]
}

// remove takes values out of the index, reports them, and takes them out of their stores.
// A Watcher or a rule's comparison may panic. So if there is any, the first two steps are done
// for all the values before any of them leaves its store, and none is lost.
func (e *Engine) remove(r *removal) {
	if !r.simple {
		e.forgetAndTell(r)
		if r.from != nil {
			r.from.freeAll(r.handles)
		}
	}
	for i := 0; i < len(r.inputs); i++ { //nolint:intrange // A range keeps one more variable across each call.
		switch in, c := r.inputs[i], Cell(r.handles[i]); {
		case in == nil:
		case c == in.Next:
			in.Unstage()
		default:
			if r.simple {
				in.forget(c, nil)
			}
			in.Free(c)
			in.freed(1)
		}
	}
	if e.stats != nil {
		e.countRemoval(r)
	}
}

func (e *Engine) forgetAndTell(r *removal) {
	for i := 0; i < len(r.handles) && !r.unindexed; i++ {
		// A value that is still staged has never been in the index.
		if in, c := r.inputOf(i), Cell(r.handles[i]); in != nil && c != in.Next {
			in.forget(c, r.except)
		}
	}
	if e.Watcher != nil {
		e.tell(r)
	}
}

// forget takes a waiting value out of the index.
func (in *Input) forget(c Cell, except Tracker) {
	seq := in.Seq[c]
	if seq <= in.stored && !in.wasAdmitted(c) {
		return
	}
	cls := in.classOf(c)
	in.count(cls, -1)
	h := cls.hooks
	if h == nil {
		if seq <= cls.settled {
			cls.match.Remove(c)
		}
		return
	}
	if seq <= cls.settled {
		if len(h.holds) == 0 || (*in.hooks.eligible)[c] {
			cls.makeIneligible(c)
		}
		for _, t := range h.trackers[Settled] {
			if t != except {
				t.Remove(c)
			}
		}
	}
	for _, t := range h.trackers[Admitted] {
		t.Remove(c)
	}
}

// wasAdmitted reports whether a value of the backlog that is leaving is in the index. It also
// uncounts one that the replay has skipped, which was counted but never admitted.
func (in *Input) wasAdmitted(c Cell) bool {
	t := in.tree().TypeOf(c)
	if in.Seq[c] <= t.Skipped {
		in.count(in.classify(c), -1) // which runs no filter, for such a type
		return false
	}
	return in.Seq[c] <= t.Admitted
}

// makeIneligible undoes all that made a value eligible, in a class that has hooks.
func (cls *class) makeIneligible(c Cell) {
	if cls.match.Used {
		cls.match.Remove(c)
	}
	for _, t := range cls.hooks.trackers[Eligible] {
		t.Remove(c)
	}
}

func (in *Input) freeAll(handles []Handle) {
	store.FreeAll(in.Store, handles)
	in.freed(len(handles))
}

// freed is called when waiting values have left the input's store.
func (in *Input) freed(n int) {
	e := in.e
	e.waiting -= n
	if in.stats != nil {
		e.stats.Add(&in.stats.Waiting, -int64(n))
	}
	e.checkSize()
	if in.full && in.hasOwnBound() {
		in.hooks.onBound()
	}
}

// Match returns the values for the handler that was returned last, in slot order.
func (e *Engine) Match() []Handle { return e.leaving.handles }

// Consume removes the values of that handler.
func (e *Engine) Consume() {
	e.blamed.Cell = 0
	e.remove(e.leaving)
}

// Drain removes waiting values of an input, from a handler or between calls.
//
// Its caller may recover from a panic and go on, unknown to the selector. So the index is
// marked for repair for as long as it may be half changed, and one that is so is left alone.
func (e *Engine) Drain(input int, cells []Cell) {
	handles := make([]Handle, len(cells))
	for i, c := range cells {
		handles[i] = Handle(c)
	}
	broken := e.todo.Has(task.Repair)
	e.Ask(task.Repair)
	e.remove(&removal{kind: watch.Drained, from: &e.Inputs[input], handles: handles, unindexed: broken})
	if !broken {
		e.todo.Clear(task.Repair)
	}
}
