package join

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
	"unicode/utf8"
)

// Stats is what a selector has done, and what it is waiting for. It prints as a
// table and encodes as JSON.
type Stats struct {
	Sources  []SourceStats  // in order of first mention
	Patterns []PatternStats // in the order written
}

// SourceStats counts the values of one source. Queued values are not counted.
type SourceStats struct {
	Name     string
	Received int64 // by this selector
	Waiting  int64 // including those taken over from another selector

	// The values that left by a rule or by Drain.
	Expired, Evicted, Otherwise, Discarded, Drained int64

	// Oldest is the age of the oldest value that an Expire rule covers, in event
	// time under Stamp, or 0 if there is none. Other values have no known age.
	Oldest time.Duration
}

// PatternStats describes one pattern.
type PatternStats struct {
	Name  string
	Fired int64
	Slots []SlotStats
	// Empty names the slots with fewer values than they need. If there are none
	// and nothing fires, the keys disagree, a guard refuses, or two slots count
	// the same value.
	Empty []string
}

// SlotStats describes one slot, or all those of one [Times].
type SlotStats struct {
	Name    string
	Need    int
	Waiting int64 // the values that its filters accept
}

// Stats may be called from any goroutine at any time. It is exact while a handler
// runs, while the selector is blocked and between calls; otherwise it may lag by
// some dozens of values. If another selector has taken over a source, the figures
// are those from before it did.
func (s *Selector) Stats() Stats {
	s.mu.Lock()
	defer s.mu.Unlock()

	// The loop shows that a value no longer waits before it counts how it left.
	// Reading in the other order never counts one twice.
	stats := Stats{Patterns: make([]PatternStats, len(s.patterns))}
	for i, p := range s.patterns {
		stats.Patterns[i] = PatternStats{Name: p.label(), Fired: p.fired.Load()}
	}
	waiting := make([]int64, len(s.views))
	for _, in := range s.inputs {
		st := in.stats()
		for _, cls := range in.classes {
			n := cls.shown.Load()
			st.Waiting += n
			for _, view := range cls.views {
				waiting[view] += n
			}
		}
		stats.Sources = append(stats.Sources, st)
	}

	matched := map[*input]int64{}
	for n, p := range s.patterns {
		st := &stats.Patterns[n]
		for i, sl := range p.slots {
			matched[p.views[i].in] += st.Fired * int64(sl.count)
			slot := SlotStats{sl.label(), sl.count, waiting[p.views[i].number]}
			if st.Slots = append(st.Slots, slot); slot.Waiting < int64(slot.Need) {
				st.Empty = append(st.Empty, slot.Name)
			}
		}
	}

	// Arrivals are not counted, since every value is accounted for elsewhere.
	for i, in := range s.inputs {
		st := &stats.Sources[i]
		left := st.Expired + st.Evicted + st.Otherwise + st.Discarded + st.Drained
		in.reported = max(in.reported, matched[in]+left+st.Waiting-in.inherited.Load())
		st.Received = in.reported
	}
	return stats
}

func (in *input) stats() SourceStats {
	st := SourceStats{
		Name:      in.label(),
		Expired:   in.removed[expired].Load(),
		Evicted:   in.removed[evicted].Load(),
		Otherwise: in.removed[refused].Load(),
		Discarded: in.removed[discarded].Load(),
		Drained:   in.removed[drained].Load(),
	}
	for _, cls := range in.classes {
		d := cls.expiry
		if d == nil {
			continue
		}
		start, now := d.oldest.Load(), int64(time.Since(in.sel.epoch))
		if d.event {
			now = in.sel.clockNanos.Load()
		}
		if start != noOldest && now != noOldest {
			st.Oldest = max(st.Oldest, time.Duration(now-start))
		}
	}
	return st
}

func (p *pattern) label() string {
	if p.name != "" {
		return p.name
	}
	return describe(p.slots, slot.label)
}

// String returns a table of the sources and one of the patterns.
func (s Stats) String() string {
	var b strings.Builder
	w := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, "SOURCE\tRECEIVED\tWAITING\tEXPIRED\tEVICTED\tOTHER\tOLDEST")
	for _, st := range s.Sources {
		oldest := "-"
		if st.Oldest > 0 {
			oldest = st.Oldest.Round(time.Millisecond).String()
		}
		fmt.Fprintf(w, "%s\t%d\t%d\t%d\t%d\t%d\t%s\n", printable(st.Name), st.Received, st.Waiting,
			st.Expired, st.Evicted, st.Otherwise+st.Discarded+st.Drained, oldest)
	}
	fmt.Fprintln(w, "\nPATTERN\tFIRED\tWAITS FOR")
	for _, st := range s.Patterns {
		fmt.Fprintf(w, "%s\t%d\t%s\n", printable(st.Name), st.Fired, printable(st.lack()))
	}
	_ = w.Flush() // a Builder does not fail
	return b.String()
}

func (st PatternStats) lack() string {
	var parts []string
	for _, slot := range st.Slots {
		if slot.Waiting < int64(slot.Need) {
			parts = append(parts, fmt.Sprintf("%s (%d of %d)", slot.Name, slot.Waiting, slot.Need))
		}
	}
	if len(parts) == 0 {
		return "values that go together"
	}
	return strings.Join(parts, ", ")
}

// printable keeps a name within its cell of a table.
func printable(name string) string {
	if slices.ContainsFunc([]rune(name), func(r rune) bool { return !strconv.IsPrint(r) || r == utf8.RuneError }) {
		return strconv.Quote(name)
	}
	return name
}
