package engine

// How a rule takes values: for its handler, or for none.

import (
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/watch"
)

// A single is the removal of one waiting value.
type single struct {
	removal
	handle [1]Handle
	input  [1]*Input
}

// of readies the removal. Except is nil, or a tracker that has let go of the value.
func (s *single) of(why watch.Kind, in *Input, c Cell, except hook.Tracker) *removal {
	if s.handles == nil {
		s.handles, s.inputs = s.handle[:], s.input[:]
	}
	s.handle[0], s.input[0] = Handle(c), in
	s.kind, s.from, s.except = why, in, except
	s.unindexed = except != nil && !in.trackedTwice
	return &s.removal
}

// Hand readies a rule's handler to take one waiting value, and returns it. The caller
// must return it in turn, so that it is the next to run.
func (in *Input) Hand(why watch.Kind, c Cell, h Handler) Handler {
	in.e.leaving = in.e.handed.of(why, in, c, nil)
	return h
}

// HandAll is Hand for several values, which a tracker of settled values has let go of. The slice
// must stay as it is until the handler runs.
func (in *Input) HandAll(why watch.Kind, values []Handle, of hook.Tracker, h Handler) Handler {
	r := &in.e.handedList
	r.kind, r.from, r.except, r.handles, r.hasLists = why, in, of, values, true
	in.e.leaving = r
	return h
}

// Dismiss removes a waiting or staged value that goes to no handler. It leaves alone any match that
// is under way.
func (in *Input) Dismiss(why watch.Kind, c Cell) {
	r := in.e.dismissed.of(why, in, c, nil)
	r.unindexed = c == in.Next
	in.e.remove(r)
}

// PassedOn is Dismiss for a value that someone else has already, and that a tracker of
// eligible values has let go of. It leaves even if user code panics.
func (in *Input) PassedOn(why watch.Kind, c Cell, of hook.Tracker) {
	r := in.e.dismissed.of(why, in, c, of)
	if !r.unindexed || in.e.Watcher != nil {
		r.told = false
		defer in.finishRemoval(r)
	}
	in.e.remove(r)
}

// finishRemoval does what a panic has kept remove from doing, if any has.
func (in *Input) finishRemoval(r *removal) {
	if in.Seq[r.handles[0]] == 0 {
		return
	}
	defer func() {
		in.freeAll(r.handles)
		in.e.checkSize()
		if in.stats != nil {
			in.e.countRemoval(r)
		}
	}()
	if in.e.Watcher != nil && !r.told {
		in.e.tell(r)
	}
}
