package hook

import (
	"slices"
	"time"

	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/scope"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/task"
)

// A Selector is what rules have attached to a selector as a whole.
type Selector[H comparable] struct {
	Work task.Table[H]
	// WorksWhenIdle is set if there is work for a task that comes before blocking or ending.
	WorksWhenIdle bool

	todo      *task.Set
	wall      *clock.Wall
	watermark *clock.Watermark // nil until an input has stamps
	scope     scope.Scope
	inputs    []*Input[H]
	onStart   []func()

	ending   index.FIFO[*Input[H]] // for task.End
	paused   int                   // how many inputs are
	expected int                   // see Expect
}

// Init readies a zero Selector, for an engine's tasks and wall clock.
func (s *Selector[H]) Init(todo *task.Set, wall *clock.Wall) { s.todo, s.wall = todo, wall }

// Add returns the Input for a store with a number. It keeps *full up to date for the engine.
func (s *Selector[H]) Add(st *store.Store, number int, full *bool) *Input[H] {
	in := &Input[H]{selector: s, store: st, number: number, full: full, Wall: s.wall.For(st)}
	s.inputs = append(s.inputs, in)
	return in
}

// Scope returns the scope of the selector's index.
func (s *Selector[H]) Scope() *scope.Scope { return &s.scope }

// On has do called for a task, after any that was given for it before.
func (s *Selector[H]) On(t task.Task, do task.Work[H]) {
	s.Work.Add(t, do)
	s.WorksWhenIdle = s.WorksWhenIdle || t >= task.IdleRetryPause
}

// OnStart calls start when all rules are attached, and no pattern has been searched.
func (s *Selector[H]) OnStart(start func()) { s.onStart = append(s.onStart, start) }

// Attached is called by the engine when they are.
func (s *Selector[H]) Attached() {
	if slices.ContainsFunc(s.inputs, func(in *Input[H]) bool { return in.Stamps != nil && in.Has(Collects) }) {
		s.watermark.Stepwise = true
	}
	for _, start := range s.onStart {
		start()
	}
}

// StartEventTime starts the event clock. Every source must have an Input by then.
func (s *Selector[H]) StartEventTime(from *time.Time) {
	// An input that ended earlier would pace the clock until it was polled, so it is marked
	// now. But not one that the clock must still wait for, nor one whose close is behind a gate.
	ended := make([]bool, len(s.inputs))
	for _, in := range s.inputs {
		st := in.store
		paces := in.Stamps != nil && in.Stamps.MustPace()
		in.endSeen = st.Ended() && !paces && (!st.Gated || st.Origin != store.Mailbox)
		ended[in.number] = in.endSeen
		if !in.endSeen && in.Stamps == nil {
			s.watermark.CountUnstamped(1)
		}
	}
	slices.SortFunc(s.inputs, func(a, b *Input[H]) int { return a.number - b.number })
	for _, in := range s.inputs {
		in.MayEnd()
	}
	s.watermark.Start(from, func(number int) bool { return ended[number] })
}

// Expect changes the count of what will happen with no further input, such as a send that
// blocks. The selector does not end while there is any.
func (s *Selector[H]) Expect(n int) { s.expected += n }

// Awaits is called when no input is listened to. It reports whether the selector should
// block all the same: something is expected, or a timer may yet free a paused input.
func (s *Selector[H]) Awaits() bool {
	return s.expected > 0 || s.paused > 0 && s.wall.HasTimer() && slices.ContainsFunc(s.inputs, (*Input[H]).IsStalled)
}

// AnyPaused reports whether some input is.
func (s *Selector[H]) AnyPaused() bool { return s.paused > 0 }
