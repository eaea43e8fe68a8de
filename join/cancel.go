package join

import (
	"context"
	"sync"
)

// Each channel that a selector blocks on is locked three times for each wait, and that of a
// context may be shared by thousands of goroutines. So a call that blocks often asks its context
// to ring the set instead. An actor then blocks in a plain receive.

// blocksBeforeBell is how often a call blocks on ctx.Done first. A bell costs about as much as that.
const blocksBeforeBell = 8

// A bell ends the waits of one call when its context is done.
type bell struct {
	context.Context
	refused bool // the context would need a goroutine to ring it

	stop    func() bool
	ringing sync.WaitGroup
}

// done returns the channel to block on for ctx, or nil if it has a bell.
func (l *loop) done(ctx context.Context) <-chan struct{} {
	if l.bell != nil && !l.bell.refused {
		return nil
	}
	done := ctx.Done()
	if done == nil || l.bell != nil {
		return done
	}
	l.blocks++
	if l.blocks >= blocksBeforeBell {
		l.bell = newBell(ctx, l.set.Bell())
	}
	return done
}

func newBell(ctx context.Context, ring func()) *bell {
	b := &bell{Context: ctx}
	b.ringing.Add(1)
	b.stop = context.AfterFunc(b, func() {
		ring()
		b.ringing.Done()
	})
	return b
}

// AfterFunc is what package context calls when it cannot attach to the context itself, which is
// so for one with a Done channel of its own. Without it, that package would start a goroutine.
func (b *bell) AfterFunc(func()) (stop func() bool) {
	b.refused = true
	return func() bool { return true }
}

// remove waits for a bell that has begun to ring, so that its goroutine does not outlast the call.
func (b *bell) remove() {
	if !b.stop() {
		b.ringing.Wait()
	}
}
