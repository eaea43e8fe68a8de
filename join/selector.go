package join

import (
	"context"
	"errors"
	"time"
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
	// ErrStalled means that every source that has not ended is paused by Limit or
	// While, and nothing can free one.
	ErrStalled = errors.New("join: stalled")
)

// A Selector matches the values of some sources against a fixed list of cases.
// It runs only inside Run, Next and Poll, one call at a time; a second call
// returns [ErrBusy]. It has no goroutine or timer in between and needs no closing.
//
// A selector first takes the values that already wait in its sources, in their
// original order, as if they were arriving. With the cases of the last selector
// on them, it goes on as that would have.
type Selector struct{ loop loop }

// Select receives values from the sources of the cases and runs the handler of each match,
// on the calling goroutine unless the case is [Case.Concurrent].
//
// It returns nil when the input has ended or a handler returns [Stop], a handler's other
// errors as they are, and ctx.Err() once ctx is done. A mistake in the cases is an error
// before anything is received. [Selector.Run] has the details.
//
// It leaves no goroutine or timer behind, and loses no value. Those that have found no
// match stay in their sources, for [Source.Drain] or the next Select. Use [New] instead
// to run the same cases again, to step through them, or to ask for [Stats].
func Select(ctx context.Context, cases ...Case) error {
	s := recycled.Get().(*Selector)
	err := s.loop.build(cases)
	if err == nil {
		err = s.Run(ctx)
	}
	s.recycle()
	return err
}

// Run receives values and runs handlers until one of these happens:
//
//   - The input ends: no source is open, and nothing is queued or waits to be sent.
//     Rules that are already due run first, later deadlines do not. Run returns nil.
//   - A handler returns an error. Run returns it as it is, or nil for [Stop].
//   - ctx is done. That wins over ready input, and also cuts a long search
//     short. Run returns ctx.Err().
//   - It cannot go on: [ErrBusy], [ErrFull] or [ErrStalled].
//
// However it ends, each value is still in its channel, or has gone to one
// handler or rule, or is in its source. So nil does not mean that none wait.
//
// Run then waits for the handlers of [Case.Concurrent], and does not interrupt them. If several
// have failed, it returns their errors through [errors.Join]. Those win over Stop, and that over
// ctx.Err(), whoever returns it. If one has panicked, Run panics with an error that has the value and
// the handler's stack, and unwraps to the value if that is an error. [runtime.Goexit] is passed on too.
func (s *Selector) Run(ctx context.Context) error {
	ran, err := s.loop.call(ctx, untilEnd)
	if fatal, ok := err.(*fatalError); ok { //nolint:errorlint // It is never wrapped.
		fatal.Raise()
	}
	//nolint:errorlint // The comparison is a short cut, and the loop does not wrap ErrClosed.
	if ran && (err == Stop || errors.Is(err, Stop)) || !ran && err == ErrClosed {
		return nil
	}
	return err
}

// Next is [Selector.Run] until one handler has run, of a pattern or of a rule.
// It returns that handler's error as it is, even [Stop], and [ErrClosed] at the
// end of input. Calling it in a loop repeats no work.
func (s *Selector) Next(ctx context.Context) error {
	_, err := s.loop.call(ctx, untilHandler)
	return err
}

// Poll is [Selector.Next], but returns false and nil where Next would block.
func (s *Selector) Poll() (ran bool, err error) {
	return s.loop.call(context.Background(), untilIdle)
}

// Clock returns the event clock of [Source.Stamp], and whether it has started.
// It may be called from the handlers on the selector's goroutine, or between its calls.
func (s *Selector) Clock() (now time.Time, started bool) { return s.loop.engine.EventTime() }
