package engine

import (
	"slices"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
)

// A gather has the settled values of a Gather term in a list for each key.
type gather struct {
	*slot
	groups[Cell]
	rowOfMatch func(Cell) index.Row // ignores its argument
	rivalled   bool                 // another term of the pattern may have its values
}

func newGather(s *slot) *gather {
	g, p := &gather{slot: s}, s.pattern
	overlaps := func(o Slot) bool { return o.View.Overlaps(s.View) }
	g.rivalled = slices.ContainsFunc(p.Slots, overlaps) || slices.ContainsFunc(p.Gathers[:s.index], overlaps)
	s.in.cover(s.View, true, func(cls *class) {
		if g.column == nil {
			g.groups = newGroups[Cell](s.in, s.View, s.View.Keys)
			g.bindMatch()
		}
		cls.accepted, cls.onSettle = true, append(cls.onSettle, g)
	})
	return g
}

// bindMatch reads each key from the first slot that has one of its type.
func (g *gather) bindMatch() {
	e, slots := g.in.e, g.pattern.slots
	var keys []*store.Key
	for _, own := range g.View.Keys {
		s := &slots[slices.IndexFunc(slots, func(s slot) bool { return s.View.Key(own.Type) != nil })]
		keys = append(keys, &store.Key{Bind: func(table index.Keys) func(Cell) index.Row {
			rowOf := s.View.Key(own.Type).Bind(table)
			return func(Cell) index.Row { return rowOf(Cell(e.Match[s.at])) }
		}})
	}
	if len(keys) > 0 {
		g.rowOfMatch = bindKeys(g.keys, keys)
	}
}

func (g *gather) add(c Cell) { g.Push(g.enter(c), c) }

func (g *gather) remove(c Cell) {
	head := g.groups.of(c)
	if g.Remove(head, c); *head == 0 {
		g.vacate(c)
	}
}

// candidates appends the values that agree with the keys of the match.
func (g *gather) candidates(cells []Cell) []Cell {
	if g.column == nil {
		return cells
	}
	var row index.Row
	if g.keys != nil {
		row = g.rowOfMatch(0)
	}
	head := *index.At(&g.byRow, row)
	if head == 0 && g.keys != nil {
		g.keys.Delete(row)
	}
	for c := head; c != 0; c = g.Next(head, c) {
		cells = append(cells, c)
	}
	return cells
}

// gather fills e.Gathered for the match of p, and adds to the removal.
func (e *Engine) gather(p *pattern) {
	var latest *times
	if e.event != nil {
		latest, _ = p.latest(e.Match)
	}
	for len(e.Gathered) < len(p.terms) {
		e.Gathered = append(e.Gathered, nil)
	}
	for i, g := range p.terms {
		in, cells := g.in, g.candidates(e.Gathered[i][:0])
		if g.rivalled && len(cells) > 0 {
			in.marks.set(in, e.leaving.Values, e.leaving.Kept)
		}
		e.Gathered[i] = slices.DeleteFunc(cells, func(c Cell) bool {
			if g.rivalled && in.marks.has(c) {
				return true
			}
			if t := timesOf(Value{in, c}); latest != nil && t != nil && t.over(latest.stamp) {
				return true
			}
			return e.discard(in, c)
		})
		for _, c := range e.Gathered[i] {
			e.leaving.note(g.slot, c)
		}
	}
}

// marks is a set of the cells of one input that takes no time to empty.
type marks struct {
	round  uint32
	byCell []uint32
}

func (m *marks) set(in *Input, values ...[]Value) {
	if m.round++; m.round == 0 {
		m.round, m.byCell = 1, nil
	}
	for _, part := range values {
		for _, v := range part {
			if v.In == in {
				*index.At(&m.byCell, v.Cell) = m.round
			}
		}
	}
}

func (m *marks) has(c Cell) bool { return int(c) < len(m.byCell) && m.byCell[c] == m.round }
