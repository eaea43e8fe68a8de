package join

import (
	"fmt"
	"time"

	"github.com/joinery/joinery/matchers"
)

// A Case is a pattern with its handler, a rule or a setting, to pass to [Select]
// or [New]. It is immutable, and may be used in any number of selectors.
type Case struct {
	name    string
	shape   *shape
	rule    *rule
	setting *setting
}

// Named returns the same case with a name for errors, statistics and traces.
func (c Case) Named(name string) Case {
	c.name = name
	return c
}

type setting struct {
	what    string
	missing bool // its argument is nil
	apply   func(*Selector)
}

// Using chooses the matcher. The default is [matchers.Indexed]; of several, the
// last counts. A value that only one-slot patterns accept fires the first of
// them, and reaches no matcher.
func Using(m matchers.Factory) Case {
	return Case{setting: &setting{"Using", m == nil, func(s *Selector) { s.factory = m }}}
}

type ruleKind string

const (
	expireRule      ruleKind = "Expire"
	evictRule       ruleKind = "Evict"
	evictPerKeyRule ruleKind = "EvictPerKey"
	limitRule       ruleKind = "Limit"
	otherwiseRule   ruleKind = "Otherwise"
	discardRule     ruleKind = "Discard"
	closedRule      ruleKind = "Closed"
	stampRule       ruleKind = "Stamp"
)

// rule has the fields that its kind uses.
type rule struct {
	kind    ruleKind
	slot    slot
	missing bool // its function is nil

	n      int
	d      time.Duration
	hand   func(in *input, c int32, why removal) error // removes a value and calls the handler
	gone   func(c int32) bool
	stamp  func(c int32) time.Time
	closed func() error
}

func (s Source[T]) rule(kind ruleKind, missing bool, r rule) Case {
	r.kind, r.slot, r.missing = kind, s.slot(1), missing
	return Case{rule: &r}
}

func (s Source[T]) hand(fn func(T) error) func(*input, int32, removal) error {
	return func(in *input, c int32, why removal) error {
		v := s.v.get(c)
		in.dismiss(c, why)
		return fn(v)
	}
}

// Expire hands fn each value of the view that has waited for d, earliest
// deadline first, also while no input arrives. A value never matches at or after
// its deadline. The wait begins when a selector with an Expire for the value
// first sees it, and goes on through later selectors. Of several Expire rules
// for one value, the shortest counts. See [Source.Stamp] for event time.
func (s Source[T]) Expire(d time.Duration, fn func(T) error) Case {
	return s.rule(expireRule, fn == nil, rule{d: d, hand: s.hand(fn)})
}

// Evict hands fn the oldest value of the view whenever an arrival finds no match
// and leaves more than n waiting. Keys play no part.
func (s Source[T]) Evict(n int, fn func(T) error) Case {
	return s.rule(evictRule, fn == nil, rule{n: n, hand: s.hand(fn)})
}

// EvictPerKey is [Source.Evict] counted for each key, so an n of 1 keeps the
// latest value of each. If the view has several keys, each is counted alone.
func (s Source[T]) EvictPerKey(n int, fn func(T) error) Case {
	return s.rule(evictPerKeyRule, fn == nil, rule{n: n, hand: s.hand(fn)})
}

// Limit stops receiving from the source's channel while n values wait, so that
// senders block. It replaces the default bound of [ErrFull], and never holds
// back Put. The view must have no filter.
//
// A channel at its Limit is not read, so its close is not seen either. A keyed
// or guarded join can wedge when the partner is behind the limit, and
// [ErrStalled] is only reported when no other source is open and no deadline is
// pending. Pair such a limit with [Source.Expire].
func (s Source[T]) Limit(n int) Case {
	return s.rule(limitRule, false, rule{n: n})
}

// Otherwise hands fn, on arrival, each value of the view that no pattern's
// filters accept. The guard of a one-slot pattern counts as a filter. Without
// this rule such values wait, for a later selector or for Drain.
func (s Source[T]) Otherwise(fn func(T) error) Case {
	return s.rule(otherwiseRule, fn == nil, rule{hand: s.hand(fn)})
}

// Discard drops a value of the view if gone reports true, when it arrives or just
// before a match would consume it; the search then goes on without it. Unlike a
// filter, gone may be impure. It suits requests whose context has ended.
func (s Source[T]) Discard(gone func(T) bool) Case {
	return s.rule(discardRule, gone == nil, rule{gone: func(c int32) bool { return gone(s.v.get(c)) }})
}

// Closed runs fn, once for each selector, when the source is not open and has
// nothing queued. Values may still be waiting.
func (s Source[T]) Closed(fn func() error) Case {
	return s.rule(closedRule, fn == nil, rule{closed: fn})
}

// Stamp makes [Source.Expire] use event time for the values of the view: a
// value's deadline is its stamp plus the duration.
//
// The event clock is the lowest of the newest stamps of the stamped sources that
// can still deliver. One that has delivered nothing yet holds the clock back.
// The clock never goes back, and stays put when no such source is left. An
// arrival first advances the clock and then matches, so a value that is already
// past its deadline expires at once. A source remembers its newest stamp from
// one selector to the next.
func (s Source[T]) Stamp(at func(T) time.Time) Case {
	return s.rule(stampRule, at == nil, rule{stamp: func(c int32) time.Time { return at(s.v.get(c)) }})
}

// mistake returns an error about the case at index i.
func (c Case) mistake(i int, flaw string) error {
	var what string
	switch {
	case c.shape != nil && len(c.shape.slots) > 0:
		what = " (" + describe(c.shape.slots, slot.typedLabel) + ")"
	case c.rule != nil:
		what = fmt.Sprintf(" (%s on %s)", c.rule.kind, c.rule.slot.typedLabel())
	}
	if c.name != "" {
		what = fmt.Sprintf(" %q%s", c.name, what)
	}
	return fmt.Errorf("join: case %d%s: %s", i+1, what, flaw)
}
