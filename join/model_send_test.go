package join_test

// The model's SendTo.

import (
	"slices"

	"github.com/joinery/joinery/join"
)

// A modelOutlet is a channel that values are sent to.
type modelOutlet struct {
	room int
	sent []int // and not yet taken
}

// A turn says that one rule has sent while another could have. The manual has ready sends
// take turns, and does not say which begins. So any may go, but not twice before such another.
type turn struct{ taken, owed *modelSend }

func (m *model) sendable(source int) []item {
	return only(m.listed, func(v item) bool { return v.source == source && m.sendsOut(v) })
}

func (m *model) sentFrom(source int) func(item) bool {
	return func(v item) bool { return v.source == source && m.sendsOut(v) }
}

func (m *model) unsent() []item { return only(m.listed, m.sendsOut) }

// nextOf returns the value that a rule offers to its channel.
func (m *model) nextOf(s *modelSend) (v item, ok bool) {
	i := slices.IndexFunc(m.waiting, func(v item) bool { return s.has(v) && slices.Contains(m.listed, v) })
	if i < 0 {
		return item{}, false
	}
	return m.waiting[i], !m.passing && !m.lagging || !m.overdue(m.waiting[i])
}

func (m *model) sendMoves() (moves []func(*model)) {
	var ready []*modelSend
	for i := range m.feeds {
		for _, s := range m.rules[i].sends {
			switch v, ok := m.nextOf(s); {
			case !ok:
			case m.isGone(v):
				moves = append(moves, func(m *model) { m.discard(v) })
			case m.outlets[s.outlet].room > 0:
				ready = append(ready, s)
			}
		}
	}
	for _, s := range ready {
		if !slices.ContainsFunc(m.turns, func(t turn) bool { return t.taken == s && slices.Contains(ready, t.owed) }) {
			moves = append(moves, func(m *model) { m.send(s, without(ready, s)) })
		}
	}
	return moves
}

func (m *model) send(s *modelSend, passedOver []*modelSend) {
	v, _ := m.nextOf(s)
	out := &m.outlets[s.outlet]
	out.room--
	out.sent = with(out.sent, v.id)
	m.turns = only(m.turns, func(t turn) bool { return t.owed != s })
	for _, other := range passedOver {
		m.turns = with(m.turns, turn{s, other})
	}
	m.handled = true
	m.report(join.Sent, v)
	m.remove(v)
}
