package engine

// What a rule can do with the values of a class. An offer asks the checks, then the
// screens, then the holds, and only then the patterns.

import (
	"slices"
	"time"

	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/scope"
	"github.com/joinery/joinery/internal/task"
	"github.com/joinery/joinery/internal/watch"
)

// Hooks is what rules have attached to one class.
type Hooks struct {
	scope scope.Scope
	clock *clock.Clock
	stamp func(Cell) time.Time // nil on the wall clock

	trackers   [phases][]Tracker
	onLeave    [phases][]Tracker // those of each phase, and then those of the earlier ones
	checks     []func(Cell) bool
	screens    []Screen
	holds      []func(Cell) bool
	onArrival  []func(Cell) Handler
	deadline   func(Cell) (clock.Instant, bool)
	admitFirst bool
}

// Scope returns the scope of the class.
func (h *Hooks) Scope() *scope.Scope { return &h.scope }

// Clock returns the clock on which the values wait.
func (h *Hooks) Clock() *clock.Clock { return h.clock }

// A Phase is how far a value has got. The package's comment explains them.
type Phase int

// The phases.
const (
	Admitted Phase = iota
	Settled
	Eligible
	phases
)

// A Tracker keeps its own index of the values that are in some phase.
type Tracker interface {
	Add(Cell)
	Remove(Cell)
}

// Track tells t of each value that reaches a phase, and of each that then leaves it.
func (h *Hooks) Track(s Phase, t Tracker) { h.trackers[s] = append(h.trackers[s], t) }

// AdmitFirst has arrivals admitted before they are offered. Otherwise one that matches at
// once never is. A class with checks, screens or holds needs no such call.
func (h *Hooks) AdmitFirst() { h.admitFirst = true }

// OnArrival calls take for each new value as soon as it is admitted, before even the
// deadlines of others run. It returns nil, or what [Input.Hand] returns for the value.
func (h *Hooks) OnArrival(take func(Cell) Handler) { h.onArrival = append(h.onArrival, take) }

// Check asks gone about a value when it is offered, and again just before it is used. If
// that reports true the value is discarded, and the search goes on without it.
func (h *Hooks) Check(gone func(Cell) bool) { h.checks = append(h.checks, gone) }

// A Screen may take a value before the patterns see it, with [Input.Hand] or
// [Input.Dismiss]. A value that it lets pass may come again: it is offered anew if it is
// put off, kept or released, and by each selector that takes it over.
type Screen func(Cell) (h Handler, taken bool)

// Screen shows s each value that is offered and passes the checks.
func (h *Hooks) Screen(s Screen) { h.screens = append(h.screens, s) }

// HoldIf has a value settle without becoming eligible if held reports true when it is
// offered. The rule calls [Input.Release] when that may have changed.
func (h *Hooks) HoldIf(held func(Cell) bool) { h.holds = append(h.holds, held) }

// SetDeadline says when an admitted value will be taken away, on its clock, if it will be.
// The engine then keeps it from being used beyond that, even while its timer cannot run.
func (h *Hooks) SetDeadline(of func(Cell) (clock.Instant, bool)) { h.deadline = of }

// Hold makes a value ineligible, if it is eligible, until Release. Its class must have a HoldIf.
func (in *Input) Hold(c Cell) {
	eligible := &(*in.hooks.eligible)[c]
	if !*eligible {
		return
	}
	*eligible = false
	cls := in.classOf(c)
	cls.match.Remove(c)
	for _, t := range cls.hooks.trackers[Eligible] {
		t.Remove(c)
	}
}

// Release has a held value offered again, as the newest, if no rule holds it by then. One
// that has not settled is still to have its turn, so nothing is done for it.
func (in *Input) Release(c Cell) {
	if in.Seq[c] <= in.classOf(c).settled {
		in.e.needBacklog().released.Push(in.Ref(c))
		in.e.Ask(task.Offer)
	}
}

// isHeld asks the rules that may hold a value.
func (h *Hooks) isHeld(c Cell) bool {
	for _, held := range h.holds {
		if held(c) {
			return true
		}
	}
	return false
}

// setEligible notes the phase of a value whose class has a HoldIf. In any other class
// every settled value is eligible.
func (in *Input) setEligible(c Cell, eligible bool) {
	if in.hooks.eligible == nil {
		in.hooks.eligible = index.Array[bool](in.Pool())
	}
	*index.At(in.hooks.eligible, c) = eligible
}

// DismissIfGone asks the checks about a value that is about to be used, and reports whether
// it was discarded.
func (in *Input) DismissIfGone(c Cell) bool {
	if in.hooks == nil || c == in.Next { // a value with checks is admitted, and so not staged
		return false
	}
	h := in.classOf(c).hooks
	if h == nil || len(h.checks) == 0 {
		return false
	}
	e := in.e
	blamed := e.blamed
	e.blamed = Value{in, c}
	gone := slices.ContainsFunc(h.checks, func(gone func(Cell) bool) bool { return gone(c) })
	e.blamed = blamed
	if gone {
		in.Dismiss(watch.Discarded, c)
	}
	return gone
}
