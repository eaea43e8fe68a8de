package rules

import (
	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/groups"
	"github.com/joinery/joinery/internal/store"
)

// Group describes Source.Group, and its forms Source.Batch and Source.Debounce. Package groups has its state.
type Group struct{ groups.Rule }

// Subject implements engine.Rule.
func (r *Group) Subject() *store.View { return r.View }

// Unrepeatable implements engine.Rule.
func (r *Group) Unrepeatable(_ *engine.Engine, logged *store.Store) string {
	if r.View.Store != logged || r.Flush == groups.NoFlush {
		return ""
	}
	return "Batch or Debounce with a duration of 0: events are fed one at a time, so no group would have two; give it a duration"
}
