package rules

import (
	"fmt"

	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/match"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/watch"
)

// Merge describes Source.Merge.
//
// The result takes the cell of the value that waited, and so its place in every part of the index.
// That is only sound if nothing that has placed the value can tell the two apart, which is checked
// for filters and keys. The rules that look at values in other ways are refused beside a Merge.
type Merge struct {
	On
	// Draft drafts the result for two values in their store, and reports false if it cannot be stored.
	Draft func(waiting, arrival Cell) bool
	Case  string // names it in an error
}

// Unrepeatable implements engine.Rule.
func (*Merge) Unrepeatable(*engine.Engine, *store.Store) string {
	return "Merge: its result is not in the stream, so a new owner would lack it; use EvictPerKey, or combine the values of a Group"
}

// A merger is one rule within a selector.
type merger struct {
	*Merge
	in    *engine.Input
	byKey match.ByKey[Cell] // the one settled value of each key
	views []*store.View     // those that could tell a result from the value that waited; its own is first
}

// Attach implements engine.Rule.
func (r *Merge) Attach(in *engine.Input) {
	m := &merger{Merge: r, in: in}
	in.Cover(engine.Cover{View: r.View, Traits: hook.Takes | hook.Changes, Attach: func(h *engine.Hooks) {
		if m.byKey.Column == nil {
			m.byKey = match.NewByKey[Cell](in.Column(r.View), r.View.Keys)
			m.listViews()
		}
		h.ScreenFirst(m.absorb)
		h.Track(hook.Settled, m)
	}})
}

func (m *merger) listViews() {
	known := map[store.ViewID]bool{}
	add := func(v *store.View) {
		if v.Overlaps(m.View) && (!v.Whole() || len(v.Keys) > 0) && !known[v.ID()] {
			known[v.ID()] = true
			m.views = append(m.views, v)
		}
	}
	add(m.View)
	for r := range m.in.Engine().Rules {
		add(r.Subject())
	}
	for p := range m.in.Engine().Patterns() {
		for i := range p.Terms() {
			add(p.Term(i).View)
		}
	}
}

// Add implements hook.Tracker.
func (m *merger) Add(c Cell) { *m.byKey.Enter(c) = c }

// Remove implements hook.Tracker.
func (m *merger) Remove(c Cell) {
	*m.byKey.Of(c) = 0
	m.byKey.Vacate(c)
}

// absorb takes a value that is being offered, if another of its key waits.
func (m *merger) absorb(c Cell) (h engine.Handler, taken bool) {
	in, waiting := m.in, match.Find(&m.byKey, c)
	switch {
	case waiting == 0 || waiting == c:
		return nil, false
	case !in.Has(hook.Checks):
	case in.DismissIfGone(c):
		return nil, true
	case in.DismissIfGone(waiting):
		return nil, false
	}
	if flaw := m.merge(waiting, c); flaw != "" {
		in.OfferAgain(c)
		return &failure{fmt.Errorf("join: %s: %s; both values still wait", m.Case, flaw)}, true
	}
	return nil, true
}

// merge changes neither value until all that can fail has been done.
func (m *merger) merge(waiting, arrival Cell) (flaw string) {
	in := m.in
	defer in.DropDraft()
	if !m.Draft(waiting, arrival) {
		return fmt.Sprintf("the result is no %v", in.Elem)
	}
	for _, v := range m.views {
		if flaw := difference(v, waiting); flaw != "" {
			return flaw
		}
	}
	in.Dismiss(watch.Merged, arrival)
	in.Replace(waiting)
	in.Changed(waiting)
	return ""
}

// difference returns how a view tells the draft from the value that waited, or "".
func difference(v *store.View, waiting Cell) string {
	if !v.Whole() {
		had := v.Has(waiting)
		if had != v.Has(store.DraftCell) {
			return fmt.Sprintf("the filters of %s do not treat the result like the value that waited", v.Label())
		}
		if !had {
			return ""
		}
	}
	for _, k := range v.Keys {
		if !k.Same(waiting, store.DraftCell) {
			return fmt.Sprintf("the result has another key of type %v than the value that waited", k.Type)
		}
	}
	return ""
}
