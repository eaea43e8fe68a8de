package engine

// How a rule takes values: for its handler, or for none.

import (
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/watch"
)

// Hand readies a rule's handler to take one waiting value, and returns it. The caller
// must return it in turn, so that it is the next to run.
func (in *Input) Hand(why watch.Kind, c Cell, h Handler) Handler {
	hooks := in.e.hooks
	hooks.handles = append(hooks.handles[:0], Handle(c))
	in.setLeaving(why)
	return h
}

// HandList is Hand for all the values of a list. They are those of a tracker of settled
// values, which must drop the whole list now, and is not told of them one by one.
func (in *Input) HandList(why watch.Kind, lists *index.Lists, head Cell, of Tracker, h Handler) Handler {
	hooks := in.e.hooks
	hooks.handles = index.AppendList(hooks.handles[:0], lists, head)
	in.setLeaving(why)
	hooks.removal.except = of
	return h
}

// setLeaving has Consume remove the values that are in engineHooks.handles.
func (in *Input) setLeaving(why watch.Kind) {
	e, hooks := in.e, in.e.hooks
	hooks.removal = removal{kind: why, hasLists: true, handles: hooks.handles, from: in}
	e.leaving = &hooks.removal
}

// Dismiss removes a waiting value that goes to no handler. It leaves alone any match that
// is under way.
func (in *Input) Dismiss(why watch.Kind, c Cell) {
	r := in.dismissal(why, c)
	in.e.remove(&r)
}

func (in *Input) dismissal(why watch.Kind, c Cell) removal {
	scratch := &in.e.hooks.dismissed
	scratch[0] = Handle(c)
	return removal{kind: why, hasLists: true, handles: scratch[:], from: in}
}

// PassedOn is Dismiss for a value that someone else has already. So it leaves even if
// user code panics.
func (in *Input) PassedOn(why watch.Kind, c Cell) {
	defer func() {
		if in.Seq[c] == 0 {
			return
		}
		r := in.dismissal(why, c)
		in.freeAll(r.handles)
		in.e.checkSize()
		if in.stats != nil {
			in.e.countRemoval(&r)
		}
	}()
	in.Dismiss(why, c)
}
