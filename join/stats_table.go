package join

// How Stats prints.

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
	"unicode/utf8"
)

// String returns a table of the sources and one of the patterns, and then the
// unclaimed types and the event clock if there are any.
func (s Stats) String() string {
	var b strings.Builder
	w := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	s.writeSources(w)
	s.writePatterns(w)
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

// writeSources has the columns of the less usual rules only if they have something to say.
func (s Stats) writeSources(w io.Writer) {
	type column struct {
		title string
		of    func(SourceStats) int64
		shown bool
	}
	some := func(of func(SourceStats) int64) bool {
		return slices.ContainsFunc(s.Sources, func(st SourceStats) bool { return of(st) > 0 })
	}
	optional := func(title string, of func(SourceStats) int64) column { return column{title, of, some(of)} }
	passed := some(func(st SourceStats) int64 { return st.Sent + st.Batched })
	columns := slices.DeleteFunc([]column{
		optional("QUEUED", func(st SourceStats) int64 { return st.Queued }),
		{"RECEIVED", func(st SourceStats) int64 { return st.Received }, true},
		{"WAITING", func(st SourceStats) int64 { return st.Waiting }, true},
		optional("HELD", func(st SourceStats) int64 { return st.Held }),
		optional("MERGED", func(st SourceStats) int64 { return st.Merged }),
		{"SENT", func(st SourceStats) int64 { return st.Sent }, passed},
		{"BATCHED", func(st SourceStats) int64 { return st.Batched }, passed},
		{"EXPIRED", func(st SourceStats) int64 { return st.Expired }, true},
		{"EVICTED", func(st SourceStats) int64 { return st.Evicted }, true},
		{"OTHER", func(st SourceStats) int64 { return st.Otherwise + st.Discarded + st.Drained }, true},
	}, func(c column) bool { return !c.shown })

	fmt.Fprint(w, "SOURCE\t")
	for _, c := range columns {
		fmt.Fprintf(w, "%s\t", c.title)
	}
	fmt.Fprintln(w, "OLDEST")
	for _, st := range s.Sources {
		fmt.Fprintf(w, "%s\t", printable(st.Name))
		for _, c := range columns {
			fmt.Fprintf(w, "%d\t", c.of(st))
		}
		oldest := "-"
		if st.Oldest > 0 {
			oldest = st.Oldest.Round(time.Millisecond).String()
		}
		fmt.Fprintln(w, oldest)
	}
}

// writePatterns has a column for the handlers on other goroutines only if there are some.
func (s Stats) writePatterns(w io.Writer) {
	running := slices.ContainsFunc(s.Patterns, func(st PatternStats) bool { return st.Running > 0 })
	fmt.Fprint(w, "\nPATTERN\tFIRED\t")
	if running {
		fmt.Fprint(w, "RUNNING\t")
	}
	fmt.Fprintln(w, "WAITS FOR")
	for _, st := range s.Patterns {
		fmt.Fprintf(w, "%s\t%d\t", printable(st.Name), st.Fired)
		if running {
			fmt.Fprintf(w, "%d\t", st.Running)
		}
		fmt.Fprintln(w, printable(st.lack()))
	}
}

func (st PatternStats) lack() string {
	var parts []string
	for _, slot := range st.Slots {
		if slot.Waiting < int64(slot.Need) {
			parts = append(parts, fmt.Sprintf("%s (%d of %d)", slot.Name, slot.Waiting, slot.Need))
		}
	}
	switch {
	case len(parts) > 0:
		return strings.Join(parts, ", ")
	case st.Running > 0:
		return "a handler to return, or values that go together"
	}
	return "values that go together"
}

// printable keeps a name within its cell of a table.
func printable(name string) string {
	if slices.ContainsFunc([]rune(name), func(r rune) bool { return !strconv.IsPrint(r) || r == utf8.RuneError }) {
		return strconv.Quote(name)
	}
	return name
}
