package join_test

// How a player hears of events. They go into the same log as the handlers, so the model
// checks the order of the two as well.

import (
	"context"
	"log/slog"
	"strings"

	"github.com/joinery/joinery/join"
)

func (p *player) watcher(number int, how watching) join.Case {
	switch how {
	case byWatch:
		return join.Watch(func(e join.Event) { p.mayPanicToo(); p.write(eventLine(number, e, nil, nil)) })
	case byTrace:
		return join.Trace(slog.New(traceReader{player: p, number: number}))
	case byTraceValues:
		return join.TraceValues(slog.New(traceReader{player: p, number: number}))
	}
	return join.NoSetting
}

// A traceReader turns the records of Trace back into events.
type traceReader struct {
	slog.Handler // for the methods that Trace does not call
	player       *player
	number       int
}

func (traceReader) Enabled(context.Context, slog.Level) bool { return true }

func (t traceReader) Handle(_ context.Context, r slog.Record) error {
	e := join.Event{Kind: join.EventKind(strings.TrimPrefix(r.Message, "join: "))}
	var values, kept []item
	for a := range r.Attrs {
		switch v := a.Value.Any(); a.Key {
		case "source", "pattern":
			e.Name = v.(string)
		case "seq":
			e.Seqs = []uint64{v.(uint64)}
		case "seqs":
			e.Seqs = v.([]uint64)
		case "kept":
			e.Kept = v.([]uint64)
		case "value":
			values = unbox([]any{v})
		case "values":
			values = unbox(v.([]any))
		case "keptValues":
			kept = unbox(v.([]any))
		}
	}
	t.player.write(eventLine(t.number, e, values, kept))
	return nil
}

func unbox(boxed []any) (vs []item) {
	for _, v := range boxed {
		switch v := v.(type) {
		case twin:
			vs = append(vs, item(v))
		case struct{}:
			vs = append(vs, anonymous(v)...)
		default:
			vs = append(vs, v.(item))
		}
	}
	return vs
}
