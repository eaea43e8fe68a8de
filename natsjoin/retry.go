package natsjoin

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
)

// permanent marks an error that another try would not cure.
type permanent struct{ error }

func (p permanent) Unwrap() error { return p.error }

func isPermanent(err error) bool {
	return errors.As(err, new(permanent)) || errors.Is(err, nats.ErrConnectionClosed)
}

// patience bounds one request, whose answer may be lost with a server.
const patience = 2 * time.Second

// retry calls try until it succeeds, fails for good, or ctx ends.
func (r *remote) retry(ctx context.Context, what string, try func(context.Context) error) error {
	for pause := 20 * time.Millisecond; ; pause = min(2*pause, time.Second) {
		err := within(ctx, patience, try)
		if err == nil || isPermanent(err) {
			return err
		}
		r.warn(ctx, what, err)
		if !sleep(ctx, pause) {
			return fmt.Errorf("%w (the last try: %w)", ctx.Err(), err)
		}
	}
}

func within(ctx context.Context, d time.Duration, f func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, d)
	defer cancel()
	return f(ctx)
}

// warn logs an error that will be retried, unless the work is being given up.
func (r *remote) warn(ctx context.Context, what string, err error) {
	if ctx.Err() == nil {
		r.log.WarnContext(ctx, "natsjoin: "+what+" failed; retrying", "error", err)
	}
}

// sleep reports false if ctx ends first.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return ctx.Err() == nil
	case <-ctx.Done():
		return false
	}
}
