package join_test

// What the model tells the outside: events, figures, and why a call has returned.

import (
	"fmt"
	"slices"
	"time"

	"github.com/joinery/joinery/join"
)

// A watching is a kind of case by which a selector reports its events.
type watching int

const (
	byWatch watching = iota
	byTrace
	byTraceValues
)

// A tally is all that a selector remembers while another has its sources.
type tally struct {
	closedRan [allSources]int
	sources   [allSources]join.SourceStats // the counters only
	fired     [modelPatterns]int64
}

func eventLine(watcher int, e join.Event, values, kept []item) string {
	return fmt.Sprint("watcher ", watcher, e, labels(values), labels(kept))
}

// report counts values of one source that arrive, or leave other than by a match.
func (m *model) report(kind join.EventKind, vs ...item) {
	s := &m.tally.sources[vs[0].source]
	switch n := int64(len(vs)); kind {
	case join.Arrived:
		s.Received += n
	case join.Expired:
		s.Expired += n
	case join.Evicted:
		s.Evicted += n
	case join.Refused:
		s.Otherwise += n
	case join.Discarded:
		s.Discarded += n
	case join.Drained:
		s.Drained += n
	case join.Sent:
		s.Sent += n
	case join.Batched:
		s.Batched += n
	case join.Merged:
		s.Merged += n
	}
	m.event(kind, fmt.Sprint(vs[0].source), vs, nil)
}

func (m *model) event(kind join.EventKind, name string, values, kept []item) {
	if len(m.watchers) == 0 {
		return
	}
	e := join.Event{Kind: kind, Name: name}
	for _, v := range values {
		e.Seqs = append(e.Seqs, m.age[v.id])
	}
	for _, v := range kept {
		e.Kept = append(e.Kept, m.age[v.id])
	}
	var lines []string
	for i, how := range m.watchers {
		if how == byTraceValues {
			lines = append(lines, eventLine(i, e, m.allMerged(values), m.allMerged(kept)))
		} else {
			lines = append(lines, eventLine(i, e, nil, nil))
		}
	}
	// Each hears of the event once, and the manual does not say which does first.
	for len(lines) > 0 {
		next := lines[0]
		if len(m.log) > 0 && slices.Contains(lines, m.log[0]) {
			next = m.log[0]
		}
		m.write(next)
		lines = without(lines, next)
	}
}

func (m *model) hasClock(now time.Time) bool {
	if m.clock == unstarted {
		return now.IsZero()
	}
	return now.Equal(stampTime(m.clock))
}

// ending returns the error of a selector with nothing left to do, or nil if it would block.
func (m *model) ending() error {
	if len(m.running) > 0 {
		return nil
	}
	stalled := false
	for i, f := range m.feeds {
		paused := m.atLimit(i) || m.rules[i].while && m.shut
		if f.open && !paused || len(m.sendable(i)) > 0 {
			return nil
		}
		stalled = stalled || paused && !f.ended()
	}
	switch {
	case !stalled:
		return join.ErrClosed
	case len(m.deadlines(false)) == 0:
		return join.ErrStalled
	}
	return nil
}

// contents returns what Peek and Drain see of a source.
func (m *model) contents(source int) []item {
	return slices.Concat(m.waitingIn(source), m.feeds[source].queue)
}

func (m *model) waitingIn(source int) []item {
	return only(m.waiting, func(v item) bool { return v.source == source })
}
