package engine

// What package durable needs to stop a selector in one process and go on in another.

import (
	"slices"
	"time"

	"github.com/joinery/joinery/internal/store"
)

// A Driver is left in a store, for the next engine that is built on it.
type Driver interface {
	// Attach may change the engine's settings, and returns the host to use.
	Attach(in *Input, e *Engine, host Host) Host
}

// A History is what a stamped source knows beyond its values and the clock.
type History struct {
	Newest    time.Time
	Delivered bool
	Heard     int64
}

// History returns the zero value for a source with no stamp.
func (in *Input) History() History {
	if !in.isStamped() {
		return History{}
	}
	return History{in.stamps.newest, in.stamps.delivered, in.stamps.heard}
}

// Remember gives a history to a source that no selector has run on. The stamps of the
// values that wait in it have counted already.
func (in *Input) Remember(h History) {
	past := &history{clock: &reading{left: in.e.host.Now()}, newest: h.Newest, delivered: h.Delivered, heard: h.Heard}
	if h.Delivered {
		past.seen = in.Newest()
	}
	in.Note().Time = past
}

// Resumable reports whether a new engine on the waiting values would go on as this one.
func (e *Engine) Resumable() bool {
	for i := range e.Inputs {
		if e.Inputs[i].Lens()[store.ViaQueue] > 0 {
			return false
		}
	}
	return e.agenda == nil || e.promoted.len() == 0
}

// Unrepeatable returns why the cases could never be so for a source, or "".
func (e *Engine) Unrepeatable(st *store.Store) string {
	for _, at := range e.rules {
		if _, ok := at.Rule.(*Send); ok {
			return "SendTo: a value that is in a channel is lost in a crash; publish it from a handler"
		}
		if at.in.Store != st {
			continue
		}
		switch r := at.Rule.(type) {
		case *While:
			return "While: its condition is not stored, so a replay would stop elsewhere; events wait in the stream without it"
		case *Batch:
			if r.Wait == 0 {
				return "Batch or Debounce with a duration of 0: events are fed one at a time, so no group would have two; give it a duration"
			}
		case *Priority:
			if !e.orderIsIdle(r) {
				return "Priority: the order of promotions is not stored, and could decide a match here; " +
					"use its view in one pattern, whose slots all have the key of that view and are in no other pattern"
			}
		}
	}
	return ""
}

// orderIsIdle reports whether a promoted value is the only one that could fill its slot,
// in the only pattern that could fire. Then its age for fairness is never compared.
func (e *Engine) orderIsIdle(r *Priority) bool {
	for i := range e.patterns {
		p := &e.patterns[i]
		if !p.uses(r.View) {
			continue
		}
		for _, s := range p.Slots {
			if !sameKeys(s.View, r.View) || s.View.Overlaps(r.View) && !e.prioritised(s.View) {
				return false
			}
			for j := range e.patterns {
				if j != i && e.patterns[j].uses(s.View) {
					return false
				}
			}
		}
	}
	return true
}

func (p *pattern) uses(v *store.View) bool {
	return slices.ContainsFunc(p.Slots, func(s Slot) bool { return s.View.Overlaps(v) })
}

func (e *Engine) prioritised(v *store.View) bool {
	return slices.ContainsFunc(e.rules, func(at installed) bool {
		r, ok := at.Rule.(*Priority)
		return ok && v.Within(r.View)
	})
}

func sameKeys(a, b *store.View) bool {
	return len(a.Keys) == len(b.Keys) && !slices.ContainsFunc(a.Keys, func(k *store.Key) bool { return b.Key(k.Type) == nil })
}
