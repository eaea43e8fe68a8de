// Package stats keeps the counts of one selector, for any goroutine to read.
//
// An atomic write costs as much as a hash look-up. So the selector counts the values that
// wait in plain fields, and publishes only the net change: before a handler, before it blocks
// or returns, and every MaxLag values. In a steady join that is no change at all, and each
// match costs one atomic add.
//
// Arrivals are not counted, nor are the values of a match one by one. Every value that
// was received has left or waits, so both are worked out when a report is asked for.
package stats

import (
	"iter"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/match"
	"github.com/joinery/joinery/internal/watch"
)

// MaxLag is the number of values by which a report may be behind a busy selector.
const MaxLag = 64

// none is what a gauge of the oldest wait shows when nothing waits.
const none = math.MinInt64

// A Board has the counts of one selector. Report may be called from any goroutine, and
// all other methods only from the selector's.
type Board struct {
	Sources []Source
	fired   []atomic.Int64 // by pattern
	plans   []*match.Plan

	touched []*Gauge // since Publish
	stale   int      // how many of those may show what is no longer so

	mu      sync.Mutex // guards the fields below, and the unexported ones of each Source
	clock   clock.Snapshot
	slowest string
}

// A Source has the counts of one source.
type Source struct {
	Waiting, Held Gauge
	// Left counts the values that have left, by kind of event, but for those of slots.
	// Publish before adding to it: Report reads in the other order, and so never counts a
	// value as both waiting and gone.
	Left [watch.Kinds]atomic.Int64

	inherited int64 // how many of the values counted were received by other selectors
	reported  int64 // the highest number received that a report has had
	classes   []class
	oldest    []waitGauge
}

// A class is the values of a source that suit the same slots.
type class struct {
	waiting   *Gauge
	slots     []*match.Binding
	unclaimed string // their dynamic type, if no case takes it
}

type waitGauge struct {
	began     *Gauge
	eventTime bool
}

// A Gauge is a number that the selector changes often, and publishes now and then.
type Gauge struct {
	ahead   int64        // how much its value is above what it shows
	read    func() int64 // unless nil, it gives the value instead, and ahead is 1 if that may differ
	shown   atomic.Int64
	touched bool // it is in Board.touched
}

// New returns the board for so many sources, and for the patterns in the order written.
func New(sources int, plans iter.Seq2[*match.Plan, string]) *Board {
	b := &Board{Sources: make([]Source, sources)}
	for p := range plans {
		b.plans = append(b.plans, p)
	}
	b.fired = make([]atomic.Int64, len(b.plans))
	return b
}

// Add changes a gauge by n.
func (b *Board) Add(g *Gauge, n int64) {
	was := g.ahead
	g.ahead += n
	if was == 0 {
		b.stale++
		if !g.touched {
			g.touched = true
			b.touched = append(b.touched, g)
		}
	}
	if g.ahead == 0 {
		b.stale--
	}
}

// Fire counts a match of a pattern.
func (b *Board) Fire(p *match.Plan) {
	b.fired[p.Number].Add(1)
	for _, g := range p.Gathering() {
		if !g.Keep {
			b.Sources[g.Source().Number].Left[watch.Matched].Add(int64(len(g.Found)))
		}
	}
}

// Changed reports whether Publish has anything to do.
func (b *Board) Changed() bool { return b.stale > 0 }

// Publish shows the changes of the gauges.
func (b *Board) Publish() {
	if b.stale == 0 {
		return
	}
	for _, g := range b.touched {
		shown := g.shown.Load()
		value := shown + g.ahead
		if g.read != nil {
			value = g.read()
		}
		if value != shown {
			g.shown.Store(value)
		}
		g.ahead, g.touched = 0, false
	}
	b.touched, b.stale = b.touched[:0], 0
}

// PublishClock shows the event clock, and the name of the slowest source that paces it.
func (b *Board) PublishClock(w *clock.Watermark, nameOf func(input int) string) {
	slowest := ""
	if source := w.Slowest(); source != nil {
		slowest = nameOf(source.Number)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.clock = w.Snapshot()
	b.slowest = slowest
}

// Restart is called when the selector builds its index for a source in which so many
// values wait. It forgets the gauges of the old index.
func (b *Board) Restart(s *Source, waiting int64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	s.inherited += waiting - s.Waiting.shown.Swap(waiting)
	s.Held.shown.Store(0)
	s.classes = nil
	s.oldest = nil
}

// Receive counts as received one of the values that Restart was told of.
func (b *Board) Receive(s *Source) {
	b.mu.Lock()
	defer b.mu.Unlock()
	s.inherited--
}

// Detach is called when the selector drops its index. The gauges go on showing how it was
// left, but no longer refer to it, which they would keep from being collected.
func (b *Board) Detach() {
	for _, g := range b.touched {
		if g.read == nil {
			g.shown.Add(g.ahead)
		}
		g.ahead, g.touched = 0, false
	}
	b.touched, b.stale = nil, 0
	for i := range b.Sources {
		for _, o := range b.Sources[i].oldest {
			o.began.read = nil
		}
	}
}

// AddClass has a gauge count for some slots, and under the name of an
// unclaimed type unless that is "".
func (b *Board) AddClass(s *Source, waiting *Gauge, slots []*match.Binding, unclaimed string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	s.classes = append(s.classes, class{waiting, slices.Clone(slots), unclaimed})
}

// An Oldest shows when the longest of some waits began. The zero value shows nothing.
type Oldest struct {
	board *Board
	gauge *Gauge
}

// Changed is called when another wait may have become the longest, or none is left.
func (o Oldest) Changed(anyLeft bool) {
	if o.gauge != nil {
		o.changed(anyLeft)
	}
}

func (o Oldest) changed(anyLeft bool) {
	switch differs := anyLeft || o.gauge.shown.Load() != none; {
	case differs && o.gauge.ahead == 0:
		o.board.Add(o.gauge, 1)
	case !differs && o.gauge.ahead == 1:
		o.board.Add(o.gauge, -1)
	}
}

// AddOldest adds one to a source. Began is asked for its value, if there is any wait.
// A nil Board returns one that does nothing.
func (b *Board) AddOldest(s *Source, eventTime bool, began func() (clock.Instant, bool)) Oldest {
	if b == nil {
		return Oldest{}
	}
	g := new(Gauge)
	g.shown.Store(none)
	g.read = func() int64 {
		if at, waits := began(); waits {
			return at.Wrapped()
		}
		return none
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	s.oldest = append(s.oldest, waitGauge{g, eventTime})
	return Oldest{b, g}
}
