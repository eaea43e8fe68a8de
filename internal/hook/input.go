package hook

import (
	"reflect"
	"slices"

	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/scope"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/task"
)

// An Input is what rules have attached to one source as a whole. As with a [Set], only the engine
// uses its fields. It is nil for a source with no rule, for which the questions can still be asked.
type Input[H any] struct {
	scope     scope.Scope
	traits    Traits // those of all covers
	delaysEnd []func() bool
	mayDelay  []func() bool
	crowded   []func()

	Covers   Covers[H]
	Wall     clock.Clock
	Pauses   store.Pauses
	IsPaused bool // by any of them
	AtBound  func()
	WhenFull []func()
	AtEnd    []task.Work[H]
}

// Scope returns the scope of the source, or nil.
func (in *Input[H]) Scope() *scope.Scope {
	if in == nil {
		return nil
	}
	return &in.scope
}

// Cover adds a cover. Values outside its view pay only for the view's filters.
func (in *Input[H]) Cover(c Cover[H]) {
	in.Covers = append(in.Covers, c)
	in.traits |= c.Traits
}

// Has reports whether some cover has a trait.
func (in *Input[H]) Has(t Traits) bool { return in != nil && in.traits&t != 0 }

// IsCovered reports whether a cover with some traits may have values of a dynamic type.
func (in *Input[H]) IsCovered(dynamic reflect.Type, traits Traits) bool {
	return in != nil && slices.ContainsFunc(in.Covers, func(c Cover[H]) bool {
		return c.Traits&traits == traits && c.View.AllowsType(dynamic)
	})
}

// Paused reports whether any pause is on.
func (in *Input[H]) Paused() bool { return in != nil && in.IsPaused }

// RetryPauses has each pause that is on look at its condition again.
func (in *Input[H]) RetryPauses() {
	if in.Paused() {
		in.Pauses.Retry()
	}
}

// HasOwnBound reports whether a rule has replaced the default bound.
func (in *Input[H]) HasOwnBound() bool { return in != nil && in.AtBound != nil }

// OnFull calls tell when the source is full, and a value has just settled or left.
func (in *Input[H]) OnFull(tell func()) { in.WhenFull = append(in.WhenFull, tell) }

// OnCrowded calls makeRoom when a sender has found the source, an actor's mailbox, at its capacity.
func (in *Input[H]) OnCrowded(makeRoom func()) { in.crowded = append(in.crowded, makeRoom) }

// TellCrowded calls those functions.
func (in *Input[H]) TellCrowded() {
	for i := 0; in != nil && i < len(in.crowded); i++ {
		in.crowded[i]()
	}
}

// OnEnd calls next once the source has ended, until it does nothing. It is called again
// after each Input.MayEnd.
func (in *Input[H]) OnEnd(next task.Work[H]) { in.AtEnd = append(in.AtEnd, next) }

// DelayEnd keeps the source from being Finished while owes reports that a rule has yet to
// pass on some of its values. The rule calls Input.MayEnd when it no longer has.
func (in *Input[H]) DelayEnd(owes func() bool) { in.delaysEnd = append(in.delaysEnd, owes) }

// DelayEndWhileHeld is DelayEnd for values that another rule holds, and may never release.
func (in *Input[H]) DelayEndWhileHeld(owes func() bool) { in.mayDelay = append(in.mayDelay, owes) }

// Finished reports whether no rule delays the end of the source. If the selector is about to end,
// nothing is left that could release a held value, and so those do not count.
func (in *Input[H]) Finished(aboutToEnd bool) bool {
	holds := func(owes func() bool) bool { return owes() }
	return !slices.ContainsFunc(in.delaysEnd, holds) && (aboutToEnd || !slices.ContainsFunc(in.mayDelay, holds))
}
