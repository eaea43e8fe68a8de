package join

// The mistakes that New finds in a pattern, and between cases. Those of a rule alone
// are found where it is made.

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/joinery/joinery/internal/rules"
	"github.com/joinery/joinery/internal/store"
)

// mistake returns an error about the case at index i.
func (c *Case) mistake(i int, flaw string) error { return fmt.Errorf("join: %s: %s", c.label(i), flaw) }

// label names the case at index i.
func (c *Case) label(i int) string {
	var what string
	switch {
	case c.shape != nil && c.shape.Terms() > 0:
		what = " (" + describe(&c.shape.Pattern.Pattern, typedLabel) + ")"
	case c.rule != nil:
		what = fmt.Sprintf(" (%s on %s)", c.rule.what, typedLabel(c.rule.Subject()))
	}
	if c.name != "" {
		what = fmt.Sprintf(" %q%s", c.name, what)
	}
	return fmt.Sprintf("case %d%s", i+1, what)
}

// flaw returns what is wrong with c taken alone, or "".
func (c *Case) flaw() string {
	switch {
	case c.shape != nil:
		return c.shape.check()
	case c.rule != nil:
		return c.rule.flaw
	case c.setting == nil:
		return "a zero Case"
	case c.setting.missing:
		return c.setting.what + " has a nil argument"
	}
	return ""
}

func (p *shape) check() string {
	if p.flaw != nil {
		return *p.flaw
	}
	keyed, consumes := false, false
	for i := range p.Terms() {
		s := p.Term(i)
		if s.View.Words != nil && s.View.Flaw != "" {
			return s.View.Flaw
		}
		keyed = keyed || len(s.View.Keys) > 0
		consumes = consumes || s.Count > 0 && !s.Keep
	}
	switch {
	case !consumes:
		return "every term is Keep or Gather, so a match would consume nothing and fire for ever"
	case p.Guard != nil && len(p.Gathers) > 0:
		return "When cannot stand beside Gather, which plays no part in whether a match fires"
	case keyed:
		return p.checkKeys()
	}
	return ""
}

func (p *shape) checkKeys() string {
	places := map[reflect.Type]int32{}
	for _, s := range p.Slots {
		for _, k := range s.View.Keys {
			places[k.Type] += s.Count
		}
	}
	for _, g := range p.Gathers {
		for _, k := range g.View.Keys {
			if places[k.Type] == 0 {
				return fmt.Sprintf("Gather has a key of type %v, which no slot has", k.Type)
			}
			places[k.Type]++
		}
	}
	shared := func(k *store.Key) bool { return places[k.Type] > 1 }
	for i, s := range p.Slots {
		if keys := s.View.Keys; p.Size > 1 && len(keys) > 0 && !slices.ContainsFunc(keys, shared) {
			return fmt.Sprintf("slot %d has a key of type %v, which no other slot has%s", i+1, keys[0].Type, p.otherKey(i))
		}
	}
	return ""
}

// otherKey points at the key that slot i was probably meant to agree with.
func (p *shape) otherKey(i int) string {
	for j, s := range p.Slots {
		if j != i && len(s.View.Keys) > 0 {
			return fmt.Sprintf(" (slot %d has %v)", j+1, s.View.Keys[0].Type)
		}
	}
	return ""
}

// sourceRules is the rules of one source that other cases can be at odds with, as
// indexes of cases.
type sourceRules struct {
	limits, priorities []int
	stamped            bool
}

// checkTogether finds cases that are each right, and cannot work with another.
func checkTogether(cases []Case) error {
	bySource := map[*store.Store]sourceRules{}
	for i, c := range cases {
		if c.rule == nil {
			continue
		}
		st := c.rule.Subject().Store
		own := bySource[st]
		switch c.rule.Rule.(type) {
		case *rules.Limit:
			own.limits = append(own.limits, i)
		case *rules.Priority:
			own.priorities = append(own.priorities, i)
		case *rules.Stamp:
			own.stamped = true
		case *rules.Merge:
			if flaw := mergeFlaw(cases, i); flaw != "" {
				return c.mistake(i, flaw)
			}
			continue
		default:
			continue
		}
		bySource[st] = own
	}
	for i, c := range cases {
		if c.rule != nil {
			if _, ok := c.rule.Rule.(*rules.Tolerate); ok && !bySource[c.rule.Subject().Store].stamped {
				return c.mistake(i, "the source has no Stamp")
			}
		}
		if c.shape != nil && c.shape.Size > 1 && len(bySource) > 0 {
			if err := checkNeeds(cases, i, bySource); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkNeeds finds a Limit or a Priority under which pattern i could never fill.
func checkNeeds(cases []Case, i int, bySource map[*store.Store]sourceRules) error {
	need, firsts := map[*store.Store]int{}, map[int]int32{}
	for _, s := range cases[i].shape.Slots {
		need[s.View.Store] += int(s.Count)
	}
	for _, s := range cases[i].shape.Slots {
		own, n := bySource[s.View.Store], need[s.View.Store]
		for _, j := range own.limits {
			if limit := cases[j].rule.Rule.(*rules.Limit).N; limit < n {
				return cases[j].mistake(j, fmt.Sprintf("the limit is %d, but case %d needs %d values from this source", limit, i+1, n))
			}
		}
		first := slices.IndexFunc(own.priorities, func(j int) bool { return cases[j].rule.Subject().Overlaps(s.View) })
		if first < 0 {
			continue
		}
		j := own.priorities[first]
		if v := cases[j].rule.Subject(); s.View.Within(v) && (len(v.Keys) == 0 || slices.Contains(s.View.Keys, v.Keys[0])) {
			firsts[j] += s.Count
			if firsts[j] > 1 {
				return cases[i].mistake(i, fmt.Sprintf("it needs two values of a view in which the Priority of case %d lets only the first match", j+1))
			}
		}
	}
	return nil
}
