package match

import (
	"slices"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
)

// A Stock has the values of a view in a list for each key, for all the Gather terms on that view.
// They play no part in a search.
type Stock struct {
	// Sorts must be set if Add may be given a value that is not the newest.
	Sorts bool

	view   *store.View
	source *Source
	lists  ByKey[Cell] // of the head of each; it has no column until Prepare
}

// A Gather is one Gather term of a pattern.
type Gather struct {
	*Slot
	// Found has its values in the last match, oldest first.
	Found []Handle
	whole bool // they are all those of their key

	*Stock
	plan *Plan

	rowOfMatch func(Cell) index.Row // reads the keys from the plan's Match, and ignores its argument

	contested bool    // a slot or an earlier Gather of the pattern may have its values
	taken     *[]bool // by cell, for those
}

// AddGather returns the pattern's next Gather, which is on a source. Call it before Start.
// If its stock is new, the caller must see to it that the stock is told of its values.
func (p *Plan) AddGather(s *Source) (g *Gather, isNew bool) {
	i := len(p.gathers)
	view := p.Gathers[i].View
	g = &Gather{Slot: &p.Gathers[i], plan: p, Stock: s.stocks[view.ID()]}
	if g.Stock == nil {
		g.Stock, isNew = &Stock{view: view, source: s}, true
		if s.stocks == nil {
			s.stocks = map[store.ViewID]*Stock{}
		}
		s.stocks[view.ID()] = g.Stock
	}
	overlaps := func(other Slot) bool { return other.View.Overlaps(g.View) }
	g.contested = slices.ContainsFunc(p.Slots, overlaps) || slices.ContainsFunc(p.Gathers[:i], overlaps)
	p.gathers = append(p.gathers, g)
	return g, isNew
}

// Gathering returns those that AddGather has.
func (p *Plan) Gathering() []*Gather { return p.gathers }

// Source returns the one that the values are from.
func (s *Stock) Source() *Source { return s.source }

// Prepare must be called before Add. A selector that is short may never need it.
func (s *Stock) Prepare() {
	if s.lists.Column == nil {
		s.lists = NewByKey[Cell](s.source.column(s.view), s.view.Keys)
	}
}

// Add puts a value in the list of its key.
func (s *Stock) Add(c Cell) {
	switch lists := &s.lists; {
	case s.Sorts:
		lists.Insert(lists.Enter(c), c, s.view.Store.Older)
	case lists.keys == nil:
		lists.Push(&lists.byRow[0], c)
	default:
		lists.Push(lists.enterKeyed(c), c)
	}
}

// Remove undoes Add.
func (s *Stock) Remove(c Cell) {
	head := s.lists.Of(c)
	s.lists.Remove(head, c)
	if *head == 0 {
		s.lists.Vacate(c)
	}
}

// bindMatch sets rowOfMatch, for a view with keys.
func (g *Gather) bindMatch() {
	var keys []*store.Key
	for _, own := range g.View.Keys {
		// All slots that have a key of this type agree on it, so the first will do.
		first := slices.IndexFunc(g.plan.Slots, func(s Slot) bool { return s.View.Key(own.Type) != nil })
		b := &g.plan.Bindings[first]
		keys = append(keys, &store.Key{Keyer: keyOfSlot{b.View.Key(own.Type), b}})
	}
	g.rowOfMatch = bindKeys(g.lists.keys, keys)
}

// keyOfSlot is the key of the value that a slot has in the last match, whichever cell it is asked about.
type keyOfSlot struct {
	store.Keyer
	slot *Binding
}

func (k keyOfSlot) Bind(rows index.Keys) func(Cell) index.Row {
	rowOf, plan, at := k.Keyer.Bind(rows), k.slot.Plan, k.slot.At
	return func(Cell) index.Row { return rowOf(Cell(plan.Match[at])) }
}

// Find sets Found to the values that agree with the keys of the plan's Match. It leaves out
// those that an earlier term has, that the plan's restriction refuses, or for which gone, unless
// it is nil, then reports true. The Gathers of a plan take their turns in order.
//
// If the match is late, it also leaves out those that are newer than all its values.
func (g *Gather) Find(gone func(Cell) bool, late bool) {
	found, head := g.Found[:0], g.head()
	switch {
	case head == 0:
	case late:
		found = g.appendOlder(found, head)
	default:
		found = index.AppendList(found, &g.lists.Lists, head)
	}
	all := len(found)
	if g.contested {
		g.markTaken(found)
		found = slices.DeleteFunc(found, func(h Handle) bool { return (*g.taken)[Cell(h)] })
	}
	if r := g.plan.restriction; r != nil {
		found = r.Gatherable(g.source, found)
	}
	g.whole = len(found) == all && !late
	if gone != nil { // which removes them from the list too
		found = slices.DeleteFunc(found, func(h Handle) bool { return gone(Cell(h)) })
	}
	g.Found = found
}

// Take removes all the values of Found at once if they are a whole list, and reports
// whether it did.
func (g *Gather) Take() bool {
	if !g.whole || len(g.Found) == 0 {
		return false
	}
	head := Cell(g.Found[0])
	*g.lists.Of(head) = 0
	g.lists.Vacate(head)
	return true
}

// appendOlder appends the values of a list up to the newest of the match.
func (g *Gather) appendOlder(handles []Handle, head Cell) []Handle {
	var newest store.Turn
	for i := range g.plan.Bindings {
		b := &g.plan.Bindings[i]
		for _, h := range b.Of(g.plan.Match) {
			if turn := b.View.Store.TurnOf(Cell(h)); turn.Compare(newest) > 0 {
				newest = turn
			}
		}
	}
	for c := head; c != 0 && g.view.Store.TurnOf(c).Compare(newest) <= 0; c = g.lists.Next(head, c) {
		handles = append(handles, Handle(c))
	}
	return handles
}

// head returns that of the list for the keys of the plan's Match.
func (g *Gather) head() Cell {
	lists := &g.lists
	if lists.Column == nil {
		return 0
	}
	var row index.Row
	if lists.keys != nil {
		if g.rowOfMatch == nil {
			g.bindMatch()
		}
		row = g.rowOfMatch(0)
	}
	head := *index.At(&lists.byRow, row)
	if head == 0 && lists.keys != nil {
		lists.keys.Delete(row) // looking for the key has added it
	}
	return head
}

// markTaken notes which of some candidates are in the match so far.
func (g *Gather) markTaken(candidates []Handle) {
	if g.taken == nil {
		g.taken = index.Array[bool](g.source.owner.Pool())
	}
	mark := func(s *Source, handles []Handle, taken bool) {
		for i := 0; s == g.source && i < len(handles); i++ {
			*index.At(g.taken, Cell(handles[i])) = taken
		}
	}
	mark(g.source, candidates, false)
	for i := range g.plan.Bindings {
		b := &g.plan.Bindings[i]
		mark(b.Source, b.Of(g.plan.Match), true)
	}
	for _, earlier := range g.plan.gathers[:slices.Index(g.plan.gathers, g)] {
		mark(earlier.source, earlier.Found, true)
	}
}
