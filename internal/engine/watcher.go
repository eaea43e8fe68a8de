package engine

// What the engine tells its Watcher.

import "github.com/joinery/joinery/internal/watch"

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
	for i, h := range r.handles {
		if in := r.inputOf(i); in != nil {
			ev.Values = append(ev.Values, watch.Value{Store: in.Store, Cell: Cell(h)})
		}
	}
	if r.pattern == nil {
		ev.Name = r.from.name
	} else {
		ev.Name = r.pattern.name
	}
	if len(ev.Values) < len(r.handles) {
		addKept(ev, r.pattern)
	}
	e.Watcher.Tell(ev)
}

func addKept(ev *watch.Event, p *pattern) {
	add := func(s *Slot, handles []Handle) {
		for i := 0; s.Keep && i < len(handles); i++ {
			ev.Kept = append(ev.Kept, watch.Value{Store: s.View.Store, Cell: Cell(handles[i])})
		}
	}
	for _, b := range p.Bindings {
		add(b.Slot, b.Of(p.Match))
	}
	for _, g := range p.gathers {
		add(g.Slot, g.Found)
	}
}
