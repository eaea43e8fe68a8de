package join

import (
	"time"

	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/rules"
	"github.com/joinery/joinery/matchers"
)

// A Case is a pattern with its handler, a rule or a setting, to pass to [Select]
// or [New]. It is immutable, and may be used in any number of selectors.
type Case struct {
	name    string
	shape   *shape
	rule    *rule
	setting *setting

	concurrency *concurrency
}

// Named returns the same case with a name for errors, statistics and traces.
func (c Case) Named(name string) Case {
	c.name = name
	return c
}

type setting struct {
	what    string
	missing bool // its argument is nil
	apply   func(*engine.Settings)
}

// Using chooses the matcher for all patterns; of several, the last counts. By
// default, patterns that need no search have a table of their own, and the others
// use [matchers.Indexed]. A value that only one-slot patterns accept fires the first
// of them, and reaches no matcher. Of the matchers in that package only Indexed looks
// keys up, so the others are slow when many values wait.
func Using(m matchers.Factory) Case {
	return Case{setting: &setting{"Using", m == nil, func(s *engine.Settings) { s.Factory = m }}}
}

// ClockFrom starts the event clock at t, unless the sources have already taken it
// further. It restores what [Selector.Clock] returned in another process.
func ClockFrom(t time.Time) Case {
	return Case{setting: &setting{"ClockFrom", false, func(s *engine.Settings) { s.ClockFrom = &t }}}
}

// CatchUp keeps a slow handler from making a request time out whose response came
// in time. Before a wall deadline runs, the selector first receives what its inputs
// have at that moment, and those values may still match overdue ones.
//
// One such pass serves all the deadlines that were due at its start, and obeys
// [Source.Limit] and [Source.While]. So a deadline is late by a bounded amount of
// work, and cannot be starved.
func CatchUp() Case {
	return Case{setting: &setting{"CatchUp", false, func(s *engine.Settings) { s.Attach = append(s.Attach, rules.CatchUp) }}}
}
