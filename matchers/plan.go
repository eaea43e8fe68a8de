package matchers

// What Indexed works out once about each pattern.

import "slices"

type plan struct {
	number int
	slots  []slot
	size   int
	guard  func([]Handle) bool
	keys   int // how many key types it joins on

	overlap   bool // one value can suit two slots
	contested bool // and those are of different views
	plain     bool // no guard or overlap, a few slots of one value, and one key for all or for none
	// oldestFirst has takeOldest come before any walk. For a few slots a walk is as quick,
	// and for fewer if they overlap, since it then tries each order of their values.
	oldestFirst bool
	// countsDown is set if it is contested, and each arrival can only add to the matches of one key.
	countsDown bool

	missing    int   // the slot that was last found short, and is looked at first
	countdowns []int // by key; see search.countdown
}

type slot struct {
	at, count int // its places in a match
	keys      []keyIndex
	view      *viewIndex
	total     int    // the places of all the pattern's slots for that view
	earlier   *slot  // the one before it among those, or nil
	triedIn   uint64 // see tryOnce
}

func (m *indexed) compile(p *plan, number int, spec Spec) {
	pattern := spec.Patterns[number]
	*p = plan{number: number, guard: pattern.Guard, slots: make([]slot, len(pattern.Slots))}

	places := make([]int, len(m.buckets)) // how many places have each key type
	totals := map[int]int{}               // and each view
	types := map[int]bool{}
	for _, s := range pattern.Slots {
		totals[s.View] += s.Count
		types[spec.Views[s.View].Type] = true
		for _, k := range spec.Views[s.View].Keys {
			places[k.Type] += s.Count
		}
	}
	for _, n := range places {
		if n > 1 {
			p.keys++
		}
	}

	keyless := 0 // slots that lack one of the pattern's keys
	for i, s := range pattern.Slots {
		sl := &p.slots[i]
		*sl = slot{at: p.size, count: s.Count, view: &m.views[s.View], total: totals[s.View]}
		p.size += s.Count
		for _, k := range spec.Views[s.View].Keys {
			if places[k.Type] > 1 {
				sl.addKey(keyIndex{&m.buckets[k.Type], k.Of, int32(k.Type), int32(s.View + 1)})
			}
		}
		if len(sl.keys) < max(p.keys, 1) {
			keyless++
		}
	}

	oneKey := p.keys == 0 || p.keys == 1 && keyless == 0
	p.overlap = len(types) < len(p.slots)
	p.contested = len(types) < len(totals)
	p.plain = p.guard == nil && !p.overlap && p.size == len(p.slots) && p.size > 1 && p.size <= m.few && oneKey
	p.oldestFirst = p.guard == nil || p.size > m.few || p.overlap && p.size > m.few/2
	p.countsDown = p.contested && p.size > m.few && oneKey
	for i := range p.slots {
		p.addPin(i)
		if keyless > 0 && p.size > 1 {
			sl := &p.slots[i]
			sl.view.listed = sl.view.listed || slices.ContainsFunc(p.slots, sl.sharesNoKey)
		}
	}
}

// addPin makes slot i the pin of its view, in place of an earlier one.
func (p *plan) addPin(i int) {
	sl := &p.slots[i]
	v := sl.view
	if last := len(v.pins) - 1; last >= 0 && v.pins[last].plan == p {
		sl.earlier = v.pins[last].slot
		v.pins = v.pins[:last]
	}
	next := &p.slots[(i+1)%len(p.slots)]
	if next.view == v || p.countsDown { // the value itself may be what that lacks, or must be counted
		next = nil
	}
	v.pins = append(v.pins, pin{p, sl, next})
}

func (s *slot) addKey(k keyIndex) {
	s.keys = append(s.keys, k)
	if !slices.ContainsFunc(s.view.keys, k.sameType) {
		s.view.keys = append(s.view.keys, k)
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
