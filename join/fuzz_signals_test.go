package join_test

// How a player makes, feeds and uses the sources of Signal.

import (
	"fmt"
	"slices"

	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

// signals are the Signals of a player, which all have one channel.
type signals struct {
	channel chan struct{}
	closed  bool
	sources []join.Source[struct{}]
	values  int // how many were sent or put
}

// anonymous returns items that stand for values of a Signal in the log.
func anonymous(vs ...struct{}) []item {
	return slices.Repeat([]item{signalValue(modelSources, 0)}, len(vs))
}

// makeSignals leaves most programs without, since an open Signal keeps the input from ending
// and a stamped source at its Limit from going by the times of the others.
func (p *player) makeSignals(m *model) {
	if !p.adds(3) {
		return
	}
	s := &p.signals
	if s.closed = p.adds(8); !s.closed {
		s.channel = make(chan struct{}, 2)
	}
	for range 1 + p.extra(modelSignals) {
		s.sources = append(s.sources, join.Signal(s.channel).Named(fmt.Sprint(len(m.feeds))))
		f := openFeed()
		f.open, f.yields, f.closed = !s.closed, !s.closed, s.closed
		m.feeds = append(m.feeds, f)
	}
}

// maySignal sometimes does one thing to a Signal, and reports whether it did.
func (p *player) maySignal() bool {
	s := &p.signals
	if len(s.sources) == 0 || !p.adds(5) {
		return false
	}
	which, op := p.extra(len(s.sources)), p.extra(8)
	source, between := modelSources+which, p.background == nil
	s.values++
	v := signalValue(source, s.values)
	switch crowded := len(p.models[0].contents(source)) > 2; {
	case op < 2 && !s.closed:
		if between && op == 1 {
			p.putSignal(v)
		}
		p.closeSignals()
	case crowded && between:
		p.drainSignal(source)
	case crowded:
		return false
	// Of two Signals either might receive a value, so their channel is only closed.
	case op < 6 && !s.closed && len(s.sources) == 1 && len(s.channel) < cap(s.channel):
		p.made = append(p.made, 0)
		s.channel <- struct{}{}
		p.tell(fmt.Sprint("send ", v), func(m *model) { m.feeds[source].channel = with(m.feeds[source].channel, v) })
	case op == 7 && between:
		p.made = append(p.made, 0)
		s.sources[which].PutNow(struct{}{})
		p.tellAloud(fmt.Sprint("put now ", v), func(m *model) { m.wait(v) })
	default:
		p.putSignal(v)
	}
	return true
}

func (p *player) putSignal(v item) {
	p.made = append(p.made, 0)
	p.signals.sources[v.source-modelSources].Put(struct{}{})
	p.tell(fmt.Sprint("put ", v), func(m *model) { m.feeds[v.source].queue = with(m.feeds[v.source].queue, v) })
}

func (p *player) closeSignals() {
	s := &p.signals
	p.made = append(p.made, make([]int, len(s.sources))...)
	s.closed = true
	close(s.channel)
	p.tell("close the channel of the Signals", func(m *model) {
		for i := range s.sources {
			m.feeds[modelSources+i].closed = true
		}
	})
}

func (p *player) drainSignal(source int) {
	drained := anonymous(p.signals.sources[source-modelSources].Drain()...)
	require.Len(p, drained, len(p.models[0].contents(source)))
	p.handled = append(p.handled, ids(drained)...)
	p.tellAloud(fmt.Sprint("drain ", source), func(m *model) { m.drain(m.contents(source)) })
}

// drawSignalPattern returns one that takes values of Signals, alone or with items.
func (p *player) drawSignalPattern(name string) (modelPattern, join.Case) {
	sources := p.signals.sources
	which := p.extra(len(sources))
	first := modelTerm{times: 1 + p.extra(4)/3, views: []modelView{{source: modelSources + which}}}
	term := join.Times(first.times, sources[which])
	if len(sources) == 2 && p.adds(3) {
		first = modelTerm{views: []modelView{{source: modelSources}, {source: modelSources + 1}}}
		term = join.All(sources...)
	}
	items := modelTerm{times: 1, views: []modelView{{source: p.extra(modelSources), filter: p.extra(3)}}}
	view := p.view(items.views[0])
	takeBoth := func(a []struct{}, b []item) error {
		all := with(anonymous(a...), b...)
		return p.handle(name, all, all)
	}
	switch p.extra(4) {
	case 0:
		return modelPattern{terms: []modelTerm{first}}, join.On(term).Do(func(a []struct{}) error { return takeBoth(a, nil) })
	case 1:
		return modelPattern{terms: []modelTerm{first, items}}, join.On2(term, join.Times(1, view)).Do(takeBoth)
	case 2:
		return modelPattern{terms: []modelTerm{first}, gathers: []modelTerm{items}}, join.On2(term, join.Gather(view)).Do(takeBoth)
	}
	first.keep = true
	takeItem := func(a []struct{}, b item) error { return p.handle(name, with(anonymous(a...), b), []item{b}) }
	return modelPattern{terms: []modelTerm{first, items}}, join.On2(join.Keep(term), view).Do(takeItem)
}

// drawSignalRules draws from those that do not look at a value.
func (p *player) drawSignalRules(source int, used bool) modelRules {
	r := modelRules{view: modelView{source: source}, otherwise: p.adds(4), while: p.adds(6), closed: p.adds(2) || !used}
	if p.adds(3) {
		r.expire = 1 + p.extra(4)
	}
	if p.adds(4) {
		r.evict = 1 + p.extra(2)
	}
	switch p.extra(5) {
	case 1:
		r.limit = 2
	case 2:
		r.batch = newBatch(r.view, 1+p.extra(3), p.extra(3), p.adds(2))
	}
	return r
}

func (p *player) signalRules(r modelRules) (cases []join.Case) {
	s := p.signals.sources[r.view.source-modelSources]
	hand := func(what string) func(struct{}) error {
		return func(v struct{}) error { return p.handle(what, anonymous(v), anonymous(v)) }
	}
	add := func(used bool, c join.Case) {
		if used {
			cases = append(cases, c)
		}
	}
	add(r.expire > 0, s.Expire(inSeconds(r.expire), hand("expired")))
	add(r.evict > 0, s.Evict(r.evict, hand("evicted")))
	add(r.otherwise, s.Otherwise(hand("otherwise")))
	add(r.limit > 0, s.Limit(r.limit))
	add(r.while, s.While(func() bool { return !p.shut }))
	add(r.closed, s.Closed(func() error { p.write(fmt.Sprint("closed ", r.view.source)); return nil }))
	if b := r.batch; b != nil {
		group := func(vs []struct{}) error { return p.handleGroup(b, anonymous(vs...)) }
		add(true, p.withConcurrency(groupRule(s, b, nil, group), b.concurrency))
	}
	return cases
}
