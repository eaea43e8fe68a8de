package join_test

// How a player draws patterns of three to six plain views, with guards.

import (
	"github.com/joinery/joinery/join"
)

// drawWidePattern spreads the slots over the sources, to keep the model's search short.
func (p *player) drawWidePattern() (mp modelPattern) {
	first, keyed := p.extra(modelSources), p.adds(4)
	for i := range 3 + p.extra(4) {
		view := modelView{source: (first + i) % modelSources, filter: p.extra(5) % 3, short: keyed, long: p.allKeyed}
		mp.terms = append(mp.terms, modelTerm{times: 1, views: []modelView{view}})
	}
	mp.divisor = []int{1, 2, 3, 6}[p.extra(4)]
	return mp
}

// widePattern has a guard for each factor of the divisor, so that both must hold.
func (p *player) widePattern(name string, mp modelPattern) join.Case {
	var s []join.Source[item]
	for _, t := range mp.terms {
		s = append(s, p.view(t.views[0]))
	}
	holds := func(factor int, vs ...item) bool {
		p.mayPanic()
		return mp.divisor%factor != 0 || modelPattern{divisor: factor}.holds(vs)
	}
	do := func(vs ...item) error { return p.handle(name, vs, vs) }
	switch len(s) {
	case 3:
		return join.On3(s[0], s[1], s[2]).
			When(func(a, b, c item) bool { return holds(2, a, b, c) }).
			When(func(a, b, c item) bool { return holds(3, a, b, c) }).
			Do(func(a, b, c item) error { return do(a, b, c) })
	case 4:
		return join.On4(s[0], s[1], s[2], s[3]).
			When(func(a, b, c, d item) bool { return holds(2, a, b, c, d) }).
			When(func(a, b, c, d item) bool { return holds(3, a, b, c, d) }).
			Do(func(a, b, c, d item) error { return do(a, b, c, d) })
	case 5:
		return join.On5(s[0], s[1], s[2], s[3], s[4]).
			When(func(a, b, c, d, e item) bool { return holds(2, a, b, c, d, e) }).
			When(func(a, b, c, d, e item) bool { return holds(3, a, b, c, d, e) }).
			Do(func(a, b, c, d, e item) error { return do(a, b, c, d, e) })
	}
	return join.On6(s[0], s[1], s[2], s[3], s[4], s[5]).
		When(func(a, b, c, d, e, f item) bool { return holds(2, a, b, c, d, e, f) }).
		When(func(a, b, c, d, e, f item) bool { return holds(3, a, b, c, d, e, f) }).
		Do(func(a, b, c, d, e, f item) error { return do(a, b, c, d, e, f) })
}
