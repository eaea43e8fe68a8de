package engine

// How a rule gets into an engine, and where it keeps its state. What it can then do is in
// hooks.go (with single values), take.go, tasks.go, time.go, pause.go and end.go.

import (
	"iter"
	"reflect"
	"slices"
	"time"

	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/scope"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/task"
)

// A Rule is the description of a rule. It never changes, and selectors may share it.
type Rule interface {
	// Subject returns the view that the rule is on.
	Subject() *store.View

	// Attach makes the rule's state for a new index, and hooks it in. It is called in the
	// order written, at each Start. That state is then rebuilt by the replay of the values
	// that wait, so resuming and panics need no code in the rule.
	Attach(in *Input)

	// Unrepeatable returns why another process, which has only the waiting values of a
	// logged source and the clocks, could not go on as this selector would; or else "".
	Unrepeatable(e *Engine, logged *store.Store) string
}

// HasRules reports whether any source has a rule. If not, nothing needs to hear of their ends.
func (e *Engine) HasRules() bool { return len(e.rules) > 0 }

// Rules yields the rules in the order written.
func (e *Engine) Rules() iter.Seq[Rule] {
	return func(yield func(Rule) bool) {
		for _, r := range e.rules {
			if !yield(r.Rule) {
				return
			}
		}
	}
}

// engineHooks is what rules have attached to the engine as a whole.
type engineHooks struct {
	scope         scope.Scope
	onStart       []func()
	work          [task.Count]*work
	worksWhenIdle bool

	ending   index.FIFO[*Input] // for task.End
	paused   int                // how many inputs are
	expected int                // see Expect

	// The values that a rule takes. One may be dismissed while others are being handed over.
	handed, dismissed single
	handedList        removal
}

// inputHooks is what rules have attached to one input.
type inputHooks struct {
	scope  scope.Scope
	covers []Cover
	traits Traits // those of all covers
	wall   clock.Clock

	eligible *[]bool // by cell, only for values that a rule may hold; nil until there is one

	pauses      store.Pauses
	paused      bool // by any of them
	onBound     func()
	onFull      []func()
	onEnd       []func() Handler
	delaysEnd   []func() bool
	endIsQueued bool // it is in engineHooks.ending
}

func (e *Engine) attachRules() {
	for _, r := range e.rules {
		r.in.needHooks()
		r.Attach(r.in)
	}
	for _, attach := range e.Attach {
		attach(e)
	}
	for _, start := range e.hooks.onStart {
		start()
	}
}

// OnStart calls start when all rules are attached, and no pattern has been searched.
func (e *Engine) OnStart(start func()) { e.hooks.onStart = append(e.hooks.onStart, start) }

func (in *Input) needHooks() {
	if in.e.hooks == nil {
		in.e.hooks = new(engineHooks)
	}
	if in.hooks == nil {
		in.hooks = &inputHooks{wall: in.e.wall.For(in.Store)}
	}
}

// A Cover is the part of a rule that has to do with the single values of a view.
type Cover struct {
	View   *store.View
	Traits Traits
	// Attach is called once for each class of values in the view, when the first of them
	// comes. Covers have their turns in the order written.
	Attach func(*Hooks)

	stamp func(Cell) time.Time // set instead of Attach by UseEventTime
}

// Traits are what the engine must know of a cover before it has seen a value.
type Traits uint8

// The traits.
const (
	// Takes says that it removes values, so the stats do not call their type unclaimed.
	Takes Traits = 1 << iota
	// Accepts says that it has a use for the values, as a slot has.
	Accepts
	// Fallback has it attached only to a class that no slot or cover accepts. Its screen
	// must take every value. Since none then waits, only checks and screens see them.
	Fallback
	// Eager has stored values admitted at once, and not when their turn comes to be
	// offered. It is for a rule under which a later value affects an earlier one.
	Eager
	// Checks says that it calls [Hooks.Check].
	Checks
	// Deadlines says that it may call [Hooks.SetDeadline].
	Deadlines
	// NoUserCode says that it calls no function of the user's as values come, wait and leave.
	NoUserCode
)

// Cover adds a cover to the input. Values outside its view pay only for the view's filters.
func (in *Input) Cover(c Cover) {
	in.hooks.covers = append(in.hooks.covers, c)
	in.hooks.traits |= c.Traits
}

// Has reports whether some cover of the input has a trait.
func (in *Input) Has(t Traits) bool { return in.hooks != nil && in.hooks.traits&t != 0 }

// isCovered reports whether a cover with some traits may have values of a dynamic type.
func (in *Input) isCovered(dynamic reflect.Type, traits Traits) bool {
	return in.hooks != nil && slices.ContainsFunc(in.hooks.covers, func(c Cover) bool {
		return c.Traits&traits == traits && c.View.AllowsType(dynamic)
	})
}

// Scope returns the scope of the selector's index, or nil if it has no rule or Gather.
func (e *Engine) Scope() *scope.Scope {
	if e.hooks == nil {
		return nil
	}
	return &e.hooks.scope
}

// LastingScope returns the scope of the selector itself, which Start leaves as it is.
func (e *Engine) LastingScope() *scope.Scope { return &e.lasting }

// Scope returns the scope of an input, or nil if it has no rule or Gather.
func (in *Input) Scope() *scope.Scope {
	if in.hooks == nil {
		return nil
	}
	return &in.hooks.scope
}

// ScopeOf returns the scope of the class of an admitted value that a rule covers.
func (in *Input) ScopeOf(c Cell) *scope.Scope { return &in.classOf(c).hooks.scope }
