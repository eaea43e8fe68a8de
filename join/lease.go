package join

// A selector has a lease on its sources, which lasts from call to call so that
// Next has nothing to set up. While the lease is idle, another selector may revoke it
// to take a source. The first then builds its index again from the stores when it is
// next called, as it does after a panic.

import (
	"fmt"

	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/store"
)

// The states of a lease.
const (
	free = iota
	running
	idle
)

// acquire takes the sources, when the lease was not idle.
func (l *loop) acquire() error {
	if !l.once {
		l.mu.Lock() // waits for whoever is revoking the lease
		ok := l.lease.CompareAndSwap(free, running)
		l.mu.Unlock()
		if !ok {
			return fmt.Errorf("%w: this Selector is already running", ErrBusy)
		}
	}

	if len(l.claims) < len(l.engine.Inputs) {
		l.claims = make([]store.Claim, len(l.engine.Inputs))
		for i := range l.claims {
			l.claims[i] = store.Claim{Claimant: l, Input: i}
		}
	}
	busy := l.takeAll()
	if busy != nil {
		l.setFree()
		return fmt.Errorf("%w: %s", ErrBusy, busy.Label())
	}
	return nil
}

// takeAll takes every store, or else none and returns an input that is busy.
func (l *loop) takeAll() (busy *engine.Input) {
	// With one order for all, one of two selectors that start together wins.
	stores := l.engine.Stores
	order := make([]ranked, 0, 8)
	for i, st := range stores {
		order = append(order, ranked{uint64(st.Address), i})
	}
	sortRanked(order)
	for n, r := range order {
		if !stores[r.number].Take(&l.claims[r.number]) {
			for _, taken := range order[:n] {
				stores[taken.number].Owner.Store(nil)
			}
			return &l.engine.Inputs[r.number]
		}
	}
	return nil
}

// endLease ends one that is running, and leaves nothing of the selector in the sources.
func (l *loop) endLease() {
	l.engine.Leave()
	for _, st := range l.engine.Stores {
		st.Unlisten()
		st.Shrink()
	}
	l.letGo()
	l.setFree()
}

// setFree leaves the lease of Select as it is. That is never idle, so it always says running.
func (l *loop) setFree() {
	if !l.once {
		l.lease.Store(free)
	}
}

// letGo gives up the stores. It may run on another selector's goroutine, so it leaves their
// members to the Listen of whoever takes them. Select's own index is garbage anyway.
func (l *loop) letGo() {
	e := &l.engine
	if !l.once {
		e.Drop()
	}
	for _, st := range e.Stores {
		st.Owner.Store(nil)
	}
}

// Revoke implements store.Claimant.
func (l *loop) Revoke() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.revoke()
}

func (l *loop) revoke() bool {
	if l.lease.CompareAndSwap(idle, free) {
		l.engine.Leave()
		l.letGo()
	}
	return l.lease.Load() == free
}

// Remove implements store.Claimant.
func (l *loop) Remove(input int, cells []store.Cell) bool {
	return l.change(input, func(e *engine.Engine) {
		e.Drain(input, cells)
		if e.Oversized() {
			l.revoke()
		}
	})
}

// Insert implements store.Claimant.
func (l *loop) Insert(input int) bool {
	return l.change(input, func(e *engine.Engine) { e.Inputs[input].Insert(l.lease.Load() == running) })
}

// change runs f if the selector still has its claim on an input. Goroutines may change
// different sources of an idle selector at once, so they take turns at the index and the
// watchers.
func (l *loop) change(input int, f func(*engine.Engine)) bool {
	if l.lease.Load() != running { // else the caller is a handler
		l.mu.Lock()
		defer l.mu.Unlock()
	}
	in := &l.engine.Inputs[input]
	if in.Owner.Load() != &l.claims[input] {
		return false
	}
	f(&l.engine)
	return true
}
