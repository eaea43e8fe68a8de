package actorkit

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"
)

// An Option changes how an actor runs. The zero Option changes nothing.
type Option struct{ apply func(*config) error }

type config struct {
	capacity int
	restarts *restarts // nil for none
}

func configure(opts []Option) (config, error) {
	var c config
	for _, o := range opts {
		if o.apply == nil {
			continue
		}
		if err := o.apply(&c); err != nil {
			return c, err
		}
	}
	if c.restarts != nil && c.restarts.within == 0 {
		return c, errors.New("actorkit: Backoff needs Restart")
	}
	return c, nil
}

// Capacity bounds the mailbox at n messages that are accepted and not yet handed
// to a handler or rule. Those that wait for a partner count, so a mailbox can
// fill with them and shut the partners out: give them an Expire or Evict rule.
func Capacity(n int) Option {
	return Option{func(c *config) error {
		if n < 1 {
			return fmt.Errorf("actorkit: Capacity must be at least 1, not %d", n)
		}
		c.capacity = n
		return nil
	}}
}

// Restart runs the body again after an error or a panic, on the same inbox, up to
// max times in any period of the given length. One failure more ends the actor
// with that error. The children of the failed run end first. Messages that a
// failed handler had taken are not retried; all others still wait.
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

type restarts struct {
	most                      int
	within, shortest, longest time.Duration

	recent []time.Time   // on a clock that stands still in pauses
	paused time.Duration // in all
}

// allow counts a failure, and reports whether a restart may follow.
func (r *restarts) allow() bool {
	if r == nil {
		return false
	}
	now := time.Now().Add(-r.paused)
	r.recent = append(slices.DeleteFunc(r.recent, func(t time.Time) bool { return now.Sub(t) >= r.within }), now)
	return len(r.recent) <= r.most
}

func (r *restarts) pause(ctx context.Context) error {
	d := r.shortest
	if d == 0 {
		return nil
	}
	for range len(r.recent) - 1 {
		d += min(d, r.longest-d)
	}
	start, timer := time.Now(), time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
	case <-ctx.Done():
	}
	r.paused += time.Since(start)
	return ctx.Err()
}
