// Package actorkit builds actors on [join.Select].
//
// An actor is a function on a goroutine, with a mailbox. It waits for messages,
// or combinations of them, by calling Select on its inbox, and changes behaviour
// by calling Select again with other patterns. Actors are local to one process,
// and their messages are not stored.
//
// Every message that an actor accepts is handled, or handed back by
// [Actor.Leftovers]. Nothing blocks on an actor that has stopped.
//
// An actor spawned with the context of another's body, or one derived from it,
// is that actor's child. It is cancelled when the parent's body returns, or later
// under [Linger], and the parent is not done until it is.
package actorkit

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"sync/atomic"
	"time"

	"github.com/joinery/joinery/join"
)

// Self is what an actor's body knows of itself.
type Self[M any] struct {
	// Inbox has the messages. Split it by type with [join.As]. Its Put sends to
	// self, and works even when the actor is closed or at its [Capacity].
	Inbox join.Source[M]
	// Ref is the address to hand to others.
	Ref Ref[M]
}

// An Actor takes messages of type M and ends with a result of type R. Its
// methods may be called from any goroutine.
type Actor[M, R any] struct {
	box       mailbox[M]
	restarted atomic.Int64

	// Set before box.done is closed.
	result    R
	err       error
	leftovers []M
}

// Spawn runs body on a new goroutine. The actor ends when body returns, unless
// [Restart] runs it again. Cancelling ctx cancels the body's context, which ends
// a Select at once. A panic in body becomes a [*PanicError].
//
// If body is nil or an option is invalid, the actor ends at once with an error
// that says so.
func Spawn[M, R any](ctx context.Context, body func(ctx context.Context, self Self[M]) (R, error), opts ...Option) *Actor[M, R] {
	a := new(Actor[M, R])
	cfg, err := configure(opts)
	a.box.open(cfg)
	if err == nil && body == nil {
		err = errors.New("actorkit: the actor's function is nil")
	}
	a.err = err
	if err != nil {
		a.box.stop()
		close(a.box.done)
		return a
	}
	ctx, leave := enlist(ctx, a.Close)
	go a.run(ctx, body, cfg.linger, leave)
	return a
}

var errGoexit = errors.New("actorkit: the body called runtime.Goexit")

func (a *Actor[M, R]) run(ctx context.Context, body func(context.Context, Self[M]) (R, error), linger time.Duration, leave func()) {
	var f *family
	defer func() {
		a.finish(f, linger)
		leave()
	}()
	for r := a.box.restarts; ; {
		f = newFamily(ctx)
		if r != nil {
			r.begin(f)
		}
		a.attempt(f, body)
		if a.err == nil || ctx.Err() != nil || r == nil || !a.setAside() && !r.allow() {
			return
		}
		if err := r.prepare(ctx); err != nil {
			a.err = fmt.Errorf("%w, while waiting to restart after: %w", err, a.err)
			return
		}
		a.restarted.Add(1)
	}
}

// setAside removes a message that has made two runs in a row panic, if there is one.
func (a *Actor[M, R]) setAside() bool {
	inbox := a.box.buffer()
	if !a.box.restarts.relapsed(inbox.Notes) {
		return false
	}
	m, ok := inbox.TakeSuspect()
	if ok {
		a.leftovers = append(a.leftovers, m)
	}
	return ok
}

func (a *Actor[M, R]) attempt(ctx context.Context, body func(context.Context, Self[M]) (R, error)) {
	defer func() {
		if v := recover(); v != nil {
			a.err = &PanicError{v, debug.Stack()}
		}
		// An idle selector of the body's would go on calling its watchers.
		a.box.buffer().Disown()
	}()
	var zero R
	a.result, a.err = zero, errGoexit
	a.result, a.err = body(ctx, Self[M]{a.box.inbox, a.Ref()})
}

// finish stops the mailbox before it waits for the children, who may be blocked
// in sending to it or asking it.
func (a *Actor[M, R]) finish(f *family, linger time.Duration) {
	a.box.stop()
	if a.err != nil {
		linger = 0
	}
	f.end(linger)
	undelivered := a.box.delays.stop()
	a.leftovers = slices.Concat(a.leftovers, a.box.inbox.Drain(), undelivered)
	close(a.box.done)
}

// Ref returns the actor's address.
func (a *Actor[M, R]) Ref() Ref[M] { return Ref[M]{&a.box} }

// Done returns a channel that is closed when the actor and its children have
// ended. Pass it to [join.Signal] to join on that.
func (a *Actor[M, R]) Done() <-chan struct{} { return a.box.done }

// Wait returns what the body last returned, once the actor is done. If ctx ends
// first it returns ctx.Err(), and the actor goes on.
func (a *Actor[M, R]) Wait(ctx context.Context) (R, error) {
	select {
	case <-a.box.done:
	case <-ctx.Done():
		if !isClosed(a.box.done) {
			var zero R
			return zero, ctx.Err()
		}
	}
	return a.result, a.err
}

// Close refuses new messages, and ends the inbox after those already in it. It
// does not wait. Calling it again does nothing.
func (a *Actor[M, R]) Close() { a.box.queue.Close() }

// Leftovers returns the messages that were accepted and never handled: those that
// [Restart] set aside, those in the inbox, oldest first, and those of [Ref.SendAfter]
// that were not yet due. It returns nil until the actor is done.
func (a *Actor[M, R]) Leftovers() []M {
	if !isClosed(a.box.done) {
		return nil
	}
	return slices.Clone(a.leftovers)
}

func isClosed(ch <-chan struct{}) bool {
	select {
	case <-ch:
		return true
	default:
		return false
	}
}

// A PanicError is a panic in an actor's body, handlers and guards included.
type PanicError struct {
	Value any    // what was passed to panic
	Stack []byte // of the actor's goroutine
}

func (e *PanicError) Error() string {
	return fmt.Sprintf("actorkit: panic: %v\n\n%s", e.Value, e.Stack)
}

// Unwrap returns Value if that is an error.
func (e *PanicError) Unwrap() error {
	err, _ := e.Value.(error)
	return err
}
