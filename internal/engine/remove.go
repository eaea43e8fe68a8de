package engine

// The one way by which values leave, whether a pattern takes them, a rule or Drain.

import (
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/task"
	"github.com/joinery/joinery/internal/watch"
)

// A removal says which values leave together, and why.
type removal struct {
	handles []Handle
	// Either they are a match, or a rule or Drain takes them from one input.
	pattern *pattern
	from    *Input
	except  hook.Tracker // unless nil, it has let go of those of from already
	inputs  []*Input     // unless they are a list: that of each handle; nil or left off if its value is kept

	kind watch.Kind
	told bool // see finishRemoval
	// leftTable is set for a match that its table has let go of already.
	leftTable bool
	// hasLists is set if there are values that fill no slot.
	hasLists bool
	// The places of a match outside this range have values that need no forgetting.
	forgetFrom, forgetTo int32
	// unindexed is set if the values are in no other part of the index.
	unindexed bool
}

// remove takes values out of the index, reports them, and takes them out of their stores.
// A Watcher or a rule's comparison may panic. So the first two steps are done for all the
// values before any of them leaves its store, and none is lost.
func (e *Engine) remove(r *removal) {
	if e.excess.MissesCache() && r.pattern != nil {
		r.pattern.Prefetch()
	}
	if !r.unindexed {
		r.forget()
	}
	if e.Watcher != nil {
		e.tell(r)
	}
	for i := 0; i < len(r.inputs); i++ { //nolint:intrange // A range keeps one more variable across each call.
		switch in, c := r.inputs[i], Cell(r.handles[i]); {
		case in == nil:
		case c == in.Next:
			in.Unstage()
		case in.full:
			in.freeAll(r.handles[i : i+1])
		default:
			in.countWaiting(-1)
			in.LeaveLane(c)
			in.Vacate(c)
			in.Clear(c)
		}
	}
	if r.hasLists {
		r.freeLists()
	}
	e.checkSize()
	if e.stats != nil {
		e.countRemoval(r)
	}
}

// forget takes the values out of the index.
func (r *removal) forget() {
	if r.from != nil {
		r.from.forgetList(r.handles, r.except)
		return
	}
	for i := r.forgetFrom; i < r.forgetTo; i++ {
		// A value that is still staged has never been in the index.
		if in, c := r.inputs[i], Cell(r.handles[i]); in != nil && c != in.Next {
			in.forget(c, r.leftTable, nil)
		}
	}
	for i := range r.pattern.gathers {
		if g := &r.pattern.gathers[i]; !g.Keep {
			g.forget()
		}
	}
}

// freeLists frees the values that fill no slot.
func (r *removal) freeLists() {
	if r.from != nil {
		r.from.freeAll(r.handles)
		return
	}
	for _, g := range r.pattern.gathers {
		if !g.Keep {
			g.in.freeAll(g.Found)
		}
	}
}

// forgetList is forget for some values of the input. Except is nil, or a tracker
// that has let go of them all.
func (in *Input) forgetList(handles []Handle, except hook.Tracker) {
	if except != nil && !in.trackedTwice {
		return
	}
	for _, h := range handles {
		in.forget(Cell(h), false, except)
	}
}

// forget takes a waiting value out of the index. It may have left its table already.
func (in *Input) forget(c Cell, leftTable bool, except hook.Tracker) {
	seq, reached := in.Seq[c], hook.Eligible
	if seq <= in.stored {
		if phase := in.storedPhase(c); phase == hook.Stored {
			in.uncountSkipped(c)
			return
		} else if phase != hook.Settled {
			reached = phase
		}
	}
	cls := in.classOf(c)
	in.count(cls, -1)
	switch {
	case reached != hook.Eligible:
	case seq > cls.settled && seq > in.stored:
		reached = hook.Admitted
	case cls.MayHold && !(*in.eligible)[c]:
		reached = in.HeldPhase(c)
	case !leftTable && cls.match.Used:
		cls.match.Remove(c)
	}
	if cls.hooks == nil {
		return
	}
	for _, t := range cls.hooks.OnLeave[reached] {
		if t != except {
			t.Remove(c)
		}
	}
}

// uncountSkipped is for a value that leaves without having been admitted. It has been counted if
// no case has a use for its type.
func (in *Input) uncountSkipped(c Cell) {
	if in.Seq[c] <= in.typeOf(c).Skipped {
		in.count(in.classify(c), -1)
	}
}

func (in *Input) freeAll(handles []Handle) {
	in.FreeAll(handles)
	in.countWaiting(-len(handles))
	if in.full && in.HasOwnBound() {
		in.AtBound()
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
	e.remove(&removal{kind: watch.Drained, hasLists: true, from: &e.Inputs[input], handles: handles, unindexed: broken})
	if !broken {
		e.todo.Clear(task.Repair)
	}
}
