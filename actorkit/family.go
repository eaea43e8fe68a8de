package actorkit

import (
	"context"
	"sync"
)

// A family is the context of one run of a body, and the actors spawned with it.
type family struct {
	context.Context
	cancel context.CancelFunc

	mu       sync.Mutex
	ended    bool
	children map[*context.CancelFunc]struct{}
	running  sync.WaitGroup
}

type familyKey struct{}

func newFamily(ctx context.Context) *family {
	f := new(family)
	f.Context, f.cancel = context.WithCancel(ctx)
	return f
}

func (f *family) Value(key any) any {
	if key == (familyKey{}) {
		return f
	}
	return f.Context.Value(key)
}

// enlist makes a new actor the child of the one that ctx comes from, if any. It
// returns the actor's context, and a function to call when the actor is done.
//
// The parent cancels each child itself, since context.WithoutCancel may lie
// between them and it would then wait for ever.
func enlist(ctx context.Context) (context.Context, func()) {
	f, ok := ctx.Value(familyKey{}).(*family)
	if !ok {
		return ctx, func() {}
	}
	ctx, cancel := context.WithCancel(ctx)
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.ended {
		cancel()
		return ctx, cancel
	}
	if f.children == nil {
		f.children = map[*context.CancelFunc]struct{}{}
	}
	f.children[&cancel] = struct{}{}
	f.running.Add(1)
	return ctx, func() {
		cancel()
		f.mu.Lock()
		delete(f.children, &cancel)
		f.mu.Unlock()
		f.running.Done()
	}
}

// end cancels the children and waits for them.
func (f *family) end() {
	f.mu.Lock()
	f.ended = true
	for cancel := range f.children {
		(*cancel)()
	}
	f.mu.Unlock()
	f.cancel()
	f.running.Wait()
}
