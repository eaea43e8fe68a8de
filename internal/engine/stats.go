package engine

// What the engine tells package stats.

import (
	"fmt"

	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/match"
	"github.com/joinery/joinery/internal/stats"
)

func (e *Engine) keepStats() {
	e.stats = stats.New(len(e.Inputs), e.Patterns())
	for i := range e.Inputs {
		e.Inputs[i].stats = &e.stats.Sources[i]
	}
}

func (e *Engine) restartStats() {
	for i := range e.Inputs {
		in := &e.Inputs[i]
		e.stats.Restart(in.stats, int64(in.Live))
	}
}

// countClass has the stats count a new class, which suits the given slots.
func (in *Input) countClass(cls *class, slots []*match.Binding) {
	e := in.e
	// A lone one-slot pattern takes every value that it is offered, so its slot needs no gauge.
	if in.sole != nil && cls.hooks == nil && cls.entry != admitted && len(slots) == 1 && slots[0].Plan.Size == 1 {
		return
	}
	unclaimed := ""
	if t := cls.typ.Dynamic; in.dynamic && !in.source.AllowsType(t) && !in.IsCovered(t, hook.Takes) {
		unclaimed = fmt.Sprint(t)
	}
	waiting := &in.stats.Waiting
	if in.sole == nil {
		waiting = new(stats.Gauge)
		cls.waiting = waiting
	}
	e.stats.AddClass(in.stats, waiting, slots, unclaimed)
}

// KeepsStats reports whether anybody can ask for the stats.
func (in *Input) KeepsStats() bool { return in.stats != nil }

// ReportOldest has the stats show the age of a wait on one of the input's clocks, for which
// began is asked.
func (in *Input) ReportOldest(on *clock.Clock, began func() (clock.Instant, bool)) stats.Oldest {
	return in.e.stats.AddOldest(in.stats, on.IsEvent(), began)
}

// countWaiting changes the number of the input's values.
func (in *Input) countWaiting(n int) {
	e := in.e
	e.excess.AddWaiting(n)
	if in.stats != nil {
		e.stats.Add(&in.stats.Waiting, int64(n))
	}
}

// ShowHeld changes the number of the input's values that the stats call held.
func (in *Input) ShowHeld(n int) {
	if in.stats != nil {
		in.e.stats.Add(&in.stats.Held, int64(n))
	}
}

// count changes the number of a class's values.
func (in *Input) count(cls *class, n int) {
	if cls.waiting != nil {
		in.e.stats.Add(cls.waiting, int64(n))
	}
}

// countRemoval counts a match as one firing, from which the values of its slots follow.
func (e *Engine) countRemoval(r *removal) {
	if e.stats.Changed() || e.watermark != nil {
		e.publish()
	}
	if r.pattern == nil {
		r.from.stats.Left[r.kind].Add(int64(len(r.handles)))
	} else {
		e.stats.Fire(&r.pattern.Plan)
	}
}

// Publish brings up to date what Report returns.
func (e *Engine) Publish() {
	if e.stats != nil {
		e.publish()
	}
}

func (e *Engine) publish() {
	e.stats.Publish()
	if e.watermark != nil && e.watermark.Changed() {
		e.stats.PublishClock(e.watermark, func(input int) string { return e.Inputs[input].Label() })
	}
}

// Report may be called from any goroutine, on an engine that keeps stats.
func (e *Engine) Report() stats.Report { return e.stats.Report(e.host.Now()) }
