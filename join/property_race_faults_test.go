package join_test

// The faults of a race, and how Run must end after them.

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

// serialPanic is the value of a panic on the selector's goroutine.
const serialPanic = "serial panic"

var errSerialPanic = errors.New(serialPanic)

type raceFaults struct {
	period int64 // one call in so many has a fault
	salt   uint64
	calls  atomic.Int64
	faults atomic.Int64 // how many are left, so that the race ends
	cancel atomic.Pointer[context.CancelFunc]

	mu     sync.Mutex
	causes []error // of the end of this Run
}

// fault returns one of so many kinds, or -1. They come in runs, so that several meet.
func (r *race) fault(kinds int) int {
	call := r.calls.Add(1)
	dice := rand.NewPCG(r.salt, uint64(call)).Uint64() >> 1
	if call%r.period > 0 && (call%r.period > 3 || dice%2 == 0) || r.faults.Add(-1) < 0 {
		return -1
	}
	return int(dice / 2 % uint64(kinds))
}

func (r *race) note(cause error) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.causes = append(r.causes, cause)
	return cause
}

// mayPanic is for the functions that the selector calls. Drain calls none of them. Where the selector
// tries whether a value still makes them panic, a panic would not end the Run.
func (r *race) mayPanic() {
	if r.fault(12) == 0 && !bytes.Contains(debug.Stack(), []byte("store.Survives")) {
		_ = r.note(errSerialPanic)
		panic(serialPanic)
	}
}

func (r *race) serialEnding() error {
	switch r.fault(6) {
	case 0:
		_ = r.note(errSerialPanic)
		panic(serialPanic)
	case 1:
		return r.note(errors.New("a serial handler has failed"))
	case 2:
		return r.note(join.Stop)
	case 3, 4, 5:
		r.selector.Load().Rebuild()
	}
	return nil
}

func (r *race) concurrentEnding() error {
	switch r.fault(8) {
	case 0:
		panic(r.note(errHandlerPanicked))
	case 1:
		_ = r.note(errHandlerExited)
		runtime.Goexit()
	case 2, 3, 4:
		return r.note(errors.New("a concurrent handler has failed"))
	case 5:
		return r.note(fmt.Errorf("wrapped: %w", join.Stop))
	case 6:
		(*r.cancel.Load())()
	case 7:
		(*r.cancel.Load())()
		return r.note(context.Canceled)
	}
	return nil
}

type raceEnding struct {
	err      error
	panicked any
	returned bool
}

func runToAnyEnd(ctx context.Context, s *join.Selector) (got raceEnding) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer func() { got.panicked = recover() }()
		got.err = s.Run(ctx)
		got.returned = true
	}()
	<-done
	return got
}

// checkEnding reports whether Run has ended because the input has.
func (r *race) checkEnding(ctx context.Context, got raceEnding) bool {
	causes := r.causes
	r.causes = nil
	stops := func(cause error) bool { return errors.Is(cause, join.Stop) }
	failures := only(without(causes, context.Canceled), func(cause error) bool { return !stops(cause) })
	switch {
	case slices.Contains(causes, errSerialPanic):
		require.Equal(r, serialPanic, got.panicked, "after %v", causes)
	case slices.Contains(causes, errHandlerPanicked):
		err, _ := got.panicked.(error)
		require.ErrorIs(r, err, errHandlerPanicked, "%+v after %v", got, causes)
		require.ErrorContains(r, err, "concurrentEnding", "the handler's stack")
	case slices.Contains(causes, errHandlerExited):
		require.Equal(r, raceEnding{}, got, "after %v", causes)
	case !got.returned:
		r.Fatalf("Run has ended with %+v after %v", got, causes)
	case len(failures) > 1:
		joined, ok := got.err.(interface{ Unwrap() []error })
		require.True(r, ok, "%v after %v", got.err, causes)
		require.ElementsMatch(r, failures, joined.Unwrap())
	case len(failures) == 1:
		require.Same(r, failures[0], got.err)
	case slices.ContainsFunc(causes, stops):
		require.NoError(r, got.err)
	case len(causes) > 0:
		require.Equal(r, context.Canceled, got.err)
	case got.err == nil:
		return true
	case !errors.Is(got.err, join.ErrStalled):
		require.Equal(r, ctx.Err(), got.err)
	}
	return false
}
