package join_test

// How a player draws Merge rules.

import (
	"github.com/joinery/joinery/join"
)

// drawMerge gives some sources one, and takes away the rules that it may not meet.
func (p *player) drawMerge(mc *modelCases, r *modelRules) {
	if !p.loaded(3) {
		return
	}
	key := p.load(4)
	view := modelView{source: r.view.source, filter: p.load(5) % 3, short: key == 1, long: key > 1}
	if !mc.allowsMerge(view) {
		return
	}
	r.merge, r.priority, r.secondPriority = &view, nil, false
	r.dropStamp()
	for _, b := range r.groups() {
		if b.weight > 0 {
			b.weight, b.n = 0, max(b.n, 2)
		}
	}
}

func (r *modelRules) dropStamp() {
	r.stamped, r.late, r.silent, r.ahead, r.idleTolerance = false, 0, 0, false, nowhere
}

func (p *player) mergeRule(view modelView) join.Case {
	return p.view(view).Merge(func(waiting, arrival item) item {
		p.mayPanic()
		return waiting.absorb(arrival)
	})
}
