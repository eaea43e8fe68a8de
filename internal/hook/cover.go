package hook

import (
	"reflect"
	"slices"
	"time"

	"github.com/joinery/joinery/internal/match"
	"github.com/joinery/joinery/internal/store"
)

// A Cover is the part of a rule that has to do with the single values of a view.
type Cover[H comparable] struct {
	View   *store.View
	Slot   *match.Binding // unless nil, it covers only the values that this slot of the view accepts
	Traits Traits
	// Attach is called once for each class of values in the view, when the first of them
	// comes. Covers have their turns in the order written.
	Attach func(*Set[H])

	// Stamp, set instead of Attach, has the values wait on the event clock, which their input must
	// have joined. Of several for one value, the first counts.
	Stamp func(Cell) time.Time
}

// Traits are what the engine must know of a cover before it has seen a value.
type Traits uint16

// The traits.
const (
	// Takes says that it removes values, so the stats do not call their type unclaimed.
	Takes Traits = 1 << iota
	// Accepts says that it has a use for the values, as a slot has.
	Accepts
	// Fallback has it attached only to a class that no slot or cover accepts. Its screen
	// must take every value. Since none then waits, only that and the checks see them.
	Fallback
	// Eager has stored values admitted at once, and not when their turn comes to be
	// offered. It is for a rule under which a later value affects an earlier one.
	Eager
	// Collects says that it sets one timer for several values, which must not run before they are
	// all there. So it calls [Set.TrackFromStart], and in event time what follows from a handler is
	// offered before the next deadline runs, however far the clock has jumped.
	Collects
	// Checks says that it calls [Set.Check].
	Checks
	// Holds says that it may call [Set.HoldIf].
	Holds
	// Withholds says that it calls [Set.ScreenLast].
	Withholds
	// Changes says that it may make a value that is offered part of one that waits.
	Changes
	// Deadlines says that it may call [Set.SetDeadline].
	Deadlines
	// NoUserCode says that it calls no function of the user's as values come, wait and leave.
	NoUserCode
)

// Covers are some of those of one source, in the order written.
type Covers[H comparable] []Cover[H]

// For returns those of a class, whose values suit some slots, have a dynamic type and pass some filters.
func (cs Covers[H]) For(slots []*match.Binding, dynamic reflect.Type, passes func(*store.Filter) bool) (own Covers[H]) {
	for _, c := range cs {
		if slices.Contains(slots, c.Slot) || c.Slot == nil && c.View.AllowsType(dynamic) && passes(c.View.Filter) {
			own = append(own, c)
		}
	}
	return own
}

// TypeTest returns that of one of their views, or nil if none has one.
func (cs Covers[H]) TypeTest() store.TypeTest {
	for _, c := range cs {
		if c.View.Test != nil {
			return c.View.Test
		}
	}
	return nil
}

// CallUser reports whether any lacks the trait NoUserCode.
func (cs Covers[H]) CallUser() bool {
	return slices.ContainsFunc(cs, func(c Cover[H]) bool { return c.Traits&NoUserCode == 0 })
}

// Attach lets them hook into a new class, whose values wait on one of two clocks. Which that is,
// and whether anything accepts the values, do not depend on the order of the rules.
func (cs Covers[H]) Attach(suitsSlot bool, in *Input[H]) *Set[H] {
	s := &Set[H]{clock: &in.Wall}
	if i := slices.IndexFunc(cs, func(c Cover[H]) bool { return c.Stamp != nil }); i >= 0 {
		s.Stamp, s.clock = cs[i].Stamp, &in.Stamps.Clock
	}
	for _, c := range cs {
		s.traits |= c.Traits
	}
	for _, c := range cs {
		if c.Attach != nil && c.Traits&Fallback == 0 {
			c.Attach(s)
		}
	}
	if i := cs.firstWith(Fallback); i >= 0 && !suitsSlot && cs.firstWith(Accepts) < 0 {
		// No value will wait, so the other hooks would only cost time.
		s = &Set[H]{clock: s.clock, Stamp: s.Stamp, Checks: s.Checks, fallsBack: true}
		cs[i].Attach(s)
		return s
	}
	var earlier []Tracker
	for phase, own := range s.Trackers[:Withheld] {
		earlier = append(slices.Clip(own), earlier...)
		s.OnLeave[phase] = earlier
	}
	if s.Resumer != nil {
		s.OnLeave[Resumed] = append([]Tracker{s.Resumer}, s.OnLeave[Admitted]...)
	}
	if s.LastScreen != nil {
		s.listWithheld(&in.withholding)
	}
	return s
}

// firstWith returns the index of the first that has a trait, or -1.
func (cs Covers[H]) firstWith(t Traits) int {
	return slices.IndexFunc(cs, func(c Cover[H]) bool { return c.Traits&t != 0 })
}
