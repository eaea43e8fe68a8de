package join_test

// How a player makes, feeds and ends its sources of items.

import (
	"fmt"

	"github.com/joinery/joinery/join"
)

func openFeed() feed {
	return feed{open: true, feedTime: feedTime{newest: unstarted, lastClock: unstarted, heard: unstarted}}
}

func (p *player) makeSources(m *model) {
	for i := range modelSources {
		m.feeds = append(m.feeds, openFeed())
		p.channels[i] = make(chan item, 1000)
		p.sources[i] = join.From(p.channels[i]).Named(fmt.Sprint(i))
	}
	if p.adds(12) {
		p.channels[1], p.closed[1] = nil, true
		p.sources[1] = join.From(p.channels[1]).Named("1")
		m.feeds[1].open, m.feeds[1].closed = false, true
	}
	const last = lastSource
	p.mixed = join.Mailbox[any]()
	if p.chance(4) {
		var initial []any
		for i := range p.extra(4) {
			v := item{id: i + 1, source: last, n: p.extra(10)}
			initial, p.made = append(initial, v), append(p.made, v.id)
			m.feeds[last].queue = with(m.feeds[last].queue, v)
		}
		p.mixed, p.closed[last] = join.Values(initial...), true
		m.feeds[last].values, m.feeds[last].open, m.feeds[last].closed = true, false, true
	}
	p.mixed = p.mixed.Named(fmt.Sprint(last))
	p.channels[last], p.sources[last] = nil, join.As[item](p.mixed)
}

func (p *player) drain(view modelView) (vs []item) {
	if !view.twins {
		return p.view(view).Drain()
	}
	return untwin(p.twins(view).Drain())
}

func (p *player) close(source int) {
	if p.closed[source] || !p.oneIn(2) {
		return
	}
	if p.sources[source].Close(); p.channels[source] != nil {
		close(p.channels[source])
	}
	p.closed[source] = true
	p.tell(fmt.Sprint("close ", source), func(m *model) {
		f := &m.feeds[source]
		f.closed, f.open = true, p.channels[source] != nil
	})
}

func (p *player) feed(source int) {
	id, rules := len(p.made)+1, p.models[0].rules[source]
	v := item{id: id, source: source, n: p.draw(10), stamp: id/2 - p.draw(5), born: p.now()}
	p.made = append(p.made, id)
	if rules.ahead && p.oneIn(6) {
		v.stamp = farAhead
	}
	put, putNow := p.sources[source].Put, p.sources[source].PutNow
	if source == lastSource && p.chance(5) {
		v.twin = true
		put = func(v item) { p.mixed.Put(twin(v)) }
		putNow = func(v item) { p.mixed.PutNow(twin(v)) }
	}
	switch way := p.draw(6); {
	case way > 2 && p.channels[source] != nil && !p.closed[source] && len(p.channels[source]) < 4:
		p.channels[source] <- v
		p.tell(fmt.Sprint("send ", v), func(m *model) { m.feeds[source].channel = with(m.feeds[source].channel, v) })
	case way > 0 && (!rules.while || p.chance(2)), p.background != nil:
		put(v)
		p.tell(fmt.Sprint("put ", v), func(m *model) { m.feeds[source].queue = with(m.feeds[source].queue, v) })
	default:
		putNow(v)
		p.tellAloud(fmt.Sprint("put now ", v), func(m *model) { m.wait(v) })
	}
}
