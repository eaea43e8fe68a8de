package join_test

// How a player draws its settings and patterns, for the model and for a selector.

import (
	"fmt"
	"slices"

	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
	"github.com/joinery/joinery/matchers"
)

func (p *player) view(w modelView) join.Source[item] {
	s := p.sources[w.source]
	if w.short {
		s = join.By(s, trapped(p, item.shortKey))
	}
	if w.filter > 0 {
		s = s.Where(func(v item) bool { p.mayPanic(); return modelFilters[w.filter](v) })
	}
	if w.long {
		s = join.By(s, item.longKey)
	}
	return s
}

func (p *player) twins(w modelView) join.Source[twin] {
	s := join.As[twin](p.mixed)
	if w.filter > 0 {
		s = s.Where(func(v twin) bool { return modelFilters[w.filter](item(v)) })
	}
	if w.short {
		s = join.By(s, func(v twin) int8 { return item(v).shortKey() })
	}
	return s
}

func untwin(twins []twin) (vs []item) {
	for _, v := range twins {
		vs = append(vs, item(v))
	}
	return vs
}

// resume goes on with new patterns and rules, if New accepts them.
func (p *player) resume() {
	for {
		mc := &modelCases{catchUp: p.oneIn(4), clockFrom: unstarted}
		cases, used := []join.Case{p.using}, map[int]bool{}
		mc.concurrent = p.concurrent && p.load(6) > 0
		unstamped := mc.concurrent && p.load(4) > 0 // since nothing is held beside a Stamp
		addPattern := func(mp modelPattern, c join.Case) {
			mp.concurrency = p.drawConcurrency(mc, mp.slots()...)
			cases = append(cases, p.withConcurrency(c, mp.concurrency).Named(fmt.Sprint("pattern ", len(mc.patterns))))
			mc.patterns = append(mc.patterns, mp)
		}
		if p.using != join.NoSetting && p.adds(4) {
			overruled := func(matchers.Spec) matchers.Matcher { panic("of several matchers, the last counts") }
			cases = []join.Case{join.Using(overruled), p.using}
		}
		if mc.catchUp {
			cases = append(cases, join.CatchUp())
		}
		if p.chance(2) {
			mc.watchers = []watching{watching(p.twist(3))}
			if p.adds(4) {
				mc.watchers = append(mc.watchers, watching(p.extra(3)))
			}
		}
		for i, how := range mc.watchers {
			cases = append(cases, p.watcher(i, how))
		}
		if p.chance(5) {
			mc.clockFrom = len(p.made)/2 + p.twist(8) - 4 // near the stamps to come
			cases = append(cases, join.ClockFrom(stampTime(mc.clockFrom)))
		}
		for i := range 1 + p.draw(3) {
			mp := p.drawPattern()
			addPattern(mp, p.pattern(fmt.Sprint("pattern ", i), mp))
			for _, s := range mp.slots() {
				used[s.source] = true
			}
		}
		if p.chance(3) {
			name := fmt.Sprint("pattern ", len(mc.patterns))
			addPattern(p.drawTwinPattern(name))
		}
		if p.adds(8) {
			name := fmt.Sprint("pattern ", len(mc.patterns))
			mp := p.drawWidePattern()
			addPattern(mp, p.widePattern(name, mp))
		}
		if len(p.signals.sources) > 0 && p.extra(4) > 0 {
			name := fmt.Sprint("pattern ", len(mc.patterns))
			mp, c := p.drawSignalPattern(name)
			addPattern(mp, c)
			used[mp.terms[0].views[0].source] = true
		}
		plain, sender, batcher := p.oneIn(6), p.draw(3*modelSources), p.draw(2*modelSources)
		for i := range modelSources {
			r := &mc.rules[i]
			if r.view.source = i; !plain {
				*r = p.drawRules(i, i == sender, i == batcher)
			}
			p.addRules(r)
			if i == lastSource && mc.rules[0].limit == 0 && p.adds(4) {
				r.limit = 2 + p.extra(3)
			}
			if p.dense {
				p.condense(r)
			}
			if unstamped {
				r.dropStamp()
			}
			p.drawMerge(mc, r)
			if p.restrict != nil {
				p.restrict(r)
			}
			if !r.allowsMerge() {
				r.merge = nil
			}
			for _, b := range r.groups() {
				b.concurrency = p.drawConcurrency(mc, modelSlot{modelView: b.modelView})
			}
			r.closed = r.closed || !used[i]
			cases = append(cases, p.rules(*r)...)
		}
		for _, s := range p.addSends(mc) {
			cases = append(cases, p.sendTo(s))
		}
		for i := range p.signals.sources {
			source := modelSources + i
			mc.rules[source] = p.drawSignalRules(source, used[source])
			if b := mc.rules[source].batch; b != nil {
				b.concurrency = p.drawConcurrency(mc, modelSlot{modelView: b.modelView})
			}
			cases = append(cases, p.signalRules(mc.rules[source])...)
		}
		s, err := join.New(cases...)
		if err != nil {
			require.Regexp(p, "no other slot has|the limit is|every term is Keep|which no slot has|needs two values", err.Error())
			continue
		}
		p.begin(describeCases(mc, modelSources+len(p.signals.sources)), drawnSelector{s, cases, mc})
		return
	}
}

func describeCases(mc *modelCases, sources int) string {
	text := fmt.Sprintf("resume with %+v, catchUp %v, clockFrom %v, watchers %v", mc.patterns, mc.catchUp, mc.clockFrom, mc.watchers)
	for i, p := range mc.patterns {
		text += fmt.Sprintf("\n  pattern %d concurrency %+v", i, p.concurrency)
	}
	for _, r := range mc.rules[:sources] {
		text += fmt.Sprintf("\n  %+v priority %+v merge %+v", r, r.priority, r.merge)
		for _, b := range r.groups() {
			text += fmt.Sprintf(" batch %+v %+v", *b, b.concurrency)
		}
		for _, s := range r.sends {
			text += fmt.Sprintf(" send %+v", *s)
		}
	}
	return text
}

func (p *player) drawPattern() (mp modelPattern) {
	keys := p.draw(4)
	view := func() modelView {
		w := modelView{source: p.draw(modelSources), filter: p.draw(5) % 3, short: keys == 2}
		if keys == 3 {
			k := p.draw(4)
			w.short, w.long = k&1 != 0, k&2 != 0
		}
		w.long = w.long || p.allKeyed
		if p.dense {
			w.source = 0
		}
		return w
	}
	for range 1 + p.draw(2) {
		t := modelTerm{times: []int{0, 1, 1, 2}[p.draw(4)], views: []modelView{view()}, keep: p.oneIn(5)}
		if t.times == 0 {
			t.views = append(t.views, view())
		}
		mp.terms = append(mp.terms, t)
	}
	for len(mp.gathers) < 2 && p.oneIn(4) {
		mp.gathers = append(mp.gathers, modelTerm{views: []modelView{view()}, keep: p.oneIn(3)})
	}
	if len(mp.gathers) == 0 {
		mp.divisor = []int{0, 0, 2, 5}[p.draw(4)]
	}
	return mp
}

// drawTwinPattern returns one that takes a twin, alone or with an item of any source.
func (p *player) drawTwinPattern(name string) (modelPattern, join.Case) {
	keyed := p.chance(2)
	twins := modelView{source: lastSource, filter: p.twist(3), short: keyed, twins: true}
	mp := modelPattern{terms: []modelTerm{{times: 1, views: []modelView{twins}}}}
	do := func(vs ...item) error { return p.handle(name, vs, vs) }
	if p.chance(4) {
		return mp, join.On(p.twins(twins)).Do(func(a twin) error { return do(item(a)) })
	}
	items := modelView{source: p.twist(modelSources), filter: p.twist(3), short: keyed}
	mp.terms = append(mp.terms, modelTerm{times: 1, views: []modelView{items}})
	return mp, join.On2(p.twins(twins), p.view(items)).Do(func(a twin, b item) error { return do(item(a), b) })
}

func (p *player) pattern(name string, mp modelPattern) join.Case {
	all := slices.Concat(mp.terms, mp.gathers)
	terms := make([]join.Term[[]item], len(all))
	for i, t := range all {
		switch {
		case i >= len(mp.terms):
			terms[i] = join.Gather(p.view(t.views[0]))
		case t.times > 0:
			terms[i] = join.Times(t.times, p.view(t.views[0]))
		default:
			terms[i] = join.All(p.view(t.views[0]), p.view(t.views[1]))
		}
		if t.keep {
			terms[i] = join.Keep(terms[i])
		}
	}
	holds := func(vs ...[]item) bool { p.mayPanic(); return mp.holds(slices.Concat(vs...)) }
	do := func(args ...[]item) error {
		var leaving []item
		for i, vs := range args {
			if !all[i].keep {
				leaving = append(leaving, vs...)
			}
		}
		return p.handle(name, slices.Concat(args...), leaving)
	}
	switch len(terms) {
	case 1:
		one := join.On(terms[0])
		if mp.divisor > 0 {
			one = one.When(func(a []item) bool { return holds(a) })
		}
		return one.Do(func(a []item) error { return do(a) })
	case 2:
		two := join.On2(terms[0], terms[1])
		if mp.divisor > 0 {
			two = two.When(func(a, b []item) bool { return holds(a, b) })
		}
		return two.Do(func(a, b []item) error { return do(a, b) })
	case 3:
		return join.On3(terms[0], terms[1], terms[2]).Do(func(a, b, c []item) error { return do(a, b, c) })
	}
	return join.On4(terms[0], terms[1], terms[2], terms[3]).Do(func(a, b, c, d []item) error { return do(a, b, c, d) })
}
