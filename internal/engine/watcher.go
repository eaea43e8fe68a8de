package engine

// What the engine tells its Watcher.

import (
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/watch"
)

// newEvent returns the engine's one event, with no values.
func (e *Engine) newEvent(kind watch.Kind) *watch.Event {
	if e.told == nil {
		e.told = new(watch.Event)
	}
	ev := e.told
	ev.Kind = kind
	ev.Values = ev.Values[:0]
	ev.Kept = ev.Kept[:0]
	return ev
}

func (e *Engine) tellOne(kind watch.Kind, in *Input, c Cell) {
	ev := e.newEvent(kind)
	ev.Name = in.name
	ev.Values = append(ev.Values, watch.Value{Store: in.Store, Cell: c})
	e.Watcher.Tell(ev)
}

// tell reports a removal: as one event if its values go to one handler, and else one by one.
func (e *Engine) tell(r *removal) {
	if r.kind == watch.Drained {
		for _, h := range r.handles {
			e.tellOne(watch.Drained, r.from, Cell(h))
		}
		return
	}
	ev := e.newEvent(r.kind)
	if p := r.pattern; p == nil {
		ev.Name = r.from.name
		add(ev, r.from.Store, r.handles, false)
	} else {
		ev.Name = p.name
		for i := range p.Bindings {
			b := &p.Bindings[i]
			add(ev, b.View.Store, b.Of(p.Match), b.Keep)
		}
		for _, g := range p.gathers {
			add(ev, g.in.Store, g.Found, g.Keep)
		}
	}
	e.Watcher.Tell(ev)
}

// add appends values to those of an event that leave, or to those that are kept.
func add(ev *watch.Event, st *store.Store, handles []Handle, kept bool) {
	values := &ev.Values
	if kept {
		values = &ev.Kept
	}
	for _, h := range handles {
		*values = append(*values, watch.Value{Store: st, Cell: Cell(h)})
	}
}
