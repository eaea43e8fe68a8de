package stats

import (
	"time"

	"github.com/joinery/joinery/internal/watch"
)

// A Report is what a selector has done, and what waits in it.
type Report struct {
	Sources []SourceReport
	Fired   []int64   // by pattern
	Waiting [][]int64 // by pattern, and then by slot
	Clock   time.Time // zero unless the event clock has started
	Slowest string
}

// A SourceReport is the part for one source.
type SourceReport struct {
	Received, Waiting, Held int64
	Left                    [watch.Kinds]int64 // as in Source
	Oldest                  time.Duration
	Unclaimed               map[string]int64 // by dynamic type
}

// Report returns what has been published, as of a wall time.
func (b *Board) Report(now int64) Report {
	b.mu.Lock()
	defer b.mu.Unlock()
	r := Report{
		Sources: make([]SourceReport, len(b.Sources)),
		Fired:   make([]int64, len(b.fired)),
		Waiting: make([][]int64, len(b.plans)),
		Clock:   b.clock.At(now),
		Slowest: b.slowest,
	}
	for i, p := range b.plans {
		r.Fired[i] = b.fired[i].Load()
		r.Waiting[i] = make([]int64, len(p.Bindings))
		for _, slot := range p.Bindings {
			if !slot.Keep {
				r.Sources[slot.Source.Number].Received += r.Fired[i] * int64(slot.Count)
			}
		}
	}
	for i := range b.Sources {
		s, report := &b.Sources[i], &r.Sources[i]
		s.reportCounts(report)
		s.reportClasses(report, r.Waiting)
		report.Oldest = s.longestWait(now, r.Clock, b.clock.Started)
	}
	return r
}

// reportCounts completes r.Received, which has the values that slots have taken.
func (s *Source) reportCounts(r *SourceReport) {
	for kind := range s.Left {
		r.Left[kind] = s.Left[kind].Load()
		r.Received += r.Left[kind]
	}
	r.Waiting = s.Waiting.shown.Load()
	r.Held = min(s.Held.shown.Load(), r.Waiting) // the two are not published at one instant

	// A value that is leaving just now is in neither count, but the sum must not go down.
	s.reported = max(s.reported, r.Received+r.Waiting-s.inherited)
	r.Received = s.reported
}

func (s *Source) reportClasses(r *SourceReport, bySlot [][]int64) {
	for _, c := range s.classes {
		n := r.Waiting
		if c.waiting != &s.Waiting {
			n = c.waiting.shown.Load()
		}
		for _, slot := range c.slots {
			bySlot[slot.Plan.Number][slot.Index] += n
		}
		if c.unclaimed == "" || n <= 0 {
			continue
		}
		if r.Unclaimed == nil {
			r.Unclaimed = map[string]int64{}
		}
		r.Unclaimed[c.unclaimed] += n
	}
}

func (s *Source) longestWait(wall int64, event time.Time, started bool) (longest time.Duration) {
	for _, o := range s.oldest {
		switch began := o.began.shown.Load(); {
		case began == none:
		case !o.eventTime:
			longest = max(longest, time.Duration(wall-began))
		case started: // the difference is right even if both numbers have wrapped
			longest = max(longest, time.Duration(event.UnixNano()-began))
		}
	}
	return longest
}
