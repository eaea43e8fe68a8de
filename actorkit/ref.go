package actorkit

import (
	"context"
	"errors"

	"github.com/joinery/joinery/internal/queue"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/join"
)

var (
	// ErrStopped means that an actor is closed or has ended.
	ErrStopped = errors.New("actorkit: actor stopped")
	// ErrMailboxFull means that an actor is at its [Capacity].
	ErrMailboxFull = errors.New("actorkit: mailbox full")
)

type mailbox[M any] struct {
	inbox   join.Source[M]
	queue   *queue.Queue[M] // that of inbox
	stopped chan struct{}   // closed when the body has returned for good
	done    chan struct{}   // closed when the children have too
	delays  delays[M]

	restarts *restarts // nil for none
}

func (b *mailbox[M]) open(cfg config) {
	b.inbox = join.Mailbox[M]()
	b.queue, b.restarts = &b.buffer().Queue, cfg.restarts
	if cfg.capacity > 0 {
		b.queue.SetBound(cfg.capacity)
	}
	b.stopped, b.done = make(chan struct{}), make(chan struct{})
}

func (b *mailbox[M]) stop() {
	b.queue.Close()
	close(b.stopped)
}

func (b *mailbox[M]) buffer() *store.Buffer[M] { return store.Source[M](b.inbox).View().Own }

// A Ref is the address of an actor. Refs may be copied, compared and used from
// any goroutine. The zero Ref is that of a stopped actor.
//
// A method that returns nil has had its message accepted; one that returns an
// error has not. The messages of one sender arrive in order.
type Ref[M any] struct{ box *mailbox[M] }

// Send queues m and never blocks. It returns [ErrStopped] once the actor is
// closed or done, and [ErrMailboxFull] while it is at its [Capacity]. That also
// makes the actor apply its [join.Source.Discard] rules to the messages that wait, so
// a later Send may find room.
func (r Ref[M]) Send(m M) error {
	if r.box == nil {
		return ErrStopped
	}
	if err := r.box.queue.Send(m); err != nil {
		return refusal(err)
	}
	return nil
}

// SendWait is [Ref.Send], but waits its turn for room in a full mailbox, until
// ctx is done or the actor stops.
func (r Ref[M]) SendWait(ctx context.Context, m M) error {
	if r.box == nil {
		return ErrStopped
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return refusal(r.box.queue.SendWait(ctx, r.box.restarts.turnAway(ctx), m))
}

func refusal(err error) error {
	switch {
	case errors.Is(err, queue.ErrClosed):
		return ErrStopped
	case errors.Is(err, queue.ErrFull):
		return ErrMailboxFull
	}
	return err
}
