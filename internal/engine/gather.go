package engine

import "github.com/joinery/joinery/internal/match"

// A gather is a Gather term within one engine. It tracks settled values, so it also takes
// those that a rule holds.
type gather struct {
	in            *Input
	*match.Gather // nil while there is no index
}

func (p *pattern) attachGathers() {
	for i := range p.gathers {
		in := p.gathers[i].in
		g := p.AddGather(&in.source)
		p.gathers[i].Gather = g
		in.needHooks()
		in.Cover(Cover{View: g.View, Traits: Takes | Accepts, Attach: func(h *Hooks) {
			g.Prepare()
			h.Track(Settled, g)
		}})
	}
}

// gather adds the values of each Gather to the removal of the match of p.
func (e *Engine) gather(p *pattern) {
	handles := e.hooks.handles[:0]
	handles = append(handles, p.Match...)
	inputs := p.removal.inputs[:p.Size]
	e.Gathered = e.Gathered[:0]
	for _, g := range p.gathers {
		handles = g.Append(handles, g.in.DismissIfGone)
		e.Gathered = append(e.Gathered, g.Found)
		leavesFrom := g.in
		if g.Keep {
			leavesFrom = nil
		}
		for range g.Found {
			inputs = append(inputs, leavesFrom)
		}
	}
	p.removal.handles, p.removal.inputs = handles, inputs
	e.hooks.handles = handles
}
