package rules

import (
	"slices"
	"time"

	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/match"
	"github.com/joinery/joinery/internal/scope"
)

// Stamp describes Source.Stamp. It chooses the clock that the values of its view wait on, so
// package clock does most of the work, and the rules that set timers need not know of it.
type Stamp struct {
	On
	repeatable
	At func(Cell) time.Time
}

// inTime keeps the values of one pattern apart unless their spans meet. It is the rule's
// promise that a match is refused if one value has a stamp at or after another's deadline.
type inTime struct {
	*spans
	plan *match.Plan
}

// spans remembers those of the values that searches have gone through, since a clock that lags has each
// search go through the same ones.
type spans struct {
	e     *engine.Engine
	known [][]knownSpan // by input, and then by cell
}

type knownSpan struct {
	seq uint64
	clock.Span
}

// Attach implements engine.Rule.
func (r *Stamp) Attach(in *engine.Input) {
	in.EventSource()
	in.Cover(engine.Cover{View: r.View, Stamp: r.At})
	e := in.Engine()
	scope.Shared(e.Scope(), func(s *spans) {
		s.e, s.known = e, make([][]knownSpan, len(e.Inputs))
		e.OnStart(func() {
			for p := range e.Patterns() {
				t := &inTime{s, p}
				p.Restrict(t, t.mayRefuse())
			}
		})
	})
}

// mayRefuse reports whether the slots need the test. With a clock that never lags they do
// not, since the value would have left before the other came.
func (t *inTime) mayRefuse() bool {
	stamped, deadlines := int32(0), false
	for _, b := range t.plan.Bindings {
		if in := &t.e.Inputs[b.Source.Number]; in.InEventClock() {
			stamped += b.Count
			deadlines = deadlines || in.Has(hook.Deadlines)
		}
	}
	return stamped > 1 && deadlines && t.e.Watermark().MayLag()
}

// spanOf is for a value in a match. One that may have a stamp has been admitted.
func (ss *spans) spanOf(s *match.Source, c Cell) clock.Span {
	if in := &ss.e.Inputs[s.Number]; in.InEventClock() {
		return in.HooksOf(c).SpanOf(c)
	}
	return clock.Always
}

// recall is a quicker spanOf. It must not be called from a guard, which may run on several goroutines.
func (ss *spans) recall(s *match.Source, c Cell) *clock.Span {
	known, seq := index.At(&ss.known[s.Number], c), ss.e.Stores[s.Number].Seq[c]
	if known.seq != seq || seq == 0 { // one that is staged has no number yet
		*known = knownSpan{seq, ss.spanOf(s, c)}
	}
	return &known.Span
}

// common returns the span that the values of a match share, and whether they all meet.
func (t *inTime) common(handles []match.Handle) (common clock.Span, meet bool) {
	common, meet = clock.Always, true
	for i := range t.plan.Bindings {
		b := &t.plan.Bindings[i]
		for _, h := range b.Of(handles) {
			span := t.spanOf(b.Source, Cell(h))
			meet = meet && span.Meets(common)
			common = common.And(span)
		}
	}
	return common, meet
}

// Allows implements match.Restriction.
func (t *inTime) Allows(handles []match.Handle) bool {
	_, meet := t.common(handles)
	return meet
}

// Fits implements match.Restriction.
func (t *inTime) Fits(a, b match.Value) bool {
	first := *t.recall(a.Source, a.Cell)
	return first.Meets(*t.recall(b.Source, b.Cell))
}

// Gatherable implements match.Restriction. A gathered value has no say in whether the match
// fires, so only its own deadline counts, against the latest stamp of the match.
func (t *inTime) Gatherable(from *match.Source, candidates []match.Handle) []match.Handle {
	if !t.e.Inputs[from.Number].InEventClock() {
		return candidates
	}
	common, _ := t.common(t.plan.Match)
	return slices.DeleteFunc(candidates, func(h match.Handle) bool {
		return !common.Stamp.Before(t.recall(from, Cell(h)).End)
	})
}
