package join

import (
	"cmp"
	"errors"
	"fmt"
	"sync"

	"github.com/joinery/joinery/chanset"
	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/mux"
	"github.com/joinery/joinery/internal/rules"
	"github.com/joinery/joinery/internal/store"
)

// New checks the cases and returns a selector for them. It receives nothing
// yet. An error names the first faulty case by its position, counted from 1.
func New(cases ...Case) (*Selector, error) {
	s := new(Selector)
	if err := s.loop.build(cases); err != nil {
		return nil, err
	}
	for _, st := range s.loop.engine.Stores {
		st.Queued() // so that the first Stats is exact
	}
	return s, nil
}

// recycled has the selectors that calls of Select have finished with. Making one anew and
// collecting it would take half the time of a short call.
var recycled = sync.Pool{New: func() any {
	s := new(Selector)
	s.loop.once = true
	s.loop.lease.Store(running)
	return s
}}

// recycle is called when Select has finished with s, and has not panicked.
func (s *Selector) recycle() {
	l := &s.loop
	if l.engine.Recycle() {
		// A channel or a timer must not leave the synctest bubble in which it was made.
		l.set, l.clock, l.widest = mux.Set{}, nil, nil
		l.standIn = mux.Member{}
		recycled.Put(s)
	}
}

func (l *loop) build(cases []Case) error {
	var c survey
	if err := c.take(cases); err != nil {
		return err
	}
	e := &l.engine
	c.Begin(e, l)
	for i := 0; c.settings > 0 && i < len(cases); i++ {
		if s := cases[i].setting; s != nil {
			s.apply(&e.Settings)
		}
	}
	widest := 0
	for i := range cases {
		k := &cases[i]
		if k.rule != nil {
			l.addRule(&c.Builder, k, i)
		}
		p, name := k.shape, k.name
		if p == nil {
			continue
		}
		if name == "" && (!l.once || e.Watcher != nil) {
			name = describe(&p.Pattern.Pattern, (*store.View).Label)
		}
		if k.concurrency == nil {
			c.AddPattern(&p.Pattern, name)
		} else {
			l.addConcurrent(&c.Builder, k, name)
		}
		if len(p.Slots) > widest {
			widest, l.widest = len(p.Slots), p
		}
	}
	c.Finish(!l.once)
	return nil
}

// addRule gives the builder the rule of the case at index i.
func (l *loop) addRule(b *engine.Builder, c *Case, i int) {
	switch merge, isMerge := c.rule.Rule.(*rules.Merge); {
	case c.concurrency != nil:
		l.addConcurrent(b, c, "")
	case isMerge:
		own := *merge
		own.Case = c.label(i)
		b.AddRule(&own)
	default:
		b.AddRule(c.rule.Rule)
	}
}

// A survey checks the cases of a selector, and counts them for the builder.
type survey struct {
	engine.Builder
	settings int
	channels int
	few      [8]*store.Store // by channel, until there are too many
	many     map[uintptr]*store.Store
}

func (c *survey) take(cases []Case) error {
	for i := range cases {
		k := &cases[i]
		flaw := k.flaw()
		if k.concurrency != nil {
			flaw = cmp.Or(flaw, k.concurrency.flaw)
		}
		switch {
		case flaw != "":
		case k.rule != nil:
			c.Rules++
			flaw = c.add(k.rule.Subject().Store)
		case k.shape != nil:
			c.Patterns++
			flaw = c.addPattern(&k.shape.Pattern)
		default:
			c.settings++
		}
		if flaw != "" {
			return k.mistake(i, flaw)
		}
	}
	if c.Len() == 0 {
		return errors.New("join: no cases: a selector needs a pattern or a rule")
	}
	if c.Rules == 0 {
		return nil
	}
	return checkTogether(cases)
}

func (c *survey) addPattern(p *engine.Pattern) (flaw string) {
	c.Slots += len(p.Slots)
	for i := range p.Terms() {
		if flaw := c.add(p.Term(i).View.Store); flaw != "" {
			return flaw
		}
	}
	return ""
}

func (c *survey) add(st *store.Store) (flaw string) {
	if _, added := c.Add(st); !added || st.Channel == 0 {
		return ""
	}
	// Contexts share Done channels, which only ever close.
	if other := c.wrapping(st); other != nil && (other.Origin != store.Signal || st.Origin != store.Signal) {
		return fmt.Sprintf("a channel of %v is wrapped twice; call From once and share the Source", st.Elem)
	}
	c.channels++
	if c.channels > chanset.MaxChannels {
		return fmt.Sprintf("more than %d channels in one selector", chanset.MaxChannels)
	}
	return ""
}

// wrapping notes the channel of st, and returns an earlier source that has it, if any.
func (c *survey) wrapping(st *store.Store) (other *store.Store) {
	for _, s := range c.few[:min(c.channels, len(c.few))] {
		if s.Channel == st.Channel {
			other = s
		}
	}
	if c.channels < len(c.few) {
		c.few[c.channels] = st
		return other
	}
	if c.many == nil {
		c.many = map[uintptr]*store.Store{}
	}
	if other == nil {
		other = c.many[st.Channel]
	}
	c.many[st.Channel] = st
	return other
}
