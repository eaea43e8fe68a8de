package join

import (
	"context"
	"sync"
)

// Each channel that a selector blocks on is locked three times for each wait. That of a context
// may be shared by thousands of goroutines, and that of a timer has to read the clock. So a call
// that blocks often on one of those has it ring the set instead. An actor then blocks in a plain
// receive.

// blocksBeforeBell is how often a call blocks on such a channel first. A bell costs about as much.
const blocksBeforeBell = 8

// A bell ends the waits of a set, from a goroutine that is started when the time has come.
type bell struct {
	stop    func() bool
	ringing sync.WaitGroup
}

// newBell is given a function that is like [context.AfterFunc].
func (l *loop) newBell(after func(func()) (stop func() bool)) *bell {
	b, ring := new(bell), l.set.Bell()
	b.ringing.Add(1)
	b.stop = after(func() {
		ring()
		b.ringing.Done()
	})
	return b
}

// remove waits for a bell that has begun to ring, so that its goroutine does not outlast the call.
func (b *bell) remove() {
	if !b.stop() {
		b.ringing.Wait()
	}
}

// done returns the channel to block on for ctx, or nil if it has a bell.
func (l *loop) done(ctx context.Context) <-chan struct{} {
	if l.bell != nil {
		return nil
	}
	return l.countBlock(ctx)
}

func (l *loop) countBlock(ctx context.Context) <-chan struct{} {
	done := ctx.Done()
	if done == nil || l.blocks == blocksBeforeBell {
		return done
	}
	l.blocks++
	if l.blocks == blocksBeforeBell {
		probe := &probedContext{Context: ctx}
		b := l.newBell(func(ring func()) func() bool { return context.AfterFunc(probe, ring) })
		if !probe.refused {
			l.bell = b
		}
	}
	return done
}

// A probedContext finds out whether a bell would need a goroutine to wait for a context.
type probedContext struct {
	context.Context
	refused bool
}

// AfterFunc is what package context calls when it cannot attach to the context itself, which is
// so for one with a Done channel of its own. Without it, that package would start a goroutine.
func (c *probedContext) AfterFunc(func()) (stop func() bool) {
	c.refused = true
	return func() bool { return true }
}
