package join_test

// How a player compares a selector with the model.

import (
	"fmt"
	"slices"
	"strings"

	"github.com/stretchr/testify/require"
)

// check keeps the states of the model that agree with all that can be seen of the selector.
func (p *player) check() {
	running := p.blocked.lines()
	p.story = append(p.story, fmt.Sprintf("    did %q, and runs %q", p.log, running))
	var rest []*model
	seen := map[string]bool{}
	mismatches := p.models[0].mismatches
	clear(mismatches)
	for _, m := range p.models {
		m.log, m.observed = p.log, running
		rest = append(rest, m.settle(seen)...)
	}
	if len(seen) > maxStates {
		p.Skip("the model has too many states to follow the rest of the program")
	}
	p.log, p.models = nil, rest
	narrow := func(what string, got any, agrees func(*model) bool) {
		left := only(p.models, agrees)
		if len(left) == 0 {
			p.Fatalf("the model cannot %s %v after:\n%s", what, got, strings.Join(p.story, "\n"))
		}
		p.models = left
	}
	narrow("write the last log; by the lines left, it has", mismatches, func(*model) bool { return true })
	narrow(fmt.Sprint("run, in place of ", p.models[0].runningLines(), ","), running, func(m *model) bool { return slices.Equal(m.runningLines(), running) })
	for i, o := range p.outlets {
		narrow("have sent this many:", len(o.out), func(m *model) bool { return len(m.outlets[i].sent) == len(o.out) })
	}
	for i, ch := range p.channels {
		narrow("leave this many in a channel:", len(ch), func(m *model) bool { return len(m.feeds[i].channel) == len(ch) })
	}
	if len(p.signals.sources) > 0 {
		n := len(p.signals.channel)
		narrow("leave this many in the channel of a Signal:", n, func(m *model) bool { return len(m.feeds[modelSources].channel) == n })
	}
	if p.background == nil { // else Peek is not allowed, and a look at what was sent would make room
		for i, o := range p.outlets {
			sent := o.sent()
			narrow("have sent", sent, func(m *model) bool { return slices.Equal(m.outlets[i].sent, sent) })
		}
		for i, s := range p.sources {
			held := peek(s)
			require.Len(p, held, s.Len(), "Len counts what Peek sees")
			if i == lastSource {
				held = unbox(peek(p.mixed))
			}
			narrow(fmt.Sprint("leave, in place of ", p.models[0].contents(i), ","), held, func(m *model) bool { return slices.Equal(m.allMerged(m.contents(i)), held) })
		}
		for i, s := range p.signals.sources {
			n := len(peek(s))
			narrow("leave this many in a Signal:", n, func(m *model) bool { return len(m.contents(modelSources+i)) == n })
		}
	}
	if p.background == nil && p.current.Selector != nil {
		now, _ := p.current.Clock()
		narrow("have the event clock at", now, func(m *model) bool { return m.hasClock(now) })
	}
	if !p.paused {
		narrow("end with", p.ended, func(m *model) bool { return m.endsWith(p.ended) })
	}
	if p.current.Selector != nil && !p.models[0].struck() { // the figures may lag after a panic
		stats := p.current.Stats()
		narrow(fmt.Sprintf("show, in place of %+v,", p.models[0].sourceStats()), stats, func(m *model) bool { return m.shows(stats) })
		narrow("show the slots", stats.Patterns, func(m *model) bool { return m.showsSlots(stats) })
		narrow("show as unclaimed", stats.Unclaimed, func(m *model) bool { return m.showsUnclaimed(stats) })
		narrow("show the ages in", stats, func(m *model) bool { return m.showsOldest(stats) })
		narrow("have the clock held by", stats.HeldBy, func(m *model) bool { return m.showsHolder(stats) })
	}

	if len(p.models) > 1 {
		clear(seen)
		p.models = only(p.models, func(m *model) bool { return m.isNew(seen) })
	}

	m := p.models[0]
	all := slices.Concat(p.handled, p.blocked.consumed, p.taken, m.dropped, ids(m.waiting))
	for _, o := range m.outlets {
		all = append(all, o.sent...)
	}
	for i, f := range m.feeds {
		all = slices.Concat(all, ids(f.unreceived()), ids(f.promised(i)))
	}
	slices.Sort(all)
	require.Equal(p, slices.Sorted(slices.Values(p.made)), all, "each value is in one place")
}
