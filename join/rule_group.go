package join

// The rules that hand over values in groups.

import (
	"cmp"
	"time"

	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/groups"
	"github.com/joinery/joinery/internal/rules"
	"github.com/joinery/joinery/internal/store"
)

// A Grouping has the bounds of a [Source.Group]. A zero field is no bound, and a group
// goes when it reaches the first of the others.
type Grouping[T any] struct {
	// Count is the most values in a group.
	Count int

	// Weight is the most that Weigh may add up to. A value that would take a group beyond
	// it starts the next, so only a group of one value can weigh more.
	Weight int
	// Weigh must depend on its argument alone. A negative result counts as 0.
	Weigh func(T) int

	// Wait is how long the earliest value of a group may wait, and Gap how long its latest may.
	// Window cuts time into intervals as [time.Time.Truncate] does: a group has values of one
	// interval, and goes at its end.
	Wait, Gap, Window time.Duration
}

// Group hands fn the waiting values of the view in groups, each oldest first. A group goes
// when it reaches a bound of g, and when the source has ended. It is never empty, and fn may
// keep the slice. A keyed view has groups for each key. Until its group goes, a value can
// still match. Of several Group, Batch and Debounce rules for one value, the first written counts.
//
// Under [Source.Stamp] the stamps decide which values belong together, whatever the order in
// which they came, and the event clock when they go. What a handler puts with [Source.PutNow]
// joins its group before the next deadline runs. So one window can feed a longer one that is
// written after it.
//
// A source at its [Source.Limit], none of whose values has a wall deadline, hands over
// its oldest group at once. The last groups of [Values] go only when the selector
// would otherwise end.
func (s Source[T]) Group(g Grouping[T], fn func([]T) error) Case {
	return s.group("Group", g, groups.NoFlush, fn,
		flawIf(g.Count < 0, "Count must not be negative, as %d is", g.Count),
		flawIf(g.Weight < 0, "Weight must not be negative, as %d is", g.Weight),
		flawIf(g.Weight > 0 && g.Weigh == nil, "Weight needs Weigh"),
		flawIf(g.Weight == 0 && g.Weigh != nil, "Weigh needs Weight"),
		flawIf(g.Count == 0 && g.Weight == 0 && g.Wait == 0 && g.Gap == 0 && g.Window == 0,
			"the Grouping has no bound; set Count, Weight, Wait, Gap or Window"))
}

// Batch is [Source.Group] with a Count of n and a Wait of d: a group goes when n values wait,
// or the earliest has waited d.
//
// With a d of 0, a group goes once what its source had when the wait began has been received.
func (s Source[T]) Batch(n int, d time.Duration, fn func([]T) error) Case {
	return s.group("Batch", Grouping[T]{Count: n, Wait: d}, flushIf(d == 0, groups.FlushAfterFirst), fn, badCount(n))
}

// Debounce is [Source.Batch] with a Gap in place of the Wait, which runs from the latest value
// of the group. So it hands over a burst once that has died down, or reached n.
func (s Source[T]) Debounce(n int, gap time.Duration, fn func([]T) error) Case {
	return s.group("Debounce", Grouping[T]{Count: n, Gap: gap}, flushIf(gap == 0, groups.FlushAfterLatest), fn, badCount(n))
}

func flushIf(cond bool, flush groups.Flush) groups.Flush {
	if cond {
		return flush
	}
	return groups.NoFlush
}

func (s Source[T]) group(what string, g Grouping[T], flush groups.Flush, fn func([]T) error, flaws ...string) Case {
	r := groups.Rule{View: s.untyped(), Count: g.Count, Weight: g.Weight, Flush: flush, Handler: &several[T]{s.view(), fn}}
	r.Wait, r.Gap, r.Window = g.Wait, g.Gap, g.Window
	if g.Weigh != nil {
		r.Weigh = ofCell(s, g.Weigh)
	}
	return newRule(what, &rules.Group{Rule: r}, nilFunc(fn == nil), cmp.Or(flaws...),
		negative(min(g.Wait, g.Gap, g.Window)), manyKeys(r.View))
}

// several is the handler of a rule that takes a group.
type several[T any] struct {
	view *store.Typed[T]
	fn   func([]T) error
}

func (h *several[T]) Run(e *engine.Engine) error {
	vs := read(h.view, e.Match())
	e.Consume()
	return h.fn(vs)
}

func (h *several[T]) NewCall() rules.Call { return &callSeveral[T]{h: h} }

type callSeveral[T any] struct {
	h  *several[T]
	vs []T
}

func (k *callSeveral[T]) Take(e *engine.Engine) {
	k.vs = read(k.h.view, e.Match())
	e.Consume()
}

func (k *callSeveral[T]) Make() error {
	vs := k.vs
	k.vs = nil
	return k.h.fn(vs)
}
