package join

import (
	"context"
	"log/slog"
)

// Trace logs each arrival, match and removal to logger at [slog.LevelDebug],
// with names and sequence numbers but no payloads. A message is "join:" and an
// [EventKind]. A selector without Trace does no work for it.
func Trace(logger *slog.Logger) Case { return trace("Trace", logger, false) }

// TraceValues is [Trace] with the payloads too.
func TraceValues(logger *slog.Logger) Case { return trace("TraceValues", logger, true) }

func trace(what string, logger *slog.Logger, payloads bool) Case {
	return observing(what, logger == nil, func(e Event, values []ref) {
		ctx := context.Background()
		if !logger.Enabled(ctx, slog.LevelDebug) {
			return
		}
		vals := make([]any, len(values))
		for i := 0; payloads && i < len(values); i++ {
			vals[i] = values[i].in.values.at(cellOf(values[i].h))
		}
		attrs := []slog.Attr{slog.String("source", e.Name), slog.Uint64("seq", e.Seqs[0]), slog.Any("value", vals[0])}
		if e.Kind == Matched { // the logger may keep its attributes
			seqs := append([]uint64(nil), e.Seqs...)
			attrs = []slog.Attr{slog.String("pattern", e.Name), slog.Any("seqs", seqs), slog.Any("values", vals)}
		}
		if !payloads {
			attrs = attrs[:2]
		}
		logger.LogAttrs(ctx, slog.LevelDebug, "join: "+string(e.Kind), attrs...)
	})
}
