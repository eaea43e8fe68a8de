package matchers

import (
	"slices"

	"github.com/joinery/joinery/matchers/internal/ordered"
)

// A hub is a view that many patterns have, such as the workers that each of a hundred sorts of
// job waits for. A new value of it does not try them all. The hub lists its partners, the waiting
// values of those patterns' other views, and the value tries the patterns of the oldest.
type hub struct {
	pins   []pin // those that a partner leads to
	always []pin // the others
	// single is set if each of pins takes one value of a hub. So the oldest value of a match is
	// then a partner.
	single bool

	key     *keyIndex               // the first of the view's, or nil
	keyed   ordered.Buckets[Handle] // the partners that must agree with it
	unkeyed ordered.List[Handle]    // the others
}

// A spoke leads from a view to a pin of a hub in the same pattern.
type spoke struct {
	hub *hub
	pin pin
	key func(Handle) uint32 // nil unless the two must agree on the hub's key
}

// A listing is the place of a value among the partners of a hub.
type listing struct {
	hub   *hub
	keyed bool
	key   uint32
}

// isHub reports whether the view has too many pins to try them all.
func (m *indexed) isHub(v *viewIndex) bool { return len(v.pins) > m.few }

// makeHub is called when all patterns are compiled.
func (m *indexed) makeHub(v *viewIndex) {
	h := &hub{single: true}
	v.hub = h
	if len(v.keys) > 0 {
		h.key = &v.keys[0]
	}
	for _, p := range v.pins {
		hubPlaces := 0
		for _, sl := range p.plan.slots {
			if m.isHub(sl.view) {
				hubPlaces += sl.count
			}
		}
		if hubPlaces == p.plan.size || p.plan.countsDown {
			h.always = append(h.always, p)
			continue
		}
		h.pins = append(h.pins, p)
		h.single = h.single && hubPlaces == 1
		for _, sl := range p.plan.slots {
			if !m.isHub(sl.view) && sl.earlier == nil {
				sl.view.spokes = append(sl.view.spokes, spoke{h, p, h.sharedKey(p.slot.keys, sl.keys)})
			}
		}
	}
}

// sharedKey returns the partner's key if both slots have the hub's, and otherwise nil.
func (h *hub) sharedKey(own, partner []keyIndex) func(Handle) uint32 {
	if h.key == nil || !slices.ContainsFunc(own, h.key.sameType) {
		return nil
	}
	if i := slices.IndexFunc(partner, h.key.sameType); i >= 0 {
		return partner[i].of
	}
	return nil
}

// listingsOf returns each listing of a value once. The next call invalidates them.
func (m *indexed) listingsOf(v Value) []listing {
	m.listings = m.listings[:0]
	for _, view := range v.Views {
		for _, s := range m.views[view].spokes {
			l := listing{hub: s.hub, keyed: s.key != nil}
			if l.keyed {
				l.key = s.key(v.Handle)
			}
			if !slices.Contains(m.listings, l) {
				m.listings = append(m.listings, l)
			}
		}
	}
	return m.listings
}

func (m *indexed) addPartner(v Value) {
	for _, l := range m.listingsOf(v) {
		m.partners[v.Handle] = v.Views
		if l.keyed {
			l.hub.keyed.Add(l.key, 1, v.Handle)
		} else {
			l.hub.unkeyed.Add(v.Handle)
		}
	}
}

func (m *indexed) removePartner(v Value) {
	for _, l := range m.listingsOf(v) {
		delete(m.partners, v.Handle)
		if l.keyed {
			l.hub.keyed.Remove(l.key, 1, v.Handle)
		} else {
			l.hub.unkeyed.Remove(v.Handle)
		}
	}
}

// tryHub improves m.best with the matches that have the newest value in a slot of a hub.
func (m *indexed) tryHub(h *hub) {
	m.round++
	for _, p := range h.always {
		m.try(p)
	}
	if h.key != nil {
		m.tryPartners(h, h.keyed.Get(h.key.of(m.newest), 1))
	}
	m.tryPartners(h, h.unkeyed.Items())
}

func (m *indexed) tryPartners(h *hub, partners []Handle) {
	for i, partner := range partners {
		if h.single && len(m.best.match) > 0 && m.best.sorted[0] < partner {
			return
		}
		if i == len(h.pins) { // many wait in vain, and it is quicker to try what is left
			for _, p := range h.pins {
				m.tryOnce(p)
			}
			return
		}
		for _, view := range m.partners[partner] {
			for _, s := range m.views[view].spokes {
				if s.hub == h {
					m.tryOnce(s.pin)
				}
			}
		}
	}
}

func (m *indexed) tryOnce(p pin) {
	if p.slot.triedIn != m.round {
		p.slot.triedIn = m.round
		m.try(p)
	}
}
