package join

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/mux"
	"github.com/joinery/joinery/internal/store"
)

// loop drives an engine. It is the only place that blocks, or has a clock or a timer.
type loop struct {
	engine     engine.Engine
	set        mux.Set
	ctx        context.Context // that of the running call
	waiter     typedWaiter     // nil if no pattern is one
	*wallClock                 // nil until a deadline needs it

	mu    sync.Mutex // guards the engine while the lease is idle
	lease atomic.Int32
	once  bool // made by Select, so that nobody can run it again or ask for Stats
}

// mode says how far a call goes.
type mode int

const (
	untilEnd mode = iota
	untilHandler
	untilIdle
)

// call reports, with the error, whether it came from a handler.
func (l *loop) call(ctx context.Context, m mode) (ran bool, err error) {
	fresh := l.once || !l.lease.CompareAndSwap(idle, running)
	if fresh {
		if err := l.acquire(); err != nil {
			return false, err
		}
	}
	intact := false
	defer func() {
		if l.ctx = nil; !intact {
			l.engine.Abort()
		}
		if l.engine.Suspend(); l.wallClock != nil {
			l.disarm()
		}
		if intact && !l.once {
			l.lease.Store(idle)
		} else {
			l.release()
		}
	}()
	if l.ctx = ctx; fresh {
		l.engine.Start()
	}
	ran, err = l.run(ctx, m)
	intact = true
	return ran, err
}

func (l *loop) run(ctx context.Context, m mode) (ran bool, err error) {
	e := &l.engine
	for {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		var h engine.Handler
		ready := true
		if e.Busy() {
			h, ready = e.Step()
		}
		if !ready {
			if in := e.Full(); in != nil {
				return false, fullError(in)
			}
		} else if member := l.set.Poll(); member != nil {
			h = e.Receive(member.ID)
		} else if h, ready = e.Idle(); ready {
			switch {
			case l.set.Open() == 0 && !e.Awaits():
				if h = e.Flush(); h == nil {
					return false, endError(e.Holds())
				}
			case m == untilIdle:
				return false, nil
			default:
				h = l.wait(ctx)
			}
		}
		if h != nil {
			if err := h.Run(e); err != nil || m != untilEnd {
				return true, err
			}
		}
	}
}

// wait blocks until something happens.
func (l *loop) wait(ctx context.Context) engine.Handler {
	e := &l.engine
	if e.Publish(); l.set.Typed == nil && l.waiter != nil && l.set.Channels() > 0 {
		l.set.Typed = l.waiter.wait
	}
	sends := e.Sends()
	for i := range sends {
		o, c := e.Offer(i)
		o.(outlet).offer(&l.set, c, ^int32(i))
	}
	member := l.set.Wait(ctx.Done(), l.alarm(e.Wakeup()))
	for i := range sends {
		o, _ := e.Offer(i)
		o.(outlet).withdraw()
	}
	switch {
	case member == nil:
		return nil
	case member.ID < 0:
		return e.Sent(int(^member.ID))
	}
	return e.Woken(member.ID)
}

// Interrupted implements engine.Host.
func (l *loop) Interrupted() bool { return l.ctx.Err() != nil }

// Listen implements engine.Host. The input that delivered longest ago has the first
// turn, so that a loop of short selectors starves none.
func (l *loop) Listen() {
	e := &l.engine
	var few [16]int32
	ids := few[:0]
	for i := range e.Inputs {
		in := &e.Inputs[i]
		in.Unlisten()
		if ids = append(ids, 2*int32(i)+store.ViaQueue); in.Open {
			ids = append(ids, 2*int32(i)+store.ViaChannel)
		}
	}
	last := func(id int32) uint64 { return e.Inputs[id>>1].Last[id&1] }
	slices.SortStableFunc(ids, func(a, b int32) int { return cmp.Compare(last(a), last(b)) })
	if l.set = (mux.Set{}); e.HasRules() {
		l.set.OnWake = func(m *mux.Member) { e.Woke(m.ID) }
	}
	for _, id := range ids {
		e.Inputs[id>>1].Listen(&l.set, id&1, id, !e.HasRules())
	}
}

func fullError(in *engine.Input) error {
	return fmt.Errorf("%w: %d values wait in %s; remove those that never match with "+
		"Expire, Evict, Otherwise or Drain, or set a Limit", ErrFull, in.Live, in.Label())
}

// endError says why nothing more can happen.
func endError(holds []engine.Hold) error {
	if len(holds) == 0 {
		return ErrClosed
	}
	causes := make([]string, len(holds))
	for i, h := range holds {
		causes[i] = fmt.Sprintf("%s (%d waiting) %s", h.Label(), h.Live, [...]string{
			engine.Shut:       "is held by While, and no handler is left to change its condition",
			engine.NoDeadline: "is at its Limit and nothing matches: add an Expire rule for those values or raise the limit",
			engine.EventTime:  "is at its Limit, which keeps event time from reaching their deadlines: raise the limit",
		}[h.Cause])
	}
	return fmt.Errorf("%w: %s", ErrStalled, strings.Join(causes, "; "))
}
