package join

import (
	"context"
	"log/slog"
)

// removal is what has happened to one value, short of a match.
type removal int

const (
	expired removal = iota
	evicted
	refused
	discarded
	drained
	removals
	arrived = removals
)

var removalNames = [...]string{"expired", "evicted", "otherwise", "discarded", "drained", arrived: "arrived"}

// An observer is told of each event just before it takes effect.
type observer func(what, name string, values []ref)

// Trace logs each arrival, match and removal to logger at [slog.LevelDebug],
// with names and sequence numbers but no payloads. The messages are "join:"
// followed by arrived, matched, expired, evicted, otherwise, discarded or
// drained. A selector without Trace does no work for it.
func Trace(logger *slog.Logger) Case { return trace("Trace", logger, false) }

// TraceValues is [Trace] with the payloads too.
func TraceValues(logger *slog.Logger) Case { return trace("TraceValues", logger, true) }

func trace(what string, logger *slog.Logger, payloads bool) Case {
	log := func(what, name string, values []ref) {
		ctx := context.Background()
		if !logger.Enabled(ctx, slog.LevelDebug) {
			return
		}
		seqs, vals := make([]uint64, len(values)), make([]any, len(values))
		for i, r := range values {
			if seqs[i] = r.in.cells[cellOf(r.h)].seq; payloads {
				vals[i] = r.in.values.at(cellOf(r.h))
			}
		}
		attrs := []slog.Attr{slog.String("source", name), slog.Uint64("seq", seqs[0]), slog.Any("value", vals[0])}
		if what == matched {
			attrs = []slog.Attr{slog.String("pattern", name), slog.Any("seqs", seqs), slog.Any("values", vals)}
		}
		if !payloads {
			attrs = attrs[:2]
		}
		logger.LogAttrs(ctx, slog.LevelDebug, "join: "+what, attrs...)
	}
	return Case{setting: &setting{what, logger == nil, func(s *Selector) { s.observers = append(s.observers, log) }}}
}

const matched = "matched"

// note counts and traces the removal of a value.
func (in *input) note(c int32, why removal) {
	if s := in.sel; len(s.observers) > 0 {
		s.observe(why, in, c)
	}
	in.removed[why].Add(1)
}

func (s *Selector) observe(what removal, in *input, c int32) {
	for _, o := range s.observers {
		o(removalNames[what], in.label(), []ref{{in, handle(c)}})
	}
}

func (s *Selector) observeMatch(p *pattern, match []handle) {
	values := make([]ref, len(match))
	for i, in := range p.inputs {
		values[i] = ref{in, match[i]}
	}
	for _, o := range s.observers {
		o(matched, p.label(), values)
	}
}
