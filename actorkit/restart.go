package actorkit

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/joinery/joinery/internal/store"
)

// Restart runs the body again after an error or a panic, on the same inbox, up to
// max times in any period of the given length. One failure more ends the actor
// with that error. Messages that a failed handler had taken are not retried; all
// others still wait.
//
// A message on whose arrival a filter, key, stamp, weight or guard panics in two runs
// in a row is set aside for [Actor.Leftovers], and the second failure is not counted.
//
// The children of the failed run end first. They must not wait for their parent
// meanwhile, so [Ask] and [Ref.SendWait] return [ErrStopped] to a caller whose context
// is derived from that run's. If they take over a second, so it is for any caller
// that came after the failure with no deadline, since it may be one of them.
func Restart(max int, within time.Duration) Option { //nolint:revive // The name reads best at the call.
	return Option{func(c *config) error {
		if max < 0 || within < 1 {
			return fmt.Errorf("actorkit: Restart needs a count of 0 or more and a positive period, not %d and %v", max, within)
		}
		r := c.restarting()
		r.most, r.within = max, within
		return nil
	}}
}

// Backoff makes [Restart] pause first: for the shortest time, doubled for each
// earlier restart in the period, up to the longest. Pauses do not count as part
// of the period, so a body that always fails still reaches the limit.
func Backoff(shortest, longest time.Duration) Option {
	return Option{func(c *config) error {
		if shortest < 1 || longest < shortest {
			return fmt.Errorf("actorkit: Backoff needs 0 < shortest <= longest, not %v and %v", shortest, longest)
		}
		r := c.restarting()
		r.shortest, r.longest = shortest, longest
		return nil
	}}
}

func (c *config) restarting() *restarts {
	if c.restarts == nil {
		c.restarts = new(restarts)
	}
	return c.restarts
}

// restarts belongs to the actor's goroutine, but for current.
type restarts struct {
	most                      int
	within, shortest, longest time.Duration

	recent []time.Time   // oldest first, on a clock that stands still in pauses
	paused time.Duration // in all

	suspect uint64 // the message that made the last run panic, or 0
	panics  int    // how often one had, by the end of that run

	current atomic.Pointer[shift] // nil once the children of a failed run have ended
}

// A shift is one run of a body, as its callers see it.
type shift struct {
	*family
	failed  chan struct{} // closed if it fails with children left
	overdue chan struct{} // closed if they then take long
}

// patience is how long callers wait for children that may be waiting for them.
const patience = time.Second

func (r *restarts) begin(f *family) {
	r.current.Store(&shift{f, make(chan struct{}), make(chan struct{})})
}

// turnAway returns a channel that is closed if a caller must stop waiting, or nil.
func (r *restarts) turnAway(ctx context.Context) <-chan struct{} {
	if r == nil {
		return nil
	}
	s := r.current.Load()
	if s == nil {
		return nil
	}
	if s.has(ctx) {
		return s.failed
	}
	if _, timed := ctx.Deadline(); !timed && isClosed(s.failed) {
		return s.overdue
	}
	return nil
}

// allow counts a failure, and reports whether a restart may follow.
func (r *restarts) allow() bool {
	now := time.Now().Add(-r.paused)
	for len(r.recent) > 0 && now.Sub(r.recent[0]) >= r.within {
		r.recent = r.recent[1:]
	}
	r.recent = append(r.recent, now)
	return len(r.recent) <= r.most
}

// relapsed reports whether one message has made this run and the last one panic.
func (r *restarts) relapsed(notes *store.Notes) bool {
	last := r.suspect
	r.suspect = 0
	if notes != nil && notes.Panics > r.panics {
		r.suspect, r.panics = notes.Suspect, notes.Panics
	}
	return last != 0 && last == r.suspect
}

// prepare ends the children of the failed run, and pauses. It is cut short by ctx.
func (r *restarts) prepare(ctx context.Context) error {
	s := r.current.Load()
	// A child may ask as soon as it is cancelled, and must then see that the run has failed.
	if empty := s.dismiss(sync.OnceFunc(func() { close(s.failed) })); empty != nil {
		if await(ctx, empty, patience) {
			close(s.overdue)
		}
		select {
		case <-empty:
		case <-ctx.Done():
		}
	}
	r.current.Store(nil)
	if d := r.backoff(); d > 0 {
		start := time.Now()
		await(ctx, nil, d)
		r.paused += time.Since(start)
	}
	return ctx.Err()
}

func (r *restarts) backoff() time.Duration {
	d := r.shortest
	for i := 1; i < len(r.recent) && d < r.longest; i++ {
		d += min(d, r.longest-d)
	}
	return d
}
