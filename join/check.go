package join

import (
	"fmt"
	"reflect"
	"slices"
)

// flaw returns what is wrong with c taken alone, or "".
func (c Case) flaw() string {
	switch {
	case c.shape != nil:
		return c.shape.check()
	case c.rule != nil:
		return c.rule.check()
	case c.setting == nil:
		return "a zero Case"
	case c.setting.missing:
		return c.setting.what + " has a nil argument"
	}
	return ""
}

func (s slot) check() string {
	if s.view == nil {
		return fmt.Sprintf("a zero Source of %v; make one with From, Mailbox or Values", s.elem)
	}
	return s.view.flaw
}

func (p *shape) check() string {
	if p.flaw != "" {
		return p.flaw
	}
	places := map[reflect.Type]int{}
	for _, s := range p.slots {
		if flaw := s.check(); flaw != "" {
			return flaw
		}
		for _, k := range s.view.keys {
			places[k.typ] += s.count
		}
	}
	shared := func(k *key) bool { return places[k.typ] > 1 }
	for i, s := range p.slots {
		if p.size > 1 && len(s.view.keys) > 0 && !slices.ContainsFunc(s.view.keys, shared) {
			return fmt.Sprintf("slot %d has a key of type %v, which no other slot has%s",
				i+1, s.view.keys[0].typ, p.otherKey(i))
		}
	}
	return ""
}

// otherKey points at the key that slot i was probably meant to agree with.
func (p *shape) otherKey(i int) string {
	for j, s := range p.slots {
		if j != i && len(s.view.keys) > 0 {
			return fmt.Sprintf(" (slot %d has %v)", j+1, s.view.keys[0].typ)
		}
	}
	return ""
}

func (r *rule) check() string {
	if flaw := r.slot.check(); flaw != "" {
		return flaw
	}
	v := r.slot.view
	counted := r.kind == evictRule || r.kind == evictPerKeyRule || r.kind == limitRule
	switch {
	case r.missing:
		return "a nil function"
	case r.kind == expireRule && r.d < 1:
		return fmt.Sprintf("the duration must be positive, not %v", r.d)
	case counted && r.n < 1:
		return fmt.Sprintf("the count must be at least 1, not %d", r.n)
	case r.kind == evictPerKeyRule && len(v.keys) == 0:
		return "the view has no key; add one with By"
	case r.kind == limitRule && !v.store.limited:
		return "the source has no channel to stop receiving from; use Evict or Expire"
	case r.kind == limitRule && !v.whole():
		return "the view is filtered, but a limit stops a whole channel; put it on the source"
	}
	return ""
}

// checkLimits finds a Limit under which a pattern could never fill.
func checkLimits(cases []Case) error {
	tightest := map[*store]int{} // the index of a case
	for i, c := range cases {
		if r := c.rule; r != nil && r.kind == limitRule {
			if j, ok := tightest[r.slot.view.store]; !ok || r.n < cases[j].rule.n {
				tightest[r.slot.view.store] = i
			}
		}
	}
	for i, c := range cases {
		if c.shape == nil || len(tightest) == 0 {
			continue
		}
		need := map[*store]int{}
		for _, s := range c.shape.slots {
			need[s.view.store] += s.count
		}
		for _, s := range c.shape.slots {
			st := s.view.store
			if j, ok := tightest[st]; ok && cases[j].rule.n < need[st] {
				return cases[j].mistake(j, fmt.Sprintf(
					"the limit is %d, but case %d needs %d values from this source", cases[j].rule.n, i+1, need[st]))
			}
		}
	}
	return nil
}
