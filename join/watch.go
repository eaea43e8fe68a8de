package join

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
)

// An Event is what [Watch] reports.
type Event struct {
	Kind EventKind
	// Name is that of the pattern for Matched, and otherwise that of the source.
	Name string
	// Seqs has the value's sequence number, or those of a match in slot order.
	// The slice is valid only until the watching function returns.
	Seqs []uint64
}

// Watch calls fn for each arrival, match and removal: in order, on the goroutine
// that runs the selector or calls Drain, and before any handler gets the values.
// It is for metrics, and for keeping an outside record of what waits. Values taken
// over from another selector do not arrive again. Fn must not use the sources.
func Watch(fn func(Event)) Case {
	return observing("Watch", fn == nil, func(e Event, _ []ref) { fn(e) })
}

func observing(what string, missing bool, fn func(Event, []ref)) Case {
	return Case{setting: &setting{what, missing, func(s *Selector) {
		if s.watchers == nil {
			s.watchers = new(watchers)
		}
		s.watchers.fns = append(s.watchers.fns, fn)
	}}}
}

// watchers is the Watch and Trace cases of a selector, and room for one event.
type watchers struct {
	fns    []func(Event, []ref)
	values []ref
	seqs   []uint64
}

func (w *watchers) value(kind EventKind, in *input, c int32) {
	w.values = append(w.values[:0], ref{in, handle(c)})
	w.tell(kind, in.label())
}

func (w *watchers) match(p *pattern, match []handle) {
	w.values = w.values[:0]
	for i, in := range p.inputs {
		w.values = append(w.values, ref{in, match[i]})
	}
	w.tell(Matched, p.name)
}

func (w *watchers) tell(kind EventKind, name string) {
	w.seqs = w.seqs[:0]
	for _, r := range w.values {
		w.seqs = append(w.seqs, r.in.cells[cellOf(r.h)].seq)
	}
	for _, fn := range w.fns {
		fn(Event{kind, name, w.seqs}, w.values)
	}
}

// removal is a way to leave other than by a match.
type removal int

const (
	expired removal = iota
	evicted
	refused
	discarded
	drained
	removals
)

var removalKinds = [removals]EventKind{Expired, Evicted, Refused, Discarded, Drained}

// announce reports a removal that is about to happen.
func (in *input) announce(c int32, why removal) {
	if w := in.sel.watchers; w != nil {
		w.value(removalKinds[why], in, c)
	}
}
