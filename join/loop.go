package join

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/mux"
	"github.com/joinery/joinery/internal/rules"
	"github.com/joinery/joinery/internal/store"
)

// loop drives an engine. It is the only part of a selector that blocks, reads the time for
// a rule or has a time.Timer.
type loop struct {
	engine  engine.Engine
	set     mux.Set
	standIn mux.Member      // see standIn
	ctx     context.Context // that of the running call
	widest  *shape          // the pattern with the most slots, or nil
	clock   *wallClock      // nil until a deadline needs it
	bell    *bell           // for ctx; nil until the running call has blocked often

	dispatcher *rules.Dispatcher // nil unless a case is concurrent

	// A selector that contends for a store may still use these after the claim has gone, and the
	// loop has been recycled. So a claim is never written again once it is made.
	claims []store.Claim // by input
	mu     sync.Mutex    // guards the engine while the lease is idle
	lease  atomic.Int32
	blocks uint8 // how often the running call has blocked, until it has a bell
	once   bool  // made by Select, so that nobody can run it again or ask for Stats
}

// mode says how far a call goes.
type mode int

const (
	untilEnd     mode = iota // Run
	untilHandler             // Next
	untilIdle                // Poll
)

// call is Run, Next or Poll. Ran reports that it ended because a handler ran, and err is
// then that handler's.
func (l *loop) call(ctx context.Context, m mode) (ran bool, err error) {
	needsIndex := l.once || !l.lease.CompareAndSwap(idle, running)
	if needsIndex {
		if err := l.acquire(); err != nil {
			return false, err
		}
	}
	returned := false
	defer func() { l.leave(returned) }()
	l.ctx = ctx
	if needsIndex {
		l.engine.Start()
	} else {
		l.engine.Continue()
	}
	if l.dispatcher != nil && m == untilEnd {
		ran, err = l.runWithCrew(ctx)
	} else {
		ran, err = l.run(ctx, m)
	}
	returned = true
	return ran, err
}

// leave ends a call. If that has not returned it has panicked, and the index may be half
// changed, so the sources are let go and the next call builds it again.
func (l *loop) leave(returned bool) {
	l.ctx = nil
	l.blocks = 0
	if l.bell != nil {
		l.bell.remove()
		l.bell = nil
	}
	if !returned {
		l.engine.Abort()
	}
	l.engine.Suspend()
	if l.clock != nil {
		l.clock.disarm()
	}
	if returned && !l.once {
		l.lease.Store(idle)
	} else {
		l.endLease()
	}
}

// run does one thing in each round: a task if there is one, or else a receive, or else what
// is left when no input has a value.
func (l *loop) run(ctx context.Context, m mode) (ran bool, err error) {
	for {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		e := &l.engine
		var h engine.Handler
		if e.BeginRound() {
			h, ready := e.Step()
			if !ready {
				if in := e.Overrun(); in != nil {
					return false, fullError(in)
				}
				if h == nil {
					continue
				}
				if err := h.Run(e); err != nil || m != untilEnd {
					return true, err
				}
				continue
			}
		}

		member := l.set.Turn()
		if member == nil {
			member = l.set.Poll()
		} else if !member.Poll() {
			member = l.set.Missed(member)
		}
		if member == nil {
			var done bool
			h, done, err = l.whenIdle(ctx, m)
			if done {
				return false, err
			}
		} else if in, via := inletOf(member); !in.IsPlain() {
			h = in.Receive(via)
		} else if h = in.Direct(via); h == nil {
			h = in.Offer()
		}
		if h != nil {
			if err := h.Run(e); err != nil || m != untilEnd {
				return true, err
			}
		}
	}
}

// whenIdle is called when no input has a value. It reports that the call is done, or returns a
// handler to run, if there is one. If need be it blocks first, until an input has a value, a send
// completes, a timer is due or ctx is done.
func (l *loop) whenIdle(ctx context.Context, m mode) (h engine.Handler, done bool, err error) {
	e := &l.engine
	h, ready := e.Idle()
	switch {
	case !ready:
		return h, false, nil
	case l.set.Open() == 0 && (!e.HasRules() || !e.Awaits()):
		if h, ready := e.BeforeEnd(); !ready {
			return h, false, nil
		}
		return nil, true, endError(e)
	case m == untilIdle:
		return nil, true, nil
	}

	// The rest is not a function of its own, for the reason that mux.Set.Wait gives.
	e.Publish()
	if l.set.Typed == nil && l.set.Channels() > 0 {
		l.expectTypes()
	}
	var member *mux.Member
	ctxDone, timeout := l.done(ctx), l.timerChan(e.Wakeup())
	if e.Blocker != nil {
		member, h = e.Blocker.Wait(&l.set, ctxDone, timeout)
	} else {
		member = l.set.Wait(ctxDone, timeout)
	}
	if member == nil {
		return h, false, nil
	}
	in, via := inletOf(member)
	h = in.ReceiveAfterWait(via)
	if h == nil {
		// Most likely a value has to wait, so its sender is ahead of the others. On an unbuffered
		// channel it would otherwise get ever further ahead, and all its values would be stored.
		member.GoFirst()
	}
	return h, false, nil
}

// expectTypes lets the set block on the channels of the widest pattern without reflection.
func (l *loop) expectTypes() {
	if l.widest == nil {
		return
	}
	if w, ok := l.widest.Handler.(typedWaiter); ok {
		l.set.Typed = w.waiter()
	}
}

// Interrupted implements engine.Host.
func (l *loop) Interrupted() bool { return l.ctx.Err() != nil }

func fullError(in *engine.Input) error {
	return fmt.Errorf("%w: %d values wait in %s; remove those that never match with "+
		"Expire, Evict, Otherwise or Drain, or set a Limit", ErrFull, in.Live, in.Label())
}

// endError says why nothing more can happen.
func endError(e *engine.Engine) error {
	var causes []string
	for i := 0; e.HasRules() && e.AnyPaused() && i < len(e.Inputs); i++ {
		if in := &e.Inputs[i]; in.IsStalled() {
			causes = append(causes, fmt.Sprintf("%s (%d waiting) %s", in.Label(), in.Live, in.WhyStalled()))
		}
	}
	if len(causes) == 0 {
		return ErrClosed
	}
	return fmt.Errorf("%w: %s", ErrStalled, strings.Join(causes, "; "))
}
