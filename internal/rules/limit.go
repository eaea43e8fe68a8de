package rules

import (
	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/scope"
	"github.com/joinery/joinery/internal/store"
)

// Limit describes Source.Limit. It stops the channel, or the queue of a source that has none.
// The rules that can make room again are told by the engine that the input is full.
type Limit struct {
	On
	repeatable
	N int
}

// A limit is the lowest Limit of one input.
type limit struct {
	in    *engine.Input
	n     int
	pause store.Pause
}

// Attach implements engine.Rule.
func (r *Limit) Attach(in *engine.Input) {
	l := scope.Shared(in.Scope(), func(l *limit) {
		*l = limit{in: in, n: r.N, pause: store.Pause{Full: true, Reason: l.reason}}
		l.pause.Queue = in.Origin == store.Mailbox || in.Origin == store.Values
		in.AddPause(&l.pause)
	})
	l.n = min(l.n, r.N)
	in.SetBound(l.n, l.check)
}

// check leaves a closed channel alone, which has no sender to block.
func (l *limit) check() { l.pause.Set((l.in.Open || l.pause.Queue) && l.in.Live >= l.n) }

// reason need not look at the wall clock: with a timer there, the selector has not stalled.
func (l *limit) reason() string {
	if _, inEventTime := l.in.Timed(); inEventTime {
		return "is at its Limit, which keeps event time from reaching their deadlines: raise the limit"
	}
	return "is at its Limit and nothing matches: add an Expire rule for those values or raise the limit"
}
