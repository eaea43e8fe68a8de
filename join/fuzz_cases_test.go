package join_test

// How a player draws its cases, for the model and for a selector.

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

func (p *player) view(w modelView) join.Source[item] {
	s := p.sources[w.source]
	if w.short {
		s = join.By(s, item.shortKey)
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
		if mc.catchUp {
			cases = append(cases, join.CatchUp())
		}
		if p.chance(2) {
			mc.watching = byWatch + watching(p.twist(3))
			cases = append(cases, p.watcher(mc.watching))
		}
		if p.chance(5) {
			mc.clockFrom = len(p.made)/2 + p.twist(8) - 4 // near the stamps to come
			cases = append(cases, join.ClockFrom(stampTime(mc.clockFrom)))
		}
		for i := range 1 + p.draw(3) {
			mc.patterns = append(mc.patterns, p.drawPattern())
			name := fmt.Sprint("pattern ", i)
			cases = append(cases, p.pattern(name, mc.patterns[i]).Named(name))
			for _, s := range mc.patterns[i].slots() {
				used[s.source] = true
			}
		}
		if p.chance(3) {
			name := fmt.Sprint("pattern ", len(mc.patterns))
			mp, c := p.drawTwinPattern(name)
			mc.patterns, cases = append(mc.patterns, mp), append(cases, c.Named(name))
		}
		// Just one source sends and one has groups, or the order of their turns would be open.
		plain, sender, batcher := p.oneIn(6), p.draw(3*modelSources), p.draw(2*modelSources)
		for i := range mc.rules {
			r := &mc.rules[i]
			if r.view.source = i; !plain {
				*r = p.drawRules(i, i == sender, i == batcher)
			}
			r.closed = r.closed || !used[i]
			cases = append(cases, p.rules(*r)...)
		}
		s, err := join.New(cases...)
		if err != nil {
			require.Regexp(p, "no other slot has|the limit is|every term is Keep|which no slot has|needs two values", err.Error())
			continue
		}
		p.begin(describeCases(mc), drawnSelector{s, cases, mc})
		return
	}
}

func describeCases(mc *modelCases) string {
	text := fmt.Sprintf("resume with %+v, catchUp %v, clockFrom %v, watching %v", mc.patterns, mc.catchUp, mc.clockFrom, mc.watching)
	for _, r := range mc.rules {
		text += fmt.Sprintf("\n  %+v priority %+v send %+v batches %+v %+v", r, r.priority, r.send, r.batch, r.secondBatch)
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
	twins := modelView{source: modelSources - 1, filter: p.twist(3), short: keyed, twins: true}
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

func (p *player) drawRules(source int, sends, batches bool) modelRules {
	r := modelRules{
		view:      modelView{source: source, filter: p.draw(3), long: true},
		otherwise: p.oneIn(5), discard: p.oneIn(3), expireAt: p.oneIn(5), closed: p.oneIn(2), stamped: p.oneIn(2),
	}
	if p.oneIn(2) {
		r.expire = 1 + p.draw(6)
	}
	if p.oneIn(3) {
		r.evict, r.perKey = 1+p.draw(3), p.oneIn(2)
	}
	if p.oneIn(4) {
		r.priority = &modelView{source: source, filter: r.view.filter, long: p.oneIn(2)}
	}
	if sends {
		r.send = &modelView{source: source, filter: p.draw(3)}
	}
	if batches {
		r.batch = &modelBatch{modelView{source: source, filter: p.draw(3), long: p.oneIn(2)}, 1 + p.draw(4), p.draw(4), p.oneIn(2)}
	}
	// With a backlog in two channels there would be too many orders of receipt to try.
	if source == 0 {
		if r.while = p.oneIn(4); p.oneIn(3) {
			r.limit = 2 + p.draw(3)
		}
	}
	if r.stamped && p.oneIn(2) {
		if r.late, r.ahead = p.draw(3), p.oneIn(4); source == 1 {
			r.silent = p.draw(4)
		}
	}
	p.drawSecondRules(&r)
	return r
}

func (p *player) drawSecondRules(r *modelRules) {
	if r.expire > 0 && p.chance(4) {
		r.secondExpire = 1 + p.twist(6)
	}
	if r.evict > 0 && p.chance(3) {
		r.secondEvict = 1 + p.twist(3)
	}
	if r.limit > 0 && p.chance(3) {
		r.secondLimit = 2 + p.twist(3)
	}
	r.secondPriority = r.priority != nil && p.chance(3)
	if r.batch != nil && p.chance(3) {
		r.secondBatch = &modelBatch{modelView{source: r.view.source, long: p.chance(2)}, 1 + p.twist(4), p.twist(4), p.chance(2)}
	}
}

func (p *player) rules(r modelRules) (cases []join.Case) {
	source := r.view.source
	whole, filtered := p.sources[source], p.view(modelView{source: source, filter: r.view.filter})
	s := join.By(filtered, item.longKey)
	hand := func(what string) func(item) error {
		return func(v item) error { return p.handle(what, []item{v}, []item{v}) }
	}
	seconds := func(n int) time.Duration { return time.Duration(n) * time.Second }
	named := func(v item) time.Time {
		switch at, ok := v.named(r.stamped); {
		case !ok:
			return time.Time{}
		case r.stamped:
			return stampTime(at)
		default:
			return p.start.Add(seconds(at))
		}
	}
	tolerance := join.Tolerance{Late: seconds(r.late), Silent: seconds(r.silent)}
	if r.ahead {
		tolerance.Ahead = time.Hour
	}
	add := func(used bool, c join.Case) {
		if used {
			cases = append(cases, c)
		}
	}
	add(r.expire > 0, s.Expire(seconds(r.expire), hand("expired")))
	add(r.expireAt, s.ExpireAt(named, hand("expired")))
	add(r.evict > 0 && !r.perKey, s.Evict(r.evict, hand("evicted")))
	add(r.evict > 0 && r.perKey, s.EvictPerKey(r.evict, hand("evicted")))
	add(r.secondExpire > 0, whole.Expire(seconds(r.secondExpire), hand("expired")))
	add(r.secondEvict > 0 && r.perKey, s.Evict(r.secondEvict, hand("evicted")))
	add(r.secondEvict > 0 && !r.perKey, s.EvictPerKey(r.secondEvict, hand("evicted")))
	add(r.otherwise, s.Otherwise(hand("otherwise")))
	add(r.discard, s.Discard(func(v item) bool { return p.gone[v.id] }))
	add(r.limit > 0, whole.Limit(r.limit))
	add(r.secondLimit > 0, whole.Limit(r.secondLimit))
	add(r.while, whole.While(func() bool { return !p.shut }))
	add(r.closed, whole.Closed(func() error { p.write(fmt.Sprint("closed ", source)); return nil }))
	add(r.stamped, whole.Stamp(func(v item) time.Time { return stampTime(v.stamp) }))
	add(tolerance != join.Tolerance{}, whole.Tolerate(tolerance))
	add(r.priority != nil && r.priority.long, s.Priority(byUrgency))
	add(r.priority != nil && !r.priority.long, filtered.Priority(byUrgency))
	add(r.secondPriority, whole.Priority(byPatience))
	if r.send != nil {
		add(true, p.view(*r.send).SendTo(cmp.Or(p.unbuffered, p.out)))
	}
	for _, b := range without([]*modelBatch{r.batch, r.secondBatch}, nil) {
		group := func(vs []item) error { return p.handle("batched", vs, vs) }
		add(!b.debounce, p.view(b.modelView).Batch(b.n, seconds(b.wait), group))
		add(b.debounce, p.view(b.modelView).Debounce(b.n, seconds(b.wait), group))
	}
	return cases
}
