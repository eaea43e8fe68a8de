package actorkit

import (
	"context"
	"fmt"
	"sync"
	"time"
)

// Linger lets an actor's children finish their work. When the body returns nil they
// are closed, so that they handle what they have been sent, and are cancelled only
// if they have not ended after d. Without it, or after a failure, they are cancelled
// at once. Each actor that passes messages down needs a Linger of its own.
func Linger(d time.Duration) Option {
	return Option{func(c *config) error {
		if d < 0 {
			return fmt.Errorf("actorkit: Linger needs a duration of 0 or more, not %v", d)
		}
		c.linger = d
		return nil
	}}
}

// A family is the context of one run of a body, and the actors spawned with it.
type family struct {
	context.Context
	cancel context.CancelFunc

	mu       sync.Mutex
	order    func(*child) // what each child is told, once the body has returned
	children map[*child]struct{}
	empty    chan struct{} // to be closed when the last child is done
}

type child struct{ cancel, close func() }

type familyKey struct{}

func newFamily(ctx context.Context) *family {
	f := new(family)
	f.Context, f.cancel = context.WithCancel(ctx)
	return f
}

func (f *family) Value(key any) any {
	if key == (familyKey{}) || key == f {
		return f
	}
	return f.Context.Value(key)
}

// has reports whether ctx is derived from f, through any number of generations.
func (f *family) has(ctx context.Context) bool { return ctx.Value(f) != nil }

// enlist makes a new actor the child of the one that ctx comes from, if any. It
// returns the actor's context, and a function to call when the actor is done.
//
// The parent cancels each child itself, since context.WithoutCancel may lie
// between them and it would then wait for ever.
func enlist(ctx context.Context, closeInbox func()) (context.Context, func()) {
	f, ok := ctx.Value(familyKey{}).(*family)
	if !ok {
		return ctx, func() {}
	}
	ctx, cancel := context.WithCancel(ctx)
	c := &child{cancel, closeInbox}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.children == nil {
		f.children = map[*child]struct{}{}
	}
	f.children[c] = struct{}{}
	if f.order != nil {
		f.order(c)
	}
	return ctx, func() {
		cancel()
		f.mu.Lock()
		defer f.mu.Unlock()
		delete(f.children, c)
		if len(f.children) == 0 && f.empty != nil {
			close(f.empty)
			f.empty = nil
		}
	}
}

// tell gives an order to the children, also to those yet to be spawned. It returns a
// channel that is closed when none is left, or nil if there is none.
func (f *family) tell(order func(*child)) <-chan struct{} {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.order = order
	for c := range f.children {
		order(c)
	}
	if f.empty == nil && len(f.children) > 0 {
		f.empty = make(chan struct{})
	}
	return f.empty
}

// dismiss cancels the children, and returns what tell does. It calls warn before each.
func (f *family) dismiss(warn func()) <-chan struct{} {
	defer f.cancel()
	return f.tell(func(c *child) {
		warn()
		c.cancel()
	})
}

// end gives the children some time to finish, cancels the rest and waits for them.
func (f *family) end(linger time.Duration) {
	if linger > 0 {
		if empty := f.tell(func(c *child) { c.close() }); empty != nil {
			await(f, empty, linger)
		}
	}
	if empty := f.dismiss(func() {}); empty != nil {
		<-empty
	}
}

// await reports whether d has passed before ctx or ch was done.
func await(ctx context.Context, ch <-chan struct{}, d time.Duration) (timedOut bool) {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
		return true
	case <-ch:
	case <-ctx.Done():
	}
	return false
}
