package join

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/joinery/joinery/chanset"
	"github.com/joinery/joinery/matchers"
)

// Stop is for a handler to return, wrapped or not, to end Run with nil.
var Stop = errors.New("join: stop") //nolint:staticcheck,revive // A signal like fs.SkipDir, not a failure.

// The errors that a selector returns itself. Test for them with [errors.Is].
// None of them loses a value.
var (
	// ErrClosed is returned by Next and Poll at the end of input.
	ErrClosed = errors.New("join: end of input")
	// ErrBusy means that a source is in use by another running selector.
	ErrBusy = errors.New("join: source in use by another running Select")
	// ErrFull means that 1,048,576 values wait in a source that has no Limit.
	ErrFull = errors.New("join: source full")
	// ErrStalled means that every open channel is at its Limit, and nothing can
	// free one.
	ErrStalled = errors.New("join: stalled")
)

// maxWaiting is the default bound of a source.
const maxWaiting = 1 << 20

// A Selector matches the values of some sources against a fixed list of cases.
// It runs only inside Run, Next and Poll, one call at a time; a second call
// returns [ErrBusy]. It has no goroutine or timer in between and needs no closing.
//
// A selector first takes the values that already wait in its sources, in their
// original order, as if they were arriving.
type Selector struct {
	// Fixed by New.
	inputs    []*input
	patterns  []*pattern
	views     []*slotView
	factory   matchers.Factory
	watchers  *watchers // nil if there are none
	clockFrom *time.Time
	keyTypes  int32
	once      bool // made by Select, so that nobody can run it again

	lease atomic.Pointer[lease]
	mu    sync.Mutex // guards what Stats reads, and the index while no call runs
	set   *chanset.Set
	seq   uint64 // the last one given out

	// The running call.
	ctx         context.Context
	staged      *input   // has a value that is received and not yet stored
	firing      *pattern // the last to fire on stored values
	one         [1]handle
	interrupted atomic.Bool // a search has been told to stop

	// chores is set if tend may have something to do, other than by wall time.
	chores  bool
	full    bool   // an input may be at the default bound
	crowded ref    // an arrival that left too many for an Evict rule
	pending []ref  // stored and not yet offered, the oldest last
	ending  *input // may have ended

	// The index, which reindex starts afresh.
	matcher matchers.Matcher // nil until a value needs it
	tables  []keyTable       // by key type
	order   int32            // the last one given out
	offered handle           // the values up to this one are in the matcher
	waiting int
	room    int // roughly how many values the index has grown to hold

	clocks
	tallies
}

// Select is [New] and then [Selector.Run].
func Select(ctx context.Context, cases ...Case) error {
	s, err := New(cases...)
	if err != nil {
		return err
	}
	s.once = true
	return s.Run(ctx)
}

// Run receives values and runs handlers until one of these happens:
//
//   - The input ends: no source is open and nothing is queued. Rules that are
//     already due run first, later deadlines do not. Run returns nil.
//   - A handler returns an error. Run returns it as it is, or nil for [Stop].
//   - ctx is done. That wins over ready input, and also cuts a long search
//     short. Run returns ctx.Err().
//   - It cannot go on: [ErrBusy], [ErrFull] or [ErrStalled].
//
// However it ends, each value is still in its channel, or has gone to one
// handler or rule, or is in its source. So nil does not mean that none wait.
func (s *Selector) Run(ctx context.Context) error {
	ran, err := s.call(ctx, untilEnd)
	if ran && errors.Is(err, Stop) || !ran && errors.Is(err, ErrClosed) {
		return nil
	}
	return err
}

// Next is [Selector.Run] until one handler has run, of a pattern or of a rule.
// It returns that handler's error as it is, even [Stop], and [ErrClosed] at the
// end of input. Calling it in a loop repeats no work.
func (s *Selector) Next(ctx context.Context) error {
	_, err := s.call(ctx, untilHandler)
	return err
}

// Poll is [Selector.Next], but returns false and nil where Next would block.
func (s *Selector) Poll() (ran bool, err error) {
	return s.call(context.Background(), untilIdle)
}

// mode says how far a call goes.
type mode int

const (
	untilEnd mode = iota
	untilHandler
	untilIdle
)

// call reports, with the error, whether it came from a handler.
func (s *Selector) call(ctx context.Context, m mode) (ran bool, err error) {
	l := s.lease.Load()
	fresh := l == nil || !l.state.CompareAndSwap(idle, running)
	if fresh {
		if l, err = s.acquire(l); err != nil {
			return false, err
		}
	}
	intact := false
	defer func() {
		s.ctx = nil
		s.show()
		if s.armed {
			s.disarm()
		}
		if intact && !s.once {
			l.state.Store(idle)
		} else {
			s.release(l)
		}
	}()
	s.ctx = ctx
	if fresh {
		s.listen()
		s.reindex()
	}
	ran, err = s.loop(m)
	intact = true
	return ran, err
}
