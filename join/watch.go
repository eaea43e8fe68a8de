package join

import (
	"fmt"

	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/watch"
)

// An EventKind is something that happens to values in a selector.
type EventKind string

// A value first arrives. Each of the other kinds is a way to leave.
const (
	Arrived   EventKind = "arrived"
	Matched   EventKind = "matched"
	Expired   EventKind = "expired"
	Evicted   EventKind = "evicted"
	Refused   EventKind = "otherwise" // handed to an Otherwise rule
	Discarded EventKind = "discarded"
	Drained   EventKind = "drained"
	Sent      EventKind = "sent"
	Batched   EventKind = "batched" // handed to a Group, Batch or Debounce rule
	Merged    EventKind = "merged"  // an arrival, which a Merge rule has made part of a waiting value
)

var eventKinds = [watch.Kinds]EventKind{
	watch.Arrived: Arrived, watch.Matched: Matched, watch.Expired: Expired,
	watch.Evicted: Evicted, watch.Refused: Refused, watch.Discarded: Discarded,
	watch.Drained: Drained, watch.Sent: Sent, watch.Batched: Batched, watch.Merged: Merged,
}

// An Event is what [Watch] reports. Its slices are valid only until the watching
// function returns.
type Event struct {
	Kind EventKind
	// Name is that of the pattern for Matched, and otherwise that of the source.
	Name string
	// Seqs has the sequence numbers of the values that arrive or leave: one, those of
	// a group, or those of a match in slot order with the gathered ones last.
	Seqs []uint64
	// Kept has those of the values of a match that stay, in the same order.
	Kept []uint64
}

// String leaves out Kept if it is empty.
func (e Event) String() string {
	if len(e.Kept) == 0 {
		return fmt.Sprintf("{%s %s %v}", e.Kind, e.Name, e.Seqs)
	}
	return fmt.Sprintf("{%s %s %v %v}", e.Kind, e.Name, e.Seqs, e.Kept)
}

// Watch calls fn for each arrival, match and removal: in order, one at a time, on the
// goroutine that runs the selector or calls Drain or PutNow, and before any handler
// gets the values. It is for metrics, and for keeping an outside record of what waits.
// Values taken over from another selector do not arrive again, while those that PutNow
// added when no selector had their source arrive at the start of the next call. Fn must not
// use the sources.
func Watch(fn func(Event)) Case {
	return observing("Watch", fn == nil, func(e *Event, _ *watch.Event) { fn(*e) })
}

func observing(what string, missing bool, fn func(*Event, *watch.Event)) Case {
	return Case{setting: &setting{what, missing, func(s *engine.Settings) {
		if s.Watcher == nil {
			s.Watcher = new(watchers)
		}
		w := s.Watcher.(*watchers)
		w.fns = append(w.fns, fn)
	}}}
}

// watchers is the Watch and Trace cases of a selector, and one event to fill in.
type watchers struct {
	fns   []func(*Event, *watch.Event)
	event Event
	kept  []uint64 // the array behind event.Kept, which is nil if it is empty
}

func (w *watchers) Tell(raw *watch.Event) {
	e := &w.event
	e.Kind, e.Name = eventKinds[raw.Kind], raw.Name
	e.Seqs, e.Kept = appendSeqs(e.Seqs[:0], raw.Values), nil
	if len(raw.Kept) > 0 {
		w.kept = appendSeqs(w.kept[:0], raw.Kept)
		e.Kept = w.kept
	}
	for _, fn := range w.fns {
		fn(e, raw)
	}
}

func appendSeqs(seqs []uint64, values []watch.Value) []uint64 {
	for _, v := range values {
		seqs = append(seqs, v.Seq())
	}
	return seqs
}
