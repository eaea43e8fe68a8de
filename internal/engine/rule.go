package engine

// How a rule gets into an engine, and where it keeps its state. What it can then do is in
// package hook, hooks.go, take.go, tasks.go, time.go and bound.go.

import (
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/scope"
	"github.com/joinery/joinery/internal/store"
)

// A Rule is the description of a rule. It never changes, and selectors may share it.
type Rule interface {
	// Subject returns the view that the rule is on.
	Subject() *store.View

	// Attach makes the rule's state for a new index, and hooks it in. It is called in the
	// order written, at each Start. That state is then rebuilt as the values that wait
	// are offered again, so resuming and panics need no code in the rule.
	Attach(in *Input)

	// Unrepeatable returns why another process, which has only the waiting values of a
	// logged source and the clocks, could not go on as this selector would; or else "".
	Unrepeatable(e *Engine, logged *store.Store) string
}

// HasRules reports whether any source has a rule. If not, nothing needs to hear of their ends.
func (e *Engine) HasRules() bool { return len(e.rules) > 0 }

// Rules yields the rules in the order written.
func (e *Engine) Rules(yield func(Rule) bool) {
	for _, r := range e.rules {
		if !yield(r.Rule) {
			return
		}
	}
}

// hooks is what rules have attached to the engine as a whole, and its own state that only they need.
type hooks struct {
	hook.Selector[Handler]

	unadmitted index.FIFO[Ref] // for task.Admit
	tookOver   bool            // task.TakeOver has run
	late       Ref             // the last value of OfferWithheld

	// The values that a rule takes. One may be dismissed while others are being handed over.
	handed, dismissed single
	handedList        removal
}

type inputHooks = hook.Input[Handler]

func (e *Engine) attachRules() {
	for _, r := range e.rules {
		r.in.NeedHooks()
		r.Attach(r.in)
	}
	for _, attach := range e.Attach {
		attach(e)
	}
	e.Attached()
}

// NeedHooks must be called before a rule hooks into another input than its own.
func (in *Input) NeedHooks() {
	if in.e.hooks == nil {
		in.e.hooks = new(hooks)
		in.e.Init(&in.e.todo, &in.e.wall)
	}
	if in.inputHooks == nil {
		in.inputHooks = in.e.Add(in.Store, in.source.Number, &in.full)
	}
}

// A Cover is the part of a rule that has to do with the single values of a view.
type Cover = hook.Cover[Handler]

// LastingScope returns the scope of the selector itself, which Start leaves as it is.
func (e *Engine) LastingScope() *scope.Scope { return &e.lasting }

// HooksOf returns those of the class of an admitted value, or nil if no rule covers it.
func (in *Input) HooksOf(c Cell) *Hooks { return in.classOf(c).hooks }
