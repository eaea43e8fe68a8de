package engine

import (
	"slices"

	"github.com/joinery/joinery/internal/store"
)

// While describes Source.While.
type While struct {
	On
	Cond func() bool
}

// A gate is the While rules of one input. The store asks it before each receive. Once
// it is shut the source is not polled, so the engine asks instead.
type gate struct {
	in     *Input
	conds  []func() bool
	shut   bool
	listed bool // it is in gates.shut
}

type gates struct {
	all  []*gate
	shut fifo[*gate]
}

func (r *While) install(at *installed) {
	in := at.in
	if in.gate == nil {
		in.gate = &gate{in: in}
		in.Gate = in.gate.ask
		in.e.gates.all = append(in.e.gates.all, in.gate)
	}
	in.gate.conds = append(in.gate.conds, r.Cond)
}

func (in *Input) isShut() bool { return in.gate != nil && in.gate.shut }

// ask reports whether the gate is open.
func (g *gate) ask() bool {
	e := g.in.e
	shut := slices.ContainsFunc(g.conds, func(cond func() bool) bool { return !cond() })
	if shut != g.shut {
		g.in.setHold(&g.shut, shut)
	}
	if shut && !g.listed {
		g.listed = true
		e.gates.shut.push(g)
		e.todo |= gateStage
	}
	return !shut
}

// askOne is called before each receive, so that a busy source cannot keep another
// shut. The shut gates take turns.
func (gs *gates) askOne(e *Engine) {
	if gs.shut.len() > 0 {
		g := gs.shut.pop()
		g.listed = false
		g.ask()
	}
	if gs.shut.len() > 0 {
		e.todo |= gateStage
	}
}

// askAll is called before blocking, and reports whether there is more to do instead.
func (gs *gates) askAll() (more bool) {
	for _, g := range gs.all {
		in, wasShut := g.in, g.shut
		if g.ask() {
			more = more || wasShut
		} else if !in.dry && in.Origin != store.Mailbox && in.Ended() { // it has no close left to see
			in.ranDry()
			more = true
		}
	}
	return more
}
