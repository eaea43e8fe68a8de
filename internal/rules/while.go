package rules

import (
	"slices"

	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/scope"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/task"
)

// While describes Source.While.
type While struct {
	On
	Cond func() bool
}

// Unrepeatable implements engine.Rule.
func (r *While) Unrepeatable(_ *engine.Engine, logged *store.Store) string {
	if r.View.Store != logged {
		return ""
	}
	return "While: its condition is not stored, so a replay would stop elsewhere; events wait in the stream without it"
}

// A gate is the While rules of one input. While it is open, the store asks it before each
// receive. Once it is shut the source is not polled, so tasks ask it instead.
type gate struct {
	gates  *gates
	in     *engine.Input
	conds  []func() bool
	pause  store.Pause
	queued bool // it is in gates.shut
}

// gates is all those of one selector.
type gates struct {
	e    *engine.Engine
	all  []*gate
	shut index.FIFO[*gate] // some may have opened since
}

// Attach implements engine.Rule.
func (r *While) Attach(in *engine.Input) {
	g := scope.Shared(in.Scope(), func(g *gate) { g.init(in) })
	g.conds = append(g.conds, r.Cond)
}

func (g *gate) init(in *engine.Input) {
	e := in.Engine()
	g.in = in
	g.gates = scope.Shared(e.Scope(), func(gs *gates) {
		gs.e = e
		e.On(task.RetryPause, gs.retryOne)
		e.On(task.IdleRetryPause, gs.retryAll)
	})
	g.gates.all = append(g.gates.all, g)
	g.pause = store.Pause{
		Queue:  true,
		Reason: func() string { return "is held by While, and no handler is left to change its condition" },
		Retry:  func() { g.update() },
	}
	in.AddPause(&g.pause)
	in.Gate(g.update)
}

// update asks the conditions, and reports whether the gate is open.
func (g *gate) update() bool {
	shut := slices.ContainsFunc(g.conds, func(cond func() bool) bool { return !cond() })
	g.pause.Set(shut)
	if shut && !g.queued {
		g.queued = true
		g.gates.shut.Push(g)
		g.gates.e.Ask(task.RetryPause)
	}
	return !shut
}

// retryOne is called before each receive, so that a busy source cannot keep another shut.
// The shut gates take turns, so a value costs the same however many there are.
func (gs *gates) retryOne() (h engine.Handler, progress bool) {
	if gs.shut.Len() > 0 {
		g := gs.shut.Pop()
		g.queued = false
		g.update()
	}
	if gs.shut.Len() > 0 {
		gs.e.Ask(task.RetryPause)
	}
	return nil, false
}

// retryAll is called before blocking, so that no condition that a handler has changed is missed.
func (gs *gates) retryAll() (h engine.Handler, progress bool) {
	for _, g := range gs.all {
		wasShut := g.pause.On()
		if isShut := !g.update(); isShut != wasShut {
			progress = true
		}
	}
	return nil, progress
}
