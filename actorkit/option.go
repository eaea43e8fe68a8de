package actorkit

import (
	"errors"
	"fmt"
	"time"
)

// An Option changes how an actor runs. The zero Option changes nothing.
type Option struct{ apply func(*config) error }

type config struct {
	capacity int
	linger   time.Duration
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
