package match

import (
	"slices"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
)

// A Gather has the values for one Gather term of a pattern, in a list for each key. They
// play no part in a search.
type Gather struct {
	*Slot
	// Found has its values in the last match, oldest first.
	Found []Handle
	whole bool // they are all those of their key

	plan   *Plan
	source *Source
	lists  ByKey[Cell] // of the head of each; it has no column until Prepare

	rowOfMatch func(Cell) index.Row // reads the keys from the plan's Match, and ignores its argument

	contested bool    // a slot or an earlier Gather of the pattern may have its values
	taken     *[]bool // by cell, for those
}

// AddGather returns the pattern's next Gather, which is on a source. Call it before Start.
func (p *Plan) AddGather(s *Source) *Gather {
	i := len(p.gathers)
	g := &Gather{Slot: &p.Gathers[i], plan: p, source: s}
	overlaps := func(other Slot) bool { return other.View.Overlaps(g.View) }
	g.contested = slices.ContainsFunc(p.Slots, overlaps) || slices.ContainsFunc(p.Gathers[:i], overlaps)
	p.gathers = append(p.gathers, g)
	return g
}

// Prepare must be called before Add. A selector that is short may never need it.
func (g *Gather) Prepare() {
	if g.lists.Column != nil {
		return
	}
	g.lists = NewByKey[Cell](g.source.column(g.View), g.View.Keys)
	var keys []*store.Key
	for _, own := range g.View.Keys {
		// All slots that have a key of this type agree on it, so the first will do.
		first := slices.IndexFunc(g.plan.Slots, func(s Slot) bool { return s.View.Key(own.Type) != nil })
		b := &g.plan.Bindings[first]
		keys = append(keys, &store.Key{Bind: func(rows index.Keys) func(Cell) index.Row {
			rowOf := b.View.Key(own.Type).Bind(rows)
			return func(Cell) index.Row { return rowOf(Cell(g.plan.Match[b.At])) }
		}})
	}
	if len(keys) > 0 {
		g.rowOfMatch = bindKeys(g.lists.keys, keys)
	}
}

// Add appends a value to the list of its key.
func (g *Gather) Add(c Cell) {
	g.lists.Push(g.lists.Enter(c), c)
}

// Remove undoes Add.
func (g *Gather) Remove(c Cell) {
	head := g.lists.Of(c)
	g.lists.Remove(head, c)
	if *head == 0 {
		g.lists.Vacate(c)
	}
}

// Find sets Found to the values that agree with the keys of the plan's Match. It leaves out
// those that an earlier term has, that the plan's restriction refuses, or for which gone, unless
// it is nil, then reports true. The Gathers of a plan take their turns in order.
func (g *Gather) Find(gone func(Cell) bool) {
	found := g.appendAll(g.Found[:0])
	all := len(found)
	if g.contested {
		g.markTaken(found)
		found = slices.DeleteFunc(found, func(h Handle) bool { return (*g.taken)[Cell(h)] })
	}
	if r := g.plan.restriction; r != nil {
		found = r.Gatherable(g.source, found)
	}
	g.whole = len(found) == all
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

func (g *Gather) appendAll(handles []Handle) []Handle {
	lists := &g.lists
	if lists.Column == nil {
		return handles
	}
	var row index.Row
	if lists.keys != nil {
		row = g.rowOfMatch(0)
	}
	head := *index.At(&lists.byRow, row)
	if head == 0 && lists.keys != nil {
		lists.keys.Delete(row) // looking for the key has added it
	}
	return index.AppendList(handles, &lists.Lists, head)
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
