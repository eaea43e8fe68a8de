package matchers

// Once all keys are known, the fairest match of a pattern needs no search: but for the
// guard, it is that of the oldest values.

import "slices"

// takeOldest fills the open places with the oldest values that can have them, and improves
// s.best with that match. It reports false if the guard refuses it, and others must be tried.
func (s *search) takeOldest(open []cursor) (done bool) {
	p := s.plan
	if !s.fillOldest(open) {
		return true
	}
	var sorted []Handle // nil if no rival will ask for it
	if !s.alone || p.overlap || len(s.pinned.keys) < p.keys {
		sorted = s.best.sort(s.match)
		if !s.best.yieldsTo(p.number, s.match, sorted) {
			return true
		}
	}
	if p.guard != nil && !p.guard(s.match) {
		s.refused = append(s.refused[:0], s.match...)
		return false
	}
	s.best.set(p.number, s.match, sorted)
	return true
}

// askEvery is how many values of a large slot are taken before asking whether to stop.
const askEvery = 1024

// fillOldest reports whether there are enough values, and it was not stopped.
func (s *search) fillOldest(open []cursor) bool {
	for i := range open {
		open[i].slot.view.used = 0
	}
	places := 0
	for i := range open {
		c := &open[i]
		if c.need == 0 {
			continue
		}
		// The slots of one view have the same candidates, and take them in turn.
		used := &c.slot.view.used
		if len(c.list) < *used+c.need {
			return false
		}
		for j, h := range c.list[*used : *used+c.need] {
			s.match[c.at+j] = h
			if j%askEvery == askEvery-1 && s.stopped() {
				return false
			}
		}
		*used += c.need
		places += c.need
	}
	if !s.plan.contested || len(slices.Compact(s.best.sort(s.match))) == s.plan.size {
		return true
	}
	short := s.assign(open, places, s.match)
	if short > 0 && s.plan.countsDown {
		// Each arrival fills at most one more place. So may this one, in another slot.
		*s.countdown() = short - 2
	}
	return short == 0
}

// countdown returns how many more arrivals with the newest value's key are sure to find no
// match. Finding that out takes a look at all the candidates, which each must not pay for.
func (s *search) countdown() *int {
	p, key := s.plan, 0
	if p.keys > 0 {
		key = int(s.bound[s.pinned.keys[0].keyType] - 1)
	}
	for key >= len(p.countdowns) {
		p.countdowns = append(p.countdowns, 0)
	}
	return &p.countdowns[key]
}

// isTooEarly counts an arrival down, and reports whether it need not be searched for.
func (s *search) isTooEarly() bool {
	left := s.countdown()
	if *left <= 0 {
		return false
	}
	*left--
	return true
}
