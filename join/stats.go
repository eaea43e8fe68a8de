package join

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
	"unicode/utf8"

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

// SourceStats counts the values of one source. Queued values are not counted.
type SourceStats struct {
	Name     string
	Received int64 // by this selector
	Waiting  int64 // including those taken over from another selector

	// The values that left by a rule or by Drain.
	Expired, Evicted, Otherwise, Discarded, Drained int64
	Sent, Batched                                   int64 `json:",omitzero"`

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
			Sent: in.Left[watch.Sent], Batched: in.Left[watch.Batched],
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
	return stats
}

// String returns a table of the sources and one of the patterns, and then the
// unclaimed types and the event clock if there are any.
func (s Stats) String() string {
	var b strings.Builder
	w := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	s.writeSources(w)
	fmt.Fprintln(w, "\nPATTERN\tFIRED\tWAITS FOR")
	for _, st := range s.Patterns {
		fmt.Fprintf(w, "%s\t%d\t%s\n", printable(st.Name), st.Fired, printable(st.lack()))
	}
	if len(s.Unclaimed) > 0 {
		fmt.Fprintln(w, "\nNO CASE TAKES\tIN\tWAITING")
	}
	for _, st := range s.Unclaimed {
		fmt.Fprintf(w, "%s\t%s\t%d\n", printable(st.Type), printable(st.Source), st.Waiting)
	}
	if !s.Clock.IsZero() || s.HeldBy != "" {
		clock := "not started"
		if !s.Clock.IsZero() {
			clock = s.Clock.Format(time.RFC3339Nano)
		}
		fmt.Fprintf(w, "\nEVENT CLOCK\tHELD BY\n%s\t%s\n", clock, printable(cmp.Or(s.HeldBy, "-")))
	}
	_ = w.Flush() // a Builder does not fail
	return b.String()
}

// writeSources has the columns for sent and batched values only if there were some.
func (s Stats) writeSources(w io.Writer) {
	passed := slices.ContainsFunc(s.Sources, func(st SourceStats) bool { return st.Sent+st.Batched > 0 })
	fmt.Fprint(w, "SOURCE\tRECEIVED\tWAITING\t")
	if passed {
		fmt.Fprint(w, "SENT\tBATCHED\t")
	}
	fmt.Fprintln(w, "EXPIRED\tEVICTED\tOTHER\tOLDEST")
	for _, st := range s.Sources {
		fmt.Fprintf(w, "%s\t%d\t%d\t", printable(st.Name), st.Received, st.Waiting)
		if passed {
			fmt.Fprintf(w, "%d\t%d\t", st.Sent, st.Batched)
		}
		oldest := "-"
		if st.Oldest > 0 {
			oldest = st.Oldest.Round(time.Millisecond).String()
		}
		fmt.Fprintf(w, "%d\t%d\t%d\t%s\n", st.Expired, st.Evicted, st.Otherwise+st.Discarded+st.Drained, oldest)
	}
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
