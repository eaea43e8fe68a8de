package join_test

// What the model expects of Stats.

import (
	"fmt"
	"slices"

	"github.com/joinery/joinery/join"
)

func (m *model) sourceStats() (all []join.SourceStats) {
	for source, f := range m.feeds {
		s := m.tally.sources[source]
		s.Name, s.Queued = fmt.Sprint(source), int64(len(f.queue))
		s.Waiting, s.Held = int64(len(m.waitingIn(source))), int64(len(m.backlog(source)))
		all = append(all, s)
	}
	return all
}

// shows reports whether the figures of the selector are those of the model.
func (m *model) shows(stats join.Stats) bool {
	sources := m.sourceStats()
	for _, got := range stats.Sources {
		want := sources[got.Name[0]-'0']
		want.Oldest = got.Oldest // showsOldest checks the age
		if got != want {
			return false
		}
	}
	for i, got := range stats.Patterns {
		running := only(m.running, func(j modelJob) bool { return j.of == m.patterns[i].concurrency })
		if got.Fired != m.tally.fired[i] || int(got.Running) != len(running) {
			return false
		}
	}
	return m.hasClock(stats.Clock)
}

// showsSlots checks the slots of each pattern. While a call is paused, a value whose turn
// has not ended may or may not count as offered. The slot of a one-slot pattern has no
// lower bound here: it leaves out what its guard refuses, and the manual does not say
// whether it counts what Priority holds.
func (m *model) showsSlots(stats join.Stats) bool {
	for i, got := range stats.Patterns {
		var empty []string
		p, slots := m.patterns[i], got.Slots
		for _, t := range p.terms {
			for _, view := range t.views {
				if len(slots) == 0 {
					return false
				}
				offered := m.settled(func(v item) bool { return view.has(v) && !m.isHeld(v) })
				slot, least, most := slots[0], len(offered), len(only(m.waiting, view.has))
				if len(p.slots()) == 1 {
					least = 0
				}
				if slot.Need != max(t.times, 1) || int(slot.Waiting) < least || int(slot.Waiting) > most {
					return false
				}
				if int(slot.Waiting) < slot.Need {
					empty = append(empty, slot.Name)
				}
				slots = slots[1:]
			}
		}
		if len(slots) > 0 || !slices.Equal(got.Empty, empty) {
			return false
		}
	}
	return true
}

// showsUnclaimed checks the two types of the last source. A value whose turn has not ended
// may or may not count, as for a slot.
func (m *model) showsUnclaimed(stats join.Stats) bool {
	const last = lastSource
	rest := stats.Unclaimed
	for _, sample := range []any{item{}, twin{}} {
		_, twins := sample.(twin)
		view, got := modelView{source: last, twins: twins}, 0
		if len(rest) > 0 && rest[0].Source == fmt.Sprint(last) && rest[0].Type == fmt.Sprintf("%T", sample) {
			got, rest = int(rest[0].Waiting), rest[1:]
		}
		least, most := len(m.settled(view.has)), len(only(m.waiting, view.has))
		switch {
		case m.claims(twins):
			least, most = 0, 0
		case !twins && (m.rules[last].discard || m.rules[last].merge != nil): // the manual does not say whether to drop is to take
			least = 0
		}
		if got < least || got > most {
			return false
		}
	}
	return len(rest) == 0
}

// claims reports whether a slot or a rule takes values of one type from the last source.
func (c *modelCases) claims(twins bool) bool {
	const last = lastSource
	for _, p := range c.patterns {
		for _, t := range slices.Concat(p.terms, p.gathers) {
			if slices.ContainsFunc(t.views, func(w modelView) bool { return w.source == last && w.twins == twins }) {
				return true
			}
		}
	}
	r := &c.rules[last]
	return !twins && (r.expire > 0 || r.expireAt || r.evict > 0 || r.otherwise || r.batch != nil || len(r.sends) > 0)
}

// showsOldest checks the ages, which a paused call may have yet to learn.
func (m *model) showsOldest(stats join.Stats) bool {
	if len(m.unoffered()) > 0 {
		return true
	}
	for _, got := range stats.Sources {
		oldest := 0
		for _, v := range m.waitingIn(int(got.Name[0] - '0')) {
			if m.patience(v) == 0 || m.clockOf(v) == unstarted {
				continue
			}
			age := m.clockOf(v) - m.began(v)
			if m.rules[v.source].stamped { // by the clock that is shown, which is checked apart
				age = int(stats.Clock.Unix() - stampTime(v.stamp).Unix())
			}
			oldest = max(oldest, age)
		}
		if got.Oldest != inSeconds(oldest) {
			return false
		}
	}
	return true
}

// showsHolder accepts any of the sources that have the lowest time.
func (m *model) showsHolder(stats join.Stats) bool {
	holding, _, _, _ := m.times(-1)
	if len(holding) == 0 || stats.HeldBy == "" {
		return len(holding) == 0 && stats.HeldBy == ""
	}
	source := int(stats.HeldBy[0] - '0')
	f, r := &m.feeds[source], &m.rules[source]
	return r.stamped && !f.dry && !f.silent && max(f.newest-r.late, unstarted) == slices.Min(holding)
}
