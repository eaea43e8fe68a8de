package hook

import (
	"time"

	"github.com/joinery/joinery/internal/mux"
)

// A Blocker has operations of its own that the selector blocks on.
type Blocker[H comparable] interface {
	// Wait is that of the set, but returns a handler instead if one of those completes.
	Wait(set *mux.Set, done <-chan struct{}, timeout <-chan time.Time) (*mux.Member, H)
}
