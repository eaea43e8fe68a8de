package actorkit

import (
	"context"
	"errors"
	"sync/atomic"
)

// A Reply is the way back to one caller of [Ask]. It may be copied, and passed on
// to another actor. The zero Reply has no asker.
type Reply[R any] struct{ to *asker[R] }

type asker[R any] struct {
	ctx    context.Context
	answer chan R
	over   atomic.Bool // set by the reply or by the asker leaving, whichever is first
}

// Ask sends the message that its last argument makes around a [Reply], waiting
// for room if need be, and then waits for the reply.
//
// It returns ctx.Err() if ctx ends first; the message may then still be in the
// inbox, where a [join.Source.Discard] rule on [Reply.Gone] drops it. It returns
// [ErrStopped] if the actor ends without replying. A request that was consumed by
// a run that then failed gets no reply, so under [Restart] give ctx a deadline.
func Ask[M, R any](ctx context.Context, to Ref[M], message func(Reply[R]) M) (R, error) {
	var zero R
	if message == nil {
		return zero, errors.New("actorkit: Ask with a nil function")
	}
	a := &asker[R]{ctx: ctx, answer: make(chan R, 1)}
	err := to.SendWait(ctx, message(Reply[R]{a}))
	accepted := err == nil
	if accepted {
		select {
		case v := <-a.answer:
			return v, nil
		case <-ctx.Done():
			err = ctx.Err()
		case <-to.box.stopped:
			err = ErrStopped
		case <-to.box.restarts.turnAway(ctx):
			err = ErrStopped
		}
	}
	if !a.over.CompareAndSwap(false, true) {
		return <-a.answer, nil
	}
	if accepted { // the request may be in the way of a sender that waits
		to.box.queue.Remind()
	}
	return zero, err
}

// Send answers with v and never blocks. It reports true exactly when Ask returns
// v, so on false the sender still owns v.
func (r Reply[R]) Send(v R) bool {
	if r.Gone() || !r.to.over.CompareAndSwap(false, true) {
		return false
	}
	r.to.answer <- v
	return true
}

// Gone reports whether the asker has left, or has had its answer.
func (r Reply[R]) Gone() bool { return r.to == nil || r.to.over.Load() || r.to.ctx.Err() != nil }
