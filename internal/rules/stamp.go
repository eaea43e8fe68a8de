package rules

import (
	"slices"
	"time"

	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/hook"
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
	e    *engine.Engine
	plan *match.Plan
}

// restricted marks a selector whose patterns have been given that restriction.
type restricted struct{}

// Attach implements engine.Rule.
func (r *Stamp) Attach(in *engine.Input) {
	in.UseEventTime(r.View, r.At)
	e := in.Engine()
	scope.Shared(e.Scope(), func(*restricted) {
		e.OnStart(func() {
			for p := range e.Patterns() {
				t := &inTime{e, p}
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
func (t *inTime) spanOf(s *match.Source, c Cell) clock.Span {
	if in := &t.e.Inputs[s.Number]; in.InEventClock() {
		return in.HooksOf(c).SpanOf(c)
	}
	return clock.Always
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
	return t.spanOf(a.Source, a.Cell).Meets(t.spanOf(b.Source, b.Cell))
}

// Gatherable implements match.Restriction. A gathered value has no say in whether the match
// fires, so only its own deadline counts, against the latest stamp of the match.
func (t *inTime) Gatherable(from *match.Source, candidates []match.Handle) []match.Handle {
	if !t.e.Inputs[from.Number].InEventClock() {
		return candidates
	}
	common, _ := t.common(t.plan.Match)
	return slices.DeleteFunc(candidates, func(h match.Handle) bool {
		return !common.Stamp.Before(t.spanOf(from, Cell(h)).End)
	})
}
