package engine

// What package durable needs to stop a selector in one process and go on in another.

import (
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/store"
)

// A Driver is left in a store, for the next engine that is built on it.
type Driver interface {
	// Attach may change the engine's settings, and returns the host to use.
	Attach(in *Input, e *Engine, host Host) Host
}

// Resumable reports whether a new engine on the waiting values would go on as this one:
// no value is queued, and none has been released and not yet offered.
func (e *Engine) Resumable() bool {
	for i := range e.Inputs {
		in := &e.Inputs[i]
		// A deadline may release a value, which must then go before the arrival that has made it due.
		if in.Lens()[store.ViaQueue] > 0 || in.Has(hook.Holds) && e.backlog != nil && e.backlog.AnySteppedBack() {
			return false
		}
	}
	return e.backlog == nil || !e.backlog.AnyUrgent()
}
