package join_test

// A call that blocks often is woken in another way than one that does not.

import (
	"context"
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

// blockCounts has numbers of blocks on each side of the change.
var blockCounts = []int{0, 6, 7, 8, 9, 10, 50}

// ownDone is a context that package context cannot attach to.
type ownDone struct {
	context.Context
	done chan struct{}
}

func (c ownDone) Done() <-chan struct{} { return c.done }

func (c ownDone) Err() error {
	select {
	case <-c.done:
		return context.Canceled
	default:
		return nil
	}
}

// wakeUp has a blocked selector receive and block again, n times.
func wakeUp(ch chan<- int, n int) {
	for i := range n {
		synctest.Wait()
		ch <- i
	}
	synctest.Wait()
}

func inBackground(ctx context.Context, cases ...join.Case) <-chan error {
	result := make(chan error, 1)
	go func() { result <- join.Select(ctx, cases...) }()
	return result
}

func TestCancelEndsACallHoweverOftenItHasBlocked(t *testing.T) {
	for _, blocks := range blockCounts {
		synctest.Test(t, func(t *testing.T) {
			ch := make(chan int)
			ctx, cancel := context.WithCancel(t.Context())
			result := inBackground(ctx, join.On(join.From(ch)).Do(ignore))
			wakeUp(ch, blocks)
			cancel()
			assert.ErrorIs(t, <-result, context.Canceled)
		})
	}
}

func TestAContextOfTheUsersNeedsNoGoroutine(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ch, ctx := make(chan int), ownDone{t.Context(), make(chan struct{})}
		result := inBackground(ctx, join.On(join.From(ch)).Do(ignore))
		wakeUp(ch, 1)
		before := runtime.NumGoroutine()
		wakeUp(ch, 50)
		assert.LessOrEqual(t, runtime.NumGoroutine(), before)
		close(ctx.done)
		assert.ErrorIs(t, <-result, context.Canceled)
	})
}

func TestDeadlinesRunOnTimeHoweverOftenACallHasBlocked(t *testing.T) {
	for _, blocks := range blockCounts {
		synctest.Test(t, func(t *testing.T) {
			ch, slow, quick, start := make(chan int), join.Mailbox[int](), join.Mailbox[int](), time.Now()
			var expired []time.Duration
			note := func(int) error { expired = append(expired, time.Since(start)); return nil }
			result := inBackground(t.Context(), join.On(join.From(ch)).Do(ignore), slow.Expire(time.Hour, note), quick.Expire(time.Minute, note))
			slow.Put(0)
			wakeUp(ch, blocks)
			quick.Put(0) // its deadline is earlier than the one that is waited for
			wakeUp(ch, blocks)
			<-time.After(2 * time.Minute)
			wakeUp(ch, blocks)
			<-time.After(2 * time.Hour)
			close(ch)
			slow.Close()
			quick.Close()
			require.NoError(t, <-result)
			assert.Equal(t, []time.Duration{time.Minute, time.Hour}, expired)
		})
	}
}

func TestCancelAndDeadlinesOutlastARebuiltIndex(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ch, burst, late, start := make(chan int), join.Mailbox[int](), join.Mailbox[int](), time.Now()
		ctx, cancel := context.WithCancel(t.Context())
		expired := make(chan time.Duration, 1)
		result := inBackground(ctx, join.On(join.From(ch)).Do(ignore), join.On(join.Times(20_000, burst)).Do(ignore),
			late.Expire(time.Hour, func(int) error { expired <- time.Since(start); return nil }))
		late.Put(0)
		wakeUp(ch, 50)
		for i := range 20_000 { // the index is too large once they have matched
			burst.Put(i)
		}
		assert.Equal(t, time.Hour, <-expired)
		wakeUp(ch, 1)
		cancel()
		assert.ErrorIs(t, <-result, context.Canceled)
	})
}

// Its own goroutine would keep the bubble from ending, or the next call from blocking.
func TestAPanicLeavesNothingToWakeTheNextCall(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ch, late := make(chan int), join.Values(0)
		s := mustNew(t, late.Expire(time.Hour, func(int) error { return join.Stop }), join.On(join.From(ch)).Do(func(n int) error {
			if n == 49 {
				panic("boom")
			}
			return nil
		}))
		start := time.Now()
		first, cancel := context.WithCancel(t.Context())
		go func() {
			for i := range 50 {
				<-time.After(time.Second)
				ch <- i
			}
		}()
		assert.PanicsWithValue(t, "boom", func() { _ = s.Run(first) })
		cancel()
		require.NoError(t, s.Run(t.Context()))
		assert.Equal(t, time.Hour, time.Since(start))
	})
}
