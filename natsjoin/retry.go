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

// patience bounds one request, whose answer may be lost with a server. It is also how
// long work that has begun may go on after it was told to stop.
const patience = 2 * time.Second

// try makes requests, unless the client would only buffer them. It would send them
// once it had reconnected, however long after they were given up.
func (r *remote) try(ctx context.Context, requests func(context.Context) error) error {
	if nc := r.js.Conn(); nc.IsClosed() {
		return nats.ErrConnectionClosed
	} else if !nc.IsConnected() && !nc.IsDraining() {
		return nats.ErrDisconnected
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	return requests(ctx)
}

// retry tries until it succeeds, fails for good, or ctx ends.
func (r *remote) retry(ctx context.Context, what string, requests func(context.Context) error) error {
	t := trouble{what: what}
	for pause := 20 * time.Millisecond; ; pause = min(2*pause, r.lease/5, time.Second) {
		err := r.try(ctx, requests)
		if err == nil || isPermanent(err) {
			return err
		}
		r.note(ctx, &t, err)
		if !sleep(ctx, pause) {
			return fmt.Errorf("%w (the last try: %w)", ctx.Err(), err)
		}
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

// lingering returns a context that ends a while after ctx does.
func lingering(ctx context.Context) (context.Context, context.CancelFunc) {
	late, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() {
		sleep(late, patience)
		cancel()
	})
	return late, func() { stop(); cancel() }
}
