package rules

import (
	"slices"

	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/scope"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/task"
	"github.com/joinery/joinery/internal/watch"
)

// Discard describes Source.Discard. The engine asks Gone whenever a value is about to be used.
type Discard struct {
	On
	repeatable
	Gone func(Cell) bool
}

// A sweeper asks the Discard rules of an actor's mailbox about all its values, when a sender has
// found it full.
type sweeper struct {
	in    *engine.Input
	rules []*Discard

	owed  bool   // the queued values are yet to be asked about
	taken uint64 // how many had left the queue when a sender last found it full
}

// Attach implements engine.Rule.
func (r *Discard) Attach(in *engine.Input) {
	in.Cover(engine.Cover{View: r.View, Traits: hook.Checks, Attach: func(h *engine.Hooks) { h.Check(r.Gone) }})
	if !in.HasCapacity() {
		return
	}
	s := scope.Shared(in.Scope(), func(s *sweeper) {
		s.in = in
		in.OnCrowded(s.sweep)
		in.Engine().On(task.IdleSweep, s.sweepQueue)
	})
	s.rules = append(s.rules, r)
}

// sweep sees to the values that wait. Those in the queue are asked about as they arrive, unless it is
// paused. Going through them takes as long as the queue is, so while that moves it is left for idle time.
func (s *sweeper) sweep() {
	in := s.in
	for _, c := range in.Cells(in.Covered(hook.Checks)) {
		in.DismissIfGone(c)
	}
	s.owed = true
	if s.taken == in.Taken[store.ViaQueue] {
		s.sweepQueue()
	}
	s.taken = in.Taken[store.ViaQueue]
}

func (s *sweeper) sweepQueue() (h engine.Handler, progress bool) {
	if !s.owed || !s.in.Paused() {
		return nil, false
	}
	s.owed = false
	s.in.TakeQueued(s.isGone, func(c Cell) {
		s.in.Insert(false)
		s.in.Dismiss(watch.Discarded, c)
	})
	return nil, true
}

// isGone is for a value that has no class.
func (s *sweeper) isGone(c Cell) bool {
	return slices.ContainsFunc(s.rules, func(r *Discard) bool {
		return r.View.AllowsType(s.in.TypeOf(c)) && r.View.Filter.Passes(c) && r.Gone(c)
	})
}
