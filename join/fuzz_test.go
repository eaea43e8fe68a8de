package join_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/joinery/joinery/internal/bench/workload"
	"github.com/joinery/joinery/join"
)

// TestAgainstTheModel plays each program on every matcher, so they also agree
// with each other.
func TestAgainstTheModel(t *testing.T) {
	programs := rapid.Custom(func(t *rapid.T) []byte {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		program := make([]byte, rapid.IntRange(300, 600).Draw(t, "length"))
		for i := range program {
			program[i] = byte(r.Uint32())
		}
		return program
	})
	for seed := range 150 {
		program := programs.Example(seed)
		for _, m := range workload.Matchers {
			synctest.Test(t, func(t *testing.T) { play(t, join.Using(m.Factory), program, fmt.Sprint(m.Name, " seed ", seed)) })
		}
	}
}

func FuzzSelect(f *testing.F) {
	f.Add(byte(0), []byte("a program is any bytes: they choose the patterns and rules, and then the steps, one after another"))
	f.Fuzz(func(t *testing.T, matcher byte, program []byte) {
		m := workload.Matchers[int(matcher)%len(workload.Matchers)]
		synctest.Test(t, func(t *testing.T) { play(t, join.Using(m.Factory), program[:min(len(program), 1000)], m.Name) })
	})
}

// A player drives a selector and the model through the same steps.
type player struct {
	*testing.T
	program []byte
	using   join.Case
	model   model

	channels [modelSources]chan item
	closed   [modelSources]bool
	sources  [modelSources]join.Source[item]
	selector *join.Selector
	trap     atomic.Int64 // counts down user calls to a panic
	made     int
	handled  []int
	log      []string
}

func (p *player) draw(n int) int {
	if len(p.program) == 0 {
		return 0
	}
	b := p.program[0]
	p.program = p.program[1:]
	return int(b) % n
}

func (p *player) oneIn(n int) bool { return p.draw(n) == 1 }

func play(t *testing.T, using join.Case, program []byte, label string) {
	p := &player{T: t, program: program, using: using, model: model{since: map[int]time.Time{}, gone: map[int]bool{}, clock: -1000}}
	for i := range modelSources - 1 {
		p.channels[i] = make(chan item, 1000)
		p.sources[i] = join.From(p.channels[i])
	}
	p.sources[modelSources-1] = join.As[item](join.Mailbox[any]())
	p.resume()
	for len(p.program) > 0 {
		p.step()
		p.settle()
		p.model.settle()
		p.check(label)
	}
}

func (p *player) step() {
	m, source := &p.model, p.draw(modelSources)
	p.trap.Store(0)
	op := p.draw(24)
	if len(m.waiting) > 12 {
		op = 0
	}
	switch op {
	case 0:
		view := modelView{source: source, filter: p.draw(len(modelFilters))}
		drained := p.view(view).Drain()
		require.Equal(p, ids(m.take(view.has)), ids(drained))
		p.handled = append(p.handled, ids(drained)...)
	case 1:
		p.resume()
	case 2, 3:
		time.Sleep(time.Duration(p.draw(4)) * time.Second)
	case 4:
		if len(m.waiting) > 0 {
			m.gone[m.waiting[p.draw(len(m.waiting))].id] = true
		}
	case 5:
		if p.sources[source].Close(); p.channels[source] != nil && !p.closed[source] && p.oneIn(3) {
			close(p.channels[source])
			p.closed[source] = true
		}
	default:
		p.feed(source, op)
	}
}

func (p *player) feed(source, op int) {
	m := &p.model
	p.made++
	v := item{id: p.made, source: source, n: p.draw(10), stamp: p.made/2 - p.draw(5)}
	// A selector asks Discard again when it recovers, which the model does not do.
	if op < 9 && !slices.ContainsFunc(m.waiting, func(v item) bool { return m.gone[v.id] }) {
		p.trap.Store(int64(1 + p.draw(4)))
	}
	if p.channels[source] == nil || p.closed[source] || op%3 == 0 {
		p.sources[source].Put(v)
		m.arrive(v)
	} else {
		p.channels[source] <- v
		m.channels[source] = append(m.channels[source], v)
	}
	if op == 9 || op == 10 {
		ctx, cancel := context.WithCancel(p.Context())
		cancel()
		require.Equal(p, context.Canceled, p.selector.Run(ctx))
	}
}

func (p *player) settle() {
	for again := true; again; {
		func() {
			defer func() {
				if r := recover(); r != nil && r != "trap" {
					panic(r)
				}
			}()
			var err error
			if again, err = p.selector.Poll(); !errors.Is(err, join.ErrStalled) && !errors.Is(err, join.ErrClosed) {
				require.NoError(p, err)
			}
		}()
	}
	p.trap.Store(0)
}

func (p *player) check(label string) {
	require.Equal(p, p.model.log, p.log, "%s: %+v", label, p.model.modelCases)
	p.model.log, p.log = nil, nil
	all := slices.Concat(p.handled, p.model.dropped)
	for i, s := range p.sources {
		waiting := ids(peek(s))
		require.Equal(p, ids(p.model.count(modelView{source: i}.has)), waiting, label)
		require.Len(p, p.channels[i], len(p.model.channels[i]), label)
		all = slices.Concat(all, waiting, ids(p.model.channels[i]))
	}
	slices.Sort(all)
	require.True(p, slices.Equal(count(p.made + 1)[1:], all), "%s: each value is in one place: %v", label, all)
}

func (p *player) mayPanic() {
	if p.trap.Add(-1) == 0 {
		panic("trap")
	}
}

func (p *player) handle(what string, vs ...item) error {
	p.log, p.handled = append(p.log, fmt.Sprint(what, ids(vs))), append(p.handled, ids(vs)...)
	p.mayPanic()
	return nil
}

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

// resume goes on with new patterns and rules, if New accepts them.
func (p *player) resume() {
	for {
		var mc modelCases
		cases := []join.Case{p.using}
		for i := range 1 + p.draw(3) {
			mc.patterns = append(mc.patterns, p.drawPattern())
			cases = append(cases, p.pattern(fmt.Sprint("pattern ", i), mc.patterns[i]))
		}
		for i := range mc.rules {
			mc.rules[i] = p.drawRules(i)
			cases = append(cases, p.rules(mc.rules[i])...)
		}
		s, err := join.New(cases...)
		if err == nil {
			p.selector = s
			p.model.resume(mc)
			p.settle()
			return
		}
		require.Regexp(p, "no other slot has|the limit is", err.Error())
	}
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
		t := modelTerm{times: p.draw(3), views: []modelView{view()}}
		if t.times == 0 {
			t.views = append(t.views, view())
		}
		mp.terms = append(mp.terms, t)
	}
	mp.divisor = []int{0, 0, 2, 5}[p.draw(4)]
	return mp
}

func (p *player) pattern(name string, mp modelPattern) join.Case {
	var terms []join.Term[[]item]
	for _, t := range mp.terms {
		if t.times > 0 {
			terms = append(terms, join.Times(t.times, p.view(t.views[0])))
		} else {
			terms = append(terms, join.All(p.view(t.views[0]), p.view(t.views[1])))
		}
	}
	holds := func(vs []item) bool { p.mayPanic(); return mp.holds(vs) }
	if len(terms) == 1 {
		one := join.On(terms[0])
		if mp.divisor > 0 {
			one = one.When(holds)
		}
		return one.Do(func(vs []item) error { return p.handle(name, vs...) })
	}
	two := join.On2(terms[0], terms[1])
	if mp.divisor > 0 {
		two = two.When(func(a, b []item) bool { return holds(append(a, b...)) })
	}
	return two.Do(func(a, b []item) error { return p.handle(name, append(a, b...)...) })
}

func (p *player) drawRules(source int) modelRules {
	r := modelRules{view: modelView{source: source, filter: p.draw(3), long: true}, otherwise: p.oneIn(5), discard: p.oneIn(3)}
	if p.oneIn(2) {
		r.expire = time.Duration(1+p.draw(6)) * time.Second
	}
	if p.oneIn(3) {
		r.evict, r.perKey = 1+p.draw(3), p.oneIn(2)
	}
	// With a backlog in two channels the order of receipt would be open.
	if source == 0 && p.oneIn(3) {
		r.limit = 2 + p.draw(3)
	}
	r.stamped = source == 1 && p.oneIn(2)
	return r
}

func (p *player) rules(r modelRules) []join.Case {
	whole, s := p.sources[r.view.source], p.view(r.view)
	hand := func(what string) func(item) error { return func(v item) error { return p.handle(what, v) } }
	cases := []join.Case{whole.Closed(func() error { return nil })}
	for _, rule := range []struct {
		used bool
		join.Case
	}{
		{r.expire > 0, s.Expire(r.expire, hand("expired"))},
		{r.evict > 0 && !r.perKey, s.Evict(r.evict, hand("evicted"))},
		{r.evict > 0 && r.perKey, s.EvictPerKey(r.evict, hand("evicted"))},
		{r.otherwise, s.Otherwise(hand("otherwise"))},
		{r.discard, s.Discard(func(v item) bool { return p.model.gone[v.id] })},
		{r.limit > 0, whole.Limit(r.limit)},
		{r.stamped, whole.Stamp(func(v item) time.Time { return second(v.stamp) })},
	} {
		if rule.used {
			cases = append(cases, rule.Case)
		}
	}
	return cases
}
