package actorkit

import (
	"context"
	"errors"

	"github.com/joinery/joinery/internal/queue"
	"github.com/joinery/joinery/join"
)

// SpawnSimple starts an actor that passes each message to handle, in order and
// with no matching. It ends with nil when it is closed and has handled them all,
// or when handle returns [join.Stop]. In all else it is like [Spawn].
func SpawnSimple[M any](ctx context.Context, handle func(ctx context.Context, self Ref[M], m M) error, opts ...Option) *Actor[M, struct{}] {
	if handle == nil {
		return Spawn[M, struct{}](ctx, nil, opts...)
	}
	return Spawn(ctx, func(ctx context.Context, self Self[M]) (struct{}, error) {
		return struct{}{}, serve(ctx, self.Ref, handle)
	}, opts...)
}

type bell chan struct{}

func (b bell) Wake() {
	select {
	case b <- struct{}{}:
	default:
	}
}

func serve[M any](ctx context.Context, self Ref[M], handle func(context.Context, Ref[M], M) error) error {
	q, wake, done := self.box.queue, make(bell, 1), ctx.Done()
	for {
		if err := ctx.Err(); err != nil {
			return err
		}
		if !q.Ready() {
			switch q.Refill(wake) {
			case queue.Ended:
				return nil
			case queue.Empty:
				select {
				case <-wake:
				case <-done:
				}
				continue
			case queue.Crowded:
				continue
			}
		}
		m := q.Pop()
		q.Vacate()
		if err := handle(ctx, self, m); err != nil {
			if errors.Is(err, join.Stop) {
				return nil
			}
			return err
		}
	}
}
