// Package rules has the rules of package join, one in each file and with all its state.
//
// A rule is a description that never changes, such as [Expire]; only [Concurrent] is made anew
// for each selector. Its Attach makes the state
// for one selector and hooks that into the engine, which knows no rule by name. A rule
// calls no other rule: they meet in the engine, in the order that package task fixes. The one
// exception is the importance of values, below.
//
// docs/architecture.md has the steps for adding one.
package rules

import (
	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/scope"
	"github.com/joinery/joinery/internal/store"
)

// A Cell is the place of a value in its store.
type Cell = engine.Cell

// On is the part that all rules have.
type On struct{ View *store.View }

// Subject implements engine.Rule.
func (on On) Subject() *store.View { return on.View }

// repeatable is embedded in a rule all of whose state follows from the values that wait, the
// times at which they began to, and the clocks.
type repeatable struct{}

// Unrepeatable implements engine.Rule.
func (repeatable) Unrepeatable(*engine.Engine, *store.Store) string { return "" }

// importances is how a rule that puts the values of a view in order of importance tells those
// that choose among them. It is in the scope of an input.
type importances struct{ all []importance }

type importance struct {
	view   *store.View
	before func(a, b Cell) bool
}

func addImportance(in *engine.Input, order importance) {
	shared := scope.Shared(in.Scope(), func(*importances) {})
	shared.all = append(shared.all, order)
}

// importanceOver returns the first order that covers all of a view, or nil.
func importanceOver(in *engine.Input, v *store.View) (before func(a, b Cell) bool) {
	if shared := scope.Find[importances](in.Scope()); shared != nil {
		for _, order := range shared.all {
			if v.Within(order.view) {
				return order.before
			}
		}
	}
	return nil
}

// A failure is a handler that ends the call with an error.
type failure struct{ err error }

// Run implements engine.Handler.
func (f *failure) Run(*engine.Engine) error { return f.err }
