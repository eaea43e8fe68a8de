package rules

import (
	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/scope"
	"github.com/joinery/joinery/internal/task"
)

// Closed describes Source.Closed.
type Closed struct {
	On
	repeatable
	Handler engine.Handler // it takes no value, and so must not call Consume
}

// closers is the Closed rules of one input, in the order written.
type closers struct {
	in       *engine.Input
	handlers []engine.Handler
	runs     *closedRuns
}

// closedRuns counts the rules that have run for each input. A rule runs once for a
// selector, however often its index is built, so this is in the lasting scope.
type closedRuns struct{ byInput map[*engine.Input]int }

// Attach implements engine.Rule.
func (r *Closed) Attach(in *engine.Input) {
	cs := scope.Shared(in.Scope(), func(cs *closers) {
		cs.in = in
		cs.runs = scope.Shared(in.Engine().LastingScope(), func(runs *closedRuns) {
			runs.byInput = map[*engine.Input]int{}
		})
		in.OnEnd(func() (engine.Handler, bool) { return cs.next(false), false })
		in.Engine().OnStart(func() {
			if in.Has(hook.Holds) {
				in.Engine().On(task.Finish, cs.last)
			}
		})
	})
	cs.handlers = append(cs.handlers, r.Handler)
}

// next returns the handler of the next rule that has not run. It waits for the rules that
// have values to pass on, so that a handler may close what they are passed to.
func (cs *closers) next(aboutToEnd bool) engine.Handler {
	done := cs.runs.byInput[cs.in]
	if done == len(cs.handlers) || !cs.in.Finished(aboutToEnd) {
		return nil
	}
	cs.runs.byInput[cs.in]++
	cs.in.Engine().Publish() // the handler may ask for the stats
	return cs.handlers[done]
}

// last is for rules that have waited in vain for a held value. Whoever reads what they close
// would otherwise wait for good.
func (cs *closers) last() (h engine.Handler, progress bool) {
	if !cs.in.EndSeen() {
		return nil, false
	}
	return cs.next(true), false
}
