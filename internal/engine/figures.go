package engine

// An atomic write costs as much as a hash look-up, so the engine counts in plain
// fields and publishes only the net change: before a handler, before the selector
// blocks or returns, and every maxLag values. In a steady join that is no change at
// all. Arrivals are not counted, since every value is accounted for elsewhere.

import (
	"fmt"
	"math"
	"sync"
	"sync/atomic"
	"time"
)

const maxLag = 64

// noOldest is the value of a gauge of the oldest wait when there is none.
const noOldest = math.MinInt64

type gauge struct {
	value  int64
	shown  atomic.Int64
	listed bool       // it is in figures.changed
	of     *deadlines // unless nil, the value is when the wait of its first began
}

type figures struct {
	changed []*gauge

	mu    sync.Mutex // guards clock, and all of inputFigures but its gauge and counters
	clock clockFigures
}

type clockFigures struct {
	reading
	heldBy  string
	running bool
	from    time.Time // if running, it was this
	since   int64     // at this wall time
}

type inputFigures struct {
	waiting gauge
	left    [Kinds]atomic.Int64 // for Matched, only those gathered

	inherited int64 // how far the values accounted for exceed those received
	reported  int64 // the highest count of those received
	classes   []*classFigures
	oldest    []*oldestFigures
}

type classFigures struct {
	waiting   *gauge
	slots     []*slot
	unclaimed string // the dynamic type, if no slot or rule takes it
}

type oldestFigures struct {
	gauge
	inEvent bool
}

func (e *Engine) observe() {
	e.figures = new(figures)
	all := make([]inputFigures, len(e.Inputs))
	for i := range e.Inputs {
		e.Inputs[i].figures = &all[i]
	}
}

func (f *figures) add(g *gauge, n int64) {
	if g.value += n; !g.listed {
		g.listed, f.changed = true, append(f.changed, g)
	}
}

// count is for the classes of an input that has several.
func (e *Engine) count(cls *class, n int) {
	if f := cls.figures; f != nil && f.waiting != nil {
		e.figures.add(f.waiting, int64(n))
	}
}

// countLeft first shows that the values no longer wait. Report reads in the other
// order, and so never counts one twice.
func (in *Input) countLeft(why Kind, n int) {
	if in.figures != nil {
		in.e.Publish()
		in.figures.left[why].Add(int64(n))
	}
}

// Publish brings up to date what Report returns.
func (e *Engine) Publish() {
	if e.figures != nil {
		e.publish()
	}
}

func (e *Engine) publish() {
	f := e.figures
	for _, g := range f.changed {
		if g.of != nil {
			g.value = g.of.began()
		}
		if g.listed = false; g.shown.Load() != g.value {
			g.shown.Store(g.value)
		}
	}
	if f.changed = f.changed[:0]; e.event != nil && e.event.changed {
		f.publishClock(e.event)
	}
}

func (f *figures) publishClock(t *eventTime) {
	f.mu.Lock()
	defer f.mu.Unlock()
	t.changed, f.clock = false, clockFigures{reading: *t.reading, running: t.running(), from: t.highestTime, since: t.since}
	if len(t.holding) > 0 {
		f.clock.heldBy = t.holding[0].in.Label()
	}
}

// inherit starts the figures of a new index.
func (e *Engine) inherit() {
	if e.figures == nil {
		return
	}
	e.figures.mu.Lock()
	defer e.figures.mu.Unlock()
	for i := range e.Inputs {
		f, live := e.Inputs[i].figures, int64(e.Inputs[i].Live)
		f.inherited, f.waiting.value = f.inherited+live-f.waiting.value, live
		f.waiting.shown.Store(live)
		f.classes, f.oldest = nil, nil
	}
}

// describe starts the figures of a new class, which has the given slots.
func (in *Input) describe(cls *class, slots []*slot) {
	if in.figures == nil {
		return
	}
	cls.figures = &classFigures{slots: append([]*slot(nil), slots...)}
	if in.sole == nil {
		cls.figures.waiting = new(gauge)
	}
	if t := cls.kind.dynamic; in.dynamic && !in.concerns(t, func(c covering) bool { return c.takes }) {
		cls.figures.unclaimed = fmt.Sprint(t)
	}
	in.e.figures.mu.Lock()
	defer in.e.figures.mu.Unlock()
	in.figures.classes = append(in.figures.classes, cls.figures)
}

// newOldest returns a gauge for when the oldest wait of an Expire rule began, or nil.
func (in *Input) newOldest(d *deadlines) *gauge {
	if in.figures == nil {
		return nil
	}
	o := &oldestFigures{gauge{of: d}, d.inEvent}
	o.shown.Store(noOldest)
	in.e.figures.mu.Lock()
	defer in.e.figures.mu.Unlock()
	in.figures.oldest = append(in.figures.oldest, o)
	return &o.gauge
}
