package engine

import (
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/match"
)

// A gather is a Gather term within one engine. It also takes the values that a rule holds, unless they are withheld.
type gather struct {
	in            *Input
	*match.Gather // nil while there is no index
}

func (p *pattern) attachGathers() {
	for i := range p.gathers {
		in := p.gathers[i].in
		g, isNew := p.AddGather(&in.source)
		p.gathers[i].Gather = g
		if !isNew {
			continue
		}
		in.NeedHooks()
		in.Cover(Cover{View: g.View, Traits: hook.Takes | hook.Accepts, Attach: func(h *Hooks) {
			g.Prepare()
			g.Sorts = in.Has(hook.Withholds)
			h.TrackAvailable(g.Stock)
		}})
	}
}

// gather finds the values of each Gather for the match of p. It reports false if the time of one is up.
func (e *Engine) gather(p *pattern, late bool) (inTime bool) {
	e.Gathered = e.Gathered[:0]
	for _, g := range p.gathers {
		if g.in.Has(hook.Checks) {
			g.Find(g.in.DismissIfGone, late)
		} else {
			g.Find(nil, late)
		}
		if e.early && g.in.anyOverdue(g.Found) {
			return false
		}
		e.Gathered = append(e.Gathered, g.Found)
	}
	return true
}

// forget takes the values that were found out of the index.
func (g *gather) forget() {
	if g.Take() {
		g.in.forgetList(g.Found, g.Stock)
	} else {
		g.in.forgetList(g.Found, nil)
	}
}
