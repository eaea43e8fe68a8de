package matchers

// Invariants of Indexed:
//
//   - Each view has a bucket for each value of each key that some pattern joins
//     on, and a list of all its values if some search can reach it with no key
//     known. All are in order of age.
//   - The value on offer is in none of them until its search has failed. The
//     search pins it to each view that accepts it in turn, which fixes that
//     view's keys, and fills the other places from the indexes.

import "github.com/joinery/joinery/matchers/internal/ordered"

// Indexed is the matcher for patterns that need a search. It indexes values by
// view and key, and stores no partial matches, so its memory is linear in the
// values that wait. Without a guard it takes the oldest candidates of each slot.
// With one it tries combinations from the fairest on, each once in its life.
var Indexed Factory = func(spec Spec) Matcher { return newIndexed(spec, 8) }

type indexed struct {
	few     int // the most slots or patterns that are worth going through for each value
	views   []viewIndex
	buckets []ordered.Buckets[Handle] // by key type
	search

	partners map[Handle][]int // the views of each value that a hub lists; nil if there is no hub
	listings []listing        // scratch space
	round    uint64           // counts the calls of tryHub
}

type viewIndex struct {
	pins   []pin
	keys   []keyIndex
	all    ordered.List[Handle]
	size   int       // how many values it has
	listed bool      // whether all is kept
	plain  *shortcut // set if it has one pin, and that is in a plain pattern
	hub    *hub      // set if it has many pins
	spokes []spoke
	used   int // scratch space for fillOldest
}

// keyIndex finds the values of one view by one key.
type keyIndex struct {
	buckets *ordered.Buckets[Handle]
	of      func(Handle) uint32
	keyType int32
	tag     int32
}

// A pin is the last slot of a pattern for some view, in which the value on offer may stand.
type pin struct {
	plan *plan
	slot *slot
	next *slot // the one after it in a circle, or nil; a look at that spares most searches
}

func newIndexed(spec Spec, few int) Matcher {
	keyTypes, slots := 0, 0
	for _, v := range spec.Views {
		for _, k := range v.Keys {
			keyTypes = max(keyTypes, k.Type+1)
		}
	}
	for _, p := range spec.Patterns {
		slots = max(slots, len(p.Slots))
	}
	m := &indexed{
		few:     few,
		views:   make([]viewIndex, len(spec.Views)),
		buckets: make([]ordered.Buckets[Handle], keyTypes),
		search:  search{stopped: spec.Stopped, bound: make([]uint32, keyTypes), cursors: make([]cursor, slots)},
	}
	m.stop = spec.Stopped
	plans := make([]plan, len(spec.Patterns))
	for i := range plans {
		m.compile(&plans[i], i, spec)
	}
	for i := range m.views {
		if v := &m.views[i]; m.isHub(v) {
			m.makeHub(v)
			m.partners = map[Handle][]int{}
		}
	}
	for i := range m.views {
		if v := &m.views[i]; len(v.pins) == 1 && v.pins[0].plan.plain && len(v.spokes) == 0 {
			v.plain = newShortcut(v.pins[0])
		}
	}
	return m
}

func (m *indexed) Offer(v Value) (int, []Handle) {
	if len(v.Views) == 1 {
		if vi := &m.views[v.Views[0]]; vi.plain != nil {
			return vi.plain.offer(v.Handle)
		}
	}
	m.best.reset()
	m.newest = v.Handle
	for _, view := range v.Views {
		vi := &m.views[view]
		m.alone = len(vi.pins) == 1 && len(v.Views) == 1
		if vi.hub != nil {
			m.tryHub(vi.hub)
			continue
		}
		for _, p := range vi.pins {
			if p.next == nil || p.next.view.size >= p.next.count {
				m.try(p)
			}
		}
	}
	if len(m.best.match) > 0 {
		return m.best.pattern, m.best.match
	}
	for _, view := range v.Views {
		vi := &m.views[view]
		vi.size++
		if vi.listed {
			vi.all.Add(v.Handle)
		}
		for i := range vi.keys {
			k := &vi.keys[i]
			k.buckets.Add(k.of(v.Handle), k.tag, v.Handle)
		}
	}
	if m.partners != nil {
		m.addPartner(v)
	}
	return 0, nil
}

func (m *indexed) Remove(v Value) {
	if m.partners != nil {
		m.removePartner(v)
	}
	for _, view := range v.Views {
		vi := &m.views[view]
		vi.size--
		if vi.listed {
			vi.all.Remove(v.Handle)
		}
		for i := range vi.keys {
			k := &vi.keys[i]
			k.buckets.Remove(k.of(v.Handle), k.tag, v.Handle)
		}
	}
}
