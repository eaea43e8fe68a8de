package join

import (
	"context"
	"log/slog"
	"slices"

	"github.com/joinery/joinery/internal/watch"
)

// Trace logs each arrival, match and removal to logger at [slog.LevelDebug],
// with names and sequence numbers but no payloads. A message is "join:" and an
// [EventKind]. A selector without Trace does no work for it.
func Trace(logger *slog.Logger) Case { return trace("Trace", logger, false) }

// TraceValues is [Trace] with the payloads too.
func TraceValues(logger *slog.Logger) Case { return trace("TraceValues", logger, true) }

func trace(what string, logger *slog.Logger, payloads bool) Case {
	return observing(what, logger == nil, func(e *Event, raw *watch.Event) {
		ctx := context.Background()
		if !logger.Enabled(ctx, slog.LevelDebug) {
			return
		}
		// The logger may keep its attributes, so the slices are copied.
		attrs := []slog.Attr{slog.String("source", e.Name), slog.Any("seqs", slices.Clone(e.Seqs))}
		single := e.Kind != Matched && e.Kind != Batched
		if single {
			attrs[1] = slog.Uint64("seq", e.Seqs[0])
		} else if e.Kind == Matched {
			attrs[0].Key = "pattern"
		}
		if len(e.Kept) > 0 {
			attrs = append(attrs, slog.Any("kept", slices.Clone(e.Kept)))
		}
		if payloads && single {
			attrs = append(attrs, slog.Any("value", boxed(raw.Values)[0]))
		} else if payloads {
			attrs = append(attrs, slog.Any("values", boxed(raw.Values)))
		}
		if payloads && len(e.Kept) > 0 {
			attrs = append(attrs, slog.Any("keptValues", boxed(raw.Kept)))
		}
		logger.LogAttrs(ctx, slog.LevelDebug, "join: "+string(e.Kind), attrs...)
	})
}

func boxed(values []watch.Value) []any {
	payloads := make([]any, len(values))
	for i, v := range values {
		payloads[i] = v.Store.Boxed(v.Cell)
	}
	return payloads
}
