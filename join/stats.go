package join

import (
	"maps"
	"slices"
	"time"

	"github.com/joinery/joinery/internal/watch"
)

// Stats is what a selector has done, and what it is waiting for. It prints as a
// table and encodes as JSON.
type Stats struct {
	Sources  []SourceStats  // in order of first mention
	Patterns []PatternStats // in the order written

	// Unclaimed has the dynamic types that wait, and that no slot or rule takes: a
	// *Order, say, where the patterns have As[Order].
	Unclaimed []TypeStats `json:",omitempty"`

	// Clock is the event clock, or the zero time if it has not started. HeldBy names
	// the source that keeps it from going further, if one does.
	Clock  time.Time `json:",omitzero"`
	HeldBy string    `json:",omitempty"`
}

// TypeStats counts the waiting values of one dynamic type in one source.
type TypeStats struct {
	Source, Type string
	Waiting      int64
}

// SourceStats counts the values of one source.
type SourceStats struct {
	Name     string
	Received int64 // by this selector
	Waiting  int64 // including those taken over from another selector

	// Queued counts the values of Put that are yet to be received, which are in no other count.
	Queued int64 `json:",omitzero"`
	// Held is the part of Waiting that waits for a handler of a [Case.Concurrent] to return.
	Held int64 `json:",omitzero"`

	// The values that left by a rule or by Drain.
	Expired, Evicted, Otherwise, Discarded, Drained int64
	Sent, Batched, Merged                           int64 `json:",omitzero"`

	// Oldest is the age of the oldest value that an Expire rule covers, in event
	// time under Stamp, or 0 if there is none. Other values have no known age.
	Oldest time.Duration
}

// PatternStats describes one pattern.
type PatternStats struct {
	Name  string
	Fired int64
	// Running counts its handlers on other goroutines; see [Case.Concurrent].
	Running int64 `json:",omitzero"`
	Slots   []SlotStats
	// Empty names the slots with fewer values than they need. If there are none
	// and nothing fires, the keys disagree, a guard refuses, or two slots count
	// the same value.
	Empty []string
}

// SlotStats describes one slot, or all those of one [Times]. The guard of a one-slot
// pattern counts as a filter.
type SlotStats struct {
	Name    string
	Need    int
	Waiting int64 // the values that its filters accept, of those offered so far
}

// Stats may be called from any goroutine at any time. It is exact while a handler
// runs, while the selector is blocked and between calls; otherwise it may lag by
// some dozens of values. If another selector has taken over a source, the figures
// are those from before it did.
func (s *Selector) Stats() Stats {
	e := &s.loop.engine
	r := e.Report()
	stats := Stats{Patterns: make([]PatternStats, 0, len(r.Fired)), Clock: r.Clock, HeldBy: r.Slowest}
	for i, in := range r.Sources {
		name := e.Inputs[i].Label()
		stats.Sources = append(stats.Sources, SourceStats{
			Name: name, Received: in.Received, Waiting: in.Waiting, Oldest: in.Oldest,
			Expired: in.Left[watch.Expired], Evicted: in.Left[watch.Evicted], Otherwise: in.Left[watch.Refused],
			Discarded: in.Left[watch.Discarded], Drained: in.Left[watch.Drained],
			Sent: in.Left[watch.Sent], Batched: in.Left[watch.Batched], Merged: in.Left[watch.Merged],
			Queued: int64(e.Stores[i].Queued()), Held: in.Held,
		})
		for _, t := range slices.Sorted(maps.Keys(in.Unclaimed)) {
			stats.Unclaimed = append(stats.Unclaimed, TypeStats{name, t, in.Unclaimed[t]})
		}
	}
	for p, name := range e.Patterns() {
		st := PatternStats{Name: name, Fired: r.Fired[p.Number]}
		for i, s := range p.Slots {
			slot := SlotStats{s.View.Label(), int(s.Count), r.Waiting[p.Number][i]}
			st.Slots = append(st.Slots, slot)
			if slot.Waiting < int64(slot.Need) {
				st.Empty = append(st.Empty, slot.Name)
			}
		}
		stats.Patterns = append(stats.Patterns, st)
	}
	if d := s.loop.dispatcher; d != nil {
		for pattern, running := range d.Running {
			stats.Patterns[pattern].Running = int64(running)
		}
	}
	return stats
}
