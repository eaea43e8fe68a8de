package matchers

// Invariants of Indexed:
//
//   - Each view has a bucket for each value of each key that some pattern joins
//     on, and a list of all its values if some search can reach it with no key
//     known. All are in order of age.
//   - The value on offer is in none of them until its search has failed. The
//     search pins it to each slot that accepts it in turn, which fixes that
//     slot's keys, and fills the other places from the indexes.

import (
	"slices"

	"github.com/joinery/joinery/matchers/internal/ordered"
)

// Indexed is the matcher for patterns that need a search. It indexes values by
// view and key, and stores no partial matches, so its memory is linear in the
// values that wait. Without a guard it takes the oldest candidates of each slot.
// With one it tries combinations from the fairest on, each once in its life.
var Indexed Factory = newIndexed

type indexed struct {
	views   []viewIndex
	buckets []ordered.Buckets[Handle] // by key type
	search
}

type viewIndex struct {
	pins   []pin
	keys   []keyIndex
	all    ordered.List[Handle]
	size   int       // how many values it has
	listed bool      // whether all is kept
	plain  *shortcut // set if it has one pin, and that is in a plain pattern
}

// keyIndex finds the values of one view by one key.
type keyIndex struct {
	buckets *ordered.Buckets[Handle]
	of      func(Handle) uint32
	keyType int32
	tag     int32
}

// A pin is a slot in which the value on offer may stand.
type pin struct {
	plan *plan
	slot *slot
	next *slot // the one after it, in a circle; a look at that spares most searches
}

type plan struct {
	number  int
	slots   []slot
	size    int
	guard   func([]Handle) bool
	keys    int  // how many key types it joins on
	overlap bool // whether one value can suit two slots
	plain   bool // no guard or overlap, one value a slot, and one key for all slots or for none
	missing int  // the slot that was last found short, and is looked at first
}

type slot struct {
	at, count int // its places in a match
	keys      []keyIndex
	view      *viewIndex
}

func newIndexed(spec Spec) Matcher {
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
		if v := &m.views[i]; len(v.pins) == 1 && v.pins[0].plan.plain {
			v.plain = newShortcut(v.pins[0])
		}
	}
	return m
}

func (m *indexed) compile(p *plan, number int, spec Spec) {
	pattern := spec.Patterns[number]
	*p = plan{number: number, guard: pattern.Guard, slots: make([]slot, len(pattern.Slots))}

	places := make([]int, len(m.buckets)) // how many places have each key type
	types := make([]int, 0, 8)
	for _, s := range pattern.Slots {
		types = append(types, spec.Views[s.View].Type)
		for _, k := range spec.Views[s.View].Keys {
			places[k.Type] += s.Count
		}
	}
	slices.Sort(types)
	p.overlap = len(slices.Compact(types)) < len(p.slots)
	for _, n := range places {
		if n > 1 {
			p.keys++
		}
	}

	keyless := 0 // slots that lack one of the pattern's keys
	for i, s := range pattern.Slots {
		v := &m.views[s.View]
		sl := &p.slots[i]
		*sl = slot{at: p.size, count: s.Count, view: v}
		p.size += s.Count
		v.pins = append(v.pins, pin{p, sl, &p.slots[(i+1)%len(p.slots)]})
		for _, k := range spec.Views[s.View].Keys {
			if places[k.Type] < 2 {
				continue
			}
			index := keyIndex{&m.buckets[k.Type], k.Of, int32(k.Type), int32(s.View + 1)}
			sl.keys = append(sl.keys, index)
			if !slices.ContainsFunc(v.keys, index.sameType) {
				v.keys = append(v.keys, index)
			}
		}
		if len(sl.keys) < max(p.keys, 1) {
			keyless++
		}
	}
	p.plain = p.guard == nil && !p.overlap && p.size == len(p.slots) && p.size > 1 && p.size <= mostPlain &&
		(p.keys == 0 || p.keys == 1 && keyless == 0)
	for i := 0; keyless > 0 && p.size > 1 && i < len(p.slots); i++ {
		sl := &p.slots[i]
		sl.view.listed = sl.view.listed || slices.ContainsFunc(p.slots, sl.sharesNoKey)
	}
}

func (k keyIndex) sameType(other keyIndex) bool { return k.keyType == other.keyType }

func (s *slot) sharesNoKey(other slot) bool {
	for _, k := range s.keys {
		if slices.ContainsFunc(other.keys, k.sameType) {
			return false
		}
	}
	return true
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
		pins := m.views[view].pins
		m.alone = len(pins) == 1 && len(v.Views) == 1
		for _, p := range pins {
			if p.next == p.slot || p.next.view.size >= p.next.count {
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
	return 0, nil
}

func (m *indexed) Remove(v Value) {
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
