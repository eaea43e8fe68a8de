package matchers

import "slices"

// BruteForce is the rule written down: on each arrival it tries every way to
// fill every pattern, and takes the fairest that holds. It is the reference for
// the others, and too slow for more than a few waiting values.
var BruteForce Factory = func(spec Spec) Matcher { return &bruteForce{spec: spec} }

type bruteForce struct {
	spec    Spec
	waiting []Value // oldest first
	best    fairest
}

func (b *bruteForce) Offer(v Value) (int, []Handle) {
	b.waiting = append(b.waiting, v)
	b.best.reset()
	for p, pattern := range b.spec.Patterns {
		candidates := make([][]Handle, len(pattern.Slots))
		enough := true
		for i, slot := range pattern.Slots {
			for _, w := range b.waiting {
				if slices.Contains(w.Views, slot.View) {
					candidates[i] = append(candidates[i], w.Handle)
				}
			}
			enough = enough && len(candidates[i]) >= slot.Count
		}
		if enough {
			b.fill(p, candidates, 0, nil)
		}
	}
	if len(b.best.match) == 0 {
		return 0, nil
	}
	b.Remove(v)
	return b.best.pattern, b.best.match
}

func (b *bruteForce) Remove(v Value) {
	b.waiting = slices.DeleteFunc(b.waiting, func(w Value) bool { return w.Handle == v.Handle })
}

// fill extends match, which fills the slots before slot, in every way.
func (b *bruteForce) fill(p int, candidates [][]Handle, slot int, match []Handle) {
	pattern := b.spec.Patterns[p]
	if slot < len(pattern.Slots) {
		b.choose(p, candidates, slot, candidates[slot], pattern.Slots[slot].Count, match)
	} else if b.keysAgree(pattern, match) && (pattern.Guard == nil || pattern.Guard(match)) {
		b.best.consider(p, match)
	}
}

// choose adds n unused handles of from to match, in ascending order.
func (b *bruteForce) choose(p int, candidates [][]Handle, slot int, from []Handle, n int, match []Handle) {
	if n == 0 {
		b.fill(p, candidates, slot+1, match)
		return
	}
	for i := 0; i+n <= len(from) && !b.spec.Stopped(); i++ {
		if !slices.Contains(match, from[i]) {
			match = slices.Grow(match, 1)
			b.choose(p, candidates, slot, from[i+1:], n-1, append(match, from[i]))
		}
	}
}

func (b *bruteForce) keysAgree(pattern Pattern, match []Handle) bool {
	type number struct {
		keyType int
		n       uint32
	}
	seen := make([]number, 0, 8)
	for _, slot := range pattern.Slots {
		for _, key := range b.spec.Views[slot.View].Keys {
			for _, h := range match[:slot.Count] {
				this := number{key.Type, key.Of(h)}
				if i := slices.IndexFunc(seen, func(s number) bool { return s.keyType == key.Type }); i < 0 {
					seen = append(seen, this)
				} else if seen[i] != this {
					return false
				}
			}
		}
		match = match[slot.Count:]
	}
	return true
}
