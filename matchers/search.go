package matchers

import "slices"

// search is the state of Indexed during one Offer. Its slices are kept between
// offers so that a search does not allocate.
type search struct {
	stopped func() bool
	best    fairest
	newest  Handle
	alone   bool // no other pin competes for newest

	plan   *plan
	pinned *slot
	bound  []uint32 // by key type: the number of the key plus one, or 0 if not known
	known  int      // how many of bound are set
	trail  []int32  // the key types bound after the pin's, latest last

	match  []Handle // in slot order
	chosen []Handle // the same, oldest first

	refused []Handle // the match of the oldest values, while walk looks for another

	cursors  []cursor // by slot, at the start of the search
	stack    []cursor // the open slots at each depth of walk
	filtered []Handle // a stack of the candidate lists that agree on several keys
	numbers  []uint32 // a stack of the keys that followChain tries
	takers   []int    // a stack of the cursors that placeShared tries
	assignment
}

// A cursor is a slot with places left to fill, and its remaining candidates.
type cursor struct {
	list     []Handle
	slot     *slot
	at, need int // the next place to fill, and how many are left
}

// try improves s.best with the matches that have the newest value at p.
func (s *search) try(p pin) {
	s.plan, s.pinned, s.known = p.plan, p.slot, len(p.slot.keys)
	keys := p.slot.keys
	for i := range keys {
		s.bound[keys[i].keyType] = keys[i].of(s.newest) + 1
	}
	if !p.plan.countsDown || !s.isTooEarly() {
		// Of the slots of one view the last is the fairest place, unless a guard objects.
		for s.solve() && p.plan.guard != nil && s.pinned.earlier != nil {
			s.pinned = s.pinned.earlier
		}
	}
	for i := range keys {
		s.bound[keys[i].keyType] = 0
	}
}

// solve improves s.best with the matches that agree with the keys known. It reports false if
// it needed no search, since values are lacking or the oldest will do.
func (s *search) solve() (searched bool) {
	p := s.plan
	cursors := s.cursors[:len(p.slots)]
	s.filtered = s.filtered[:0]
	for n, i := 0, p.missing; n < len(cursors); n, i = n+1, i+1 {
		if i == len(cursors) {
			i = 0
		}
		sl, c := &p.slots[i], &cursors[i]
		c.slot, c.at, c.need, c.list = sl, sl.at, sl.count, nil
		enough := sl.total
		if sl.view == s.pinned.view {
			enough--
		}
		if sl == s.pinned {
			c.need--
			if c.need == 0 {
				continue
			}
		}
		if c.list = s.candidates(sl); len(c.list) < enough {
			p.missing = i
			return false
		}
	}
	if cap(s.match) < p.size {
		s.match, s.chosen = make([]Handle, p.size), make([]Handle, p.size)
	}
	s.match, s.chosen = s.match[:p.size], s.chosen[:p.size]
	s.match[s.pinned.at+s.pinned.count-1], s.chosen[p.size-1] = s.newest, s.newest

	switch {
	case s.known < p.keys && s.followChain(cursors):
	case p.size == 1:
		s.test()
	case s.known == p.keys && p.oldestFirst && s.takeOldest(cursors):
		return false
	default:
		s.stack = s.stack[:0]
		for _, c := range cursors {
			if c.need > 0 {
				s.stack = append(s.stack, c)
			}
		}
		s.walk(s.stack, 0)
		s.refused = s.refused[:0]
	}
	return true
}

// candidates returns the values of sl that agree with the keys known.
func (s *search) candidates(sl *slot) []Handle {
	var shortest []Handle
	known := 0
	for i := range sl.keys {
		k := &sl.keys[i]
		if n := s.bound[k.keyType]; n != 0 {
			if list := k.buckets.Get(n-1, k.tag); known == 0 || len(list) < len(shortest) {
				shortest = list
			}
			known++
		}
	}
	switch known {
	case 0:
		return sl.view.all.Items()
	case 1:
		return shortest
	}
	start := len(s.filtered)
	for _, h := range shortest {
		if !slices.ContainsFunc(sl.keys, func(k keyIndex) bool {
			n := s.bound[k.keyType]
			return n != 0 && n != k.of(h)+1
		}) {
			s.filtered = append(s.filtered, h)
		}
	}
	return s.filtered[start:]
}

// followChain handles a chain of keys. The known keys may leave few candidates
// for a slot that has a further key, while another slot has only that further
// key and many candidates. Rather than walk those, it solves the pattern once
// for each way in which the few set the key. It reports whether it did.
func (s *search) followChain(cursors []cursor) bool {
	var link *cursor
	longest := 0
	for i := range cursors {
		c := &cursors[i]
		if c.need > 0 && slices.ContainsFunc(c.slot.keys, s.unknown) {
			longest = max(longest, len(c.list))
			if link == nil || len(c.list) < len(link.list) {
				link = c
			}
		}
	}
	if 2*len(link.list) > longest {
		return false
	}
	key := link.slot.keys[slices.IndexFunc(link.slot.keys, s.unknown)]
	start := len(s.numbers)
	for _, h := range link.list {
		s.numbers = append(s.numbers, key.of(h))
	}
	slices.Sort(s.numbers[start:])
	s.known++
	for _, n := range slices.Compact(s.numbers[start:]) {
		s.bound[key.keyType] = n + 1
		s.solve()
	}
	s.known--
	s.bound[key.keyType] = 0
	s.numbers = s.numbers[:start]
	return true
}

func (s *search) unknown(k keyIndex) bool { return s.bound[k.keyType] == 0 }

// walk chooses the value of the match that is next in age, in every way from
// the oldest on, until no fairer match than s.best can follow. The values
// before it are s.chosen[:depth]; open has only candidates newer than them.
func (s *search) walk(open []cursor, depth int) {
	if depth == len(s.chosen)-2 {
		s.finish(&open[0], depth)
		return
	}
	for !s.stopped() {
		h := s.newest
		for i := range open {
			c := &open[i]
			if len(c.list) < c.need {
				return
			}
			h = min(h, c.list[0])
		}
		s.chosen[depth] = h
		if s.outranked(depth) {
			return
		}
		if s.plan.overlap {
			s.placeShared(open, depth)
			continue
		}
		i := 0
		for open[i].list[0] != h {
			i++
		}
		open[i].list = open[i].list[1:]
		s.place(open, i, depth)
	}
}

// placeShared tries s.chosen[depth] in each slot that it suits.
func (s *search) placeShared(open []cursor, depth int) {
	start := len(s.takers)
	for i := range open {
		if c := &open[i]; c.list[0] == s.chosen[depth] {
			c.list = c.list[1:]
			s.takers = append(s.takers, i)
		}
	}
	for _, i := range s.takers[start:] {
		s.place(open, i, depth)
	}
	s.takers = s.takers[:start]
}

// place puts s.chosen[depth] in open[i] and walks on.
func (s *search) place(open []cursor, i, depth int) {
	h, into := s.chosen[depth], &open[i]
	s.match[into.at] = h
	if s.known == s.plan.keys && depth == len(s.chosen)-3 && len(open) == 2 {
		s.finish(&open[1-i], depth+1)
		return
	}

	stack := len(s.stack)
	for j := range open {
		if j != i {
			s.stack = append(s.stack, open[j])
		} else if into.need > 1 {
			s.stack = append(s.stack, cursor{into.list, into.slot, into.at + 1, into.need - 1})
		}
	}
	rest := s.stack[stack:]
	if s.known == s.plan.keys {
		s.walk(rest, depth+1)
	} else {
		s.walkNarrowed(rest, into.slot, depth)
	}
	s.stack = s.stack[:stack]
}

// walkNarrowed learns the keys of s.chosen[depth], which stands in sl, and
// walks on through the candidates that agree with them.
func (s *search) walkNarrowed(open []cursor, sl *slot, depth int) {
	h := s.chosen[depth]
	trail, filtered := len(s.trail), len(s.filtered)
	for _, k := range sl.keys {
		if s.unknown(k) {
			s.bound[k.keyType] = k.of(h) + 1
			s.trail = append(s.trail, k.keyType)
		}
	}
	learnt := s.trail[trail:]
	for i := range open {
		c := &open[i]
		if slices.ContainsFunc(c.slot.keys, func(k keyIndex) bool { return slices.Contains(learnt, k.keyType) }) {
			list := s.candidates(c.slot)
			newer, _ := slices.BinarySearch(list, h+1)
			c.list = list[newer:]
		}
	}
	s.known += len(learnt)
	if s.known < s.plan.keys || !s.plan.oldestFirst || !s.takeOldest(open) {
		s.walk(open, depth+1)
		s.refused = s.refused[:0]
	}
	s.known -= len(learnt)
	for _, keyType := range learnt {
		s.bound[keyType] = 0
	}
	s.trail, s.filtered = s.trail[:trail], s.filtered[:filtered]
}

// finish tries each candidate for the one place left.
func (s *search) finish(c *cursor, depth int) {
	for _, h := range c.list {
		s.match[c.at], s.chosen[depth] = h, h
		if s.test() {
			return
		}
	}
}

// test tries the complete s.match. It reports true unless the guard refused.
func (s *search) test() bool {
	p := s.plan
	if len(s.best.match) > 0 && !s.best.yieldsTo(p.number, s.match, s.chosen) {
		return true
	}
	if p.guard != nil && (slices.Equal(s.match, s.refused) || !p.guard(s.match)) {
		return s.stopped()
	}
	s.best.set(p.number, s.match, s.chosen)
	return true
}

// outranked reports whether s.best is fairer than every match that begins with
// s.chosen[:depth+1].
func (s *search) outranked(depth int) bool {
	n := min(depth+1, len(s.best.sorted))
	return n > 0 && slices.Compare(s.chosen[:n], s.best.sorted[:n]) > 0
}
