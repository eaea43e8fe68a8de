// Package hook has what a rule can attach to a source, and to the values of a class, for the
// engine to call. An offer asks the screens, then the checks, then the holds, then the last
// screen, and only then the patterns.
//
// Its type parameter H is engine.Handler, which it cannot name.
package hook

import (
	"slices"
	"time"

	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/scope"
	"github.com/joinery/joinery/internal/store"
)

// A Cell is the place of a value in its store.
type Cell = index.Cell

// A Phase is how far a value has got. The comment of package engine explains them.
type Phase int8

// The phases.
const (
	Stored Phase = iota - 1 // it waits, and the index has yet to hear of it
	Admitted
	Resumed
	Settled
	Eligible
	Withheld // it is settled, and a rule keeps it from the patterns and from TrackAvailable
	phases
)

// A Tracker keeps its own index of the values that are in some phase.
type Tracker interface {
	Add(Cell)
	Remove(Cell)
}

// A Resumer is a tracker of settled values that can be told of one early.
type Resumer interface {
	Tracker
	// Resume is given a value that an earlier selector has offered, and whose wait has begun. If it reports
	// that it now tracks the value, Remove is called for that even if it leaves before Add.
	Resume(Cell) (tracked bool)
}

// A Holder says whether a value must wait without being eligible.
type Holder interface{ Holds(Cell) bool }

// A Set is what rules have attached to one class. Rules call its methods, and only the engine
// reads its fields.
type Set[H comparable] struct {
	scope     scope.Scope
	clock     *clock.Clock
	fallsBack bool   // a cover with the trait Fallback takes all the values
	traits    Traits // those of all its covers
	available []Tracker
	changes   []func(Cell)

	admitsFirst bool

	Stamp      func(Cell) time.Time // nil on the wall clock
	Trackers   [phases][]Tracker
	OnLeave    [phases][]Tracker // those of each phase, and then those of the earlier ones
	Resumer    Resumer
	Checks     []func(Cell) bool
	Screens    []func(Cell) (H, bool)
	Holds      []Holder
	LastScreen func(Cell) (H, bool)
	Arrivals   []func(Cell) H
	Deadline   func(Cell) (clock.Instant, bool)
}

// Scope returns the scope of the class.
func (s *Set[H]) Scope() *scope.Scope { return &s.scope }

// Clock returns the clock on which the values wait.
func (s *Set[H]) Clock() *clock.Clock { return s.clock }

// Has reports whether some cover of the class has a trait.
func (s *Set[H]) Has(t Traits) bool { return s.traits&t != 0 }

// Track tells t of each value that reaches a phase, and of each that then leaves it.
func (s *Set[H]) Track(p Phase, t Tracker) { s.Trackers[p] = append(s.Trackers[p], t) }

// TrackFromStart is TrackAvailable. The values that an earlier selector has offered go to Resume
// before any deadline runs, so that the rule can set the timers that it had there. A class can have one.
func (s *Set[H]) TrackFromStart(t Resumer) {
	s.TrackAvailable(t)
	s.Resumer = t
}

// AdmitFirst has arrivals admitted before they are offered. Otherwise one that matches at
// once never is. Check, Screen, HoldIf and ScreenLast imply it.
func (s *Set[H]) AdmitFirst() { s.admitsFirst = true }

// OnArrival calls take for each new value as soon as it is admitted, before even the
// deadlines of others run. It returns nil, or what Input.Hand returns for the value.
func (s *Set[H]) OnArrival(take func(Cell) H) { s.Arrivals = append(s.Arrivals, take) }

// Check asks gone about a value when it is offered, and again just before it is used. If
// that reports true the value is discarded, and the search goes on without it.
func (s *Set[H]) Check(gone func(Cell) bool) { s.Checks = append(s.Checks, gone) }

// Screen shows screen each value that is offered. It may take the value before the
// checks and the patterns see it, with Input.Hand or Input.Dismiss. One that it lets pass may come
// again: it is offered anew if it is put off, kept or released, and by each selector that takes it over.
func (s *Set[H]) Screen(screen func(Cell) (h H, taken bool)) {
	s.AdmitFirst()
	s.Screens = append(s.Screens, screen)
}

// ScreenFirst is Screen, before all others. An arrival may still be staged, so that one which it dismisses costs little.
func (s *Set[H]) ScreenFirst(screen func(Cell) (h H, taken bool)) {
	s.Screens = slices.Insert(s.Screens, 0, screen)
}

// ScreenLast shows screen each value that is about to meet the patterns, also after Input.Release. It may
// stop one with Input.Withhold or Input.OfferAgain. A class can have one.
func (s *Set[H]) ScreenLast(screen func(Cell) (h H, stopped bool)) { s.LastScreen = screen }

// OnChange calls changed when a rule has put another value in the place of a settled one.
func (s *Set[H]) OnChange(changed func(Cell)) { s.changes = append(s.changes, changed) }

// TellChanged calls those functions.
func (s *Set[H]) TellChanged(c Cell) {
	for _, changed := range s.changes {
		changed(c)
	}
}

// HoldIf has a value settle without becoming eligible if h holds it when it is
// offered. The rule calls Input.Release when that may have changed.
func (s *Set[H]) HoldIf(h Holder) { s.Holds = append(s.Holds, h) }

// SetDeadline says when an admitted value will be taken away, on its clock, if it will be.
// The engine then keeps it from being used beyond that, even while its timer cannot run.
func (s *Set[H]) SetDeadline(of func(Cell) (clock.Instant, bool)) { s.Deadline = of }

// deadlineOf asks that function, if there is one. The set may be nil.
func (s *Set[H]) deadlineOf(c Cell) (at clock.Instant, has bool) {
	if s == nil || s.Deadline == nil {
		return at, false
	}
	return s.Deadline(c)
}

// IsOverdue reports whether an admitted value is past its deadline. The set may be nil.
func (s *Set[H]) IsOverdue(c Cell) bool {
	at, has := s.deadlineOf(c)
	return has && (s.clock.Reached(at) || s.HasNoSpan(c))
}

// HasNoSpan reports whether an admitted value has a stamp at or after its own deadline. It is then
// overdue however far behind the event clock is.
func (s *Set[H]) HasNoSpan(c Cell) bool {
	span := s.SpanOf(c)
	return !span.Stamp.Before(span.End)
}

// SpanOf returns the span of an admitted value. The set may be nil.
func (s *Set[H]) SpanOf(c Cell) clock.Span {
	span := clock.Always
	if s == nil || s.Stamp == nil {
		return span
	}
	span.Stamp = s.clock.Noted(c)
	if at, has := s.deadlineOf(c); has {
		span.End = at
	}
	return span
}

// Arrive shows a new value to the hooks of OnArrival, and returns the handler of one that takes it.
// The set may be nil.
func (s *Set[H]) Arrive(c Cell) (h H) {
	var none H
	for i := 0; s != nil && i < len(s.Arrivals) && h == none; i++ {
		h = s.Arrivals[i](c)
	}
	return h
}

// ReachesFallback reports whether a fallback will take a value, which it never does if the stamp panics.
func (s *Set[H]) ReachesFallback(c Cell) bool {
	return s != nil && s.fallsBack && (s.Stamp == nil || store.Survives(func() { s.Stamp(c) }))
}

// IsHeld asks the rules that may hold a value.
func (s *Set[H]) IsHeld(c Cell) bool {
	for _, h := range s.Holds {
		if h.Holds(c) {
			return true
		}
	}
	return false
}
