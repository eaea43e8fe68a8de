package engine

// What the engine tells its Watcher.

import "github.com/joinery/joinery/internal/watch"

func (e *Engine) tellOne(kind watch.Kind, in *Input, c Cell) {
	e.Watcher.Tell(e.told.Of(kind, in.name, watch.Value{Store: in.Store, Cell: c}))
}

// tell reports a removal: as one event if its values go to one handler, and else one by one.
func (e *Engine) tell(r *removal) {
	if r.kind == watch.Drained {
		for _, h := range r.handles {
			e.tellOne(watch.Drained, r.from, Cell(h))
		}
		return
	}
	r.told = true
	ev := e.told
	if p := r.pattern; p == nil {
		ev.Begin(r.kind, r.from.name)
		ev.Add(r.from.Store, r.handles, false)
	} else {
		ev.Begin(r.kind, p.name)
		ev.AddMatch(&p.Plan)
	}
	e.Watcher.Tell(ev)
}
