package actorkit_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/actorkit"
	"github.com/joinery/joinery/join"
)

// panicsAtTwo has three handlers at once, which take a minute, but that of message 2 panics
// after a second. Each sends its message to taken when it ends.
func panicsAtTwo(t *testing.T, byKey bool, taken chan<- int, opts ...actorkit.Option) *actorkit.Actor[int, int] {
	return actorkit.Spawn(t.Context(), func(ctx context.Context, self actorkit.Self[int]) (int, error) {
		takenBefore := len(taken)
		work := join.On(join.By(self.Inbox, func(n int) int { return n % 3 })).Do(func(n int) error {
			defer func() { taken <- n }()
			if n == 2 {
				time.Sleep(time.Second)
				panic(assert.AnError)
			}
			time.Sleep(time.Minute)
			return nil
		})
		if byKey {
			return takenBefore, join.Select(ctx, work.ConcurrentByKey(3))
		}
		return takenBefore, join.Select(ctx, work.Concurrent(3))
	}, opts...)
}

func received(ch chan int) (all []int) {
	for len(ch) > 0 {
		all = append(all, <-ch)
	}
	return all
}

func TestAPanicInAConcurrentHandlerRestartsTheActor(t *testing.T) {
	for _, byKey := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			taken := make(chan int, 100)
			a := panicsAtTwo(t, byKey, taken, actorkit.Restart(1, time.Hour))
			send(t, a.Ref(), 1, 2, 3, 4, 5, 6, 7)
			time.Sleep(30 * time.Second)
			send(t, a.Ref(), 8) // while the failed run waits for its other handlers
			a.Close()

			takenBefore, err := a.Wait(t.Context())
			require.NoError(t, err)
			assert.EqualValues(t, 1, a.Stats().Restarts)
			assert.Equal(t, 3, takenBefore, "the second run begins when the handlers of the first have ended")
			assert.ElementsMatch(t, []int{1, 2, 3, 4, 5, 6, 7, 8}, received(taken))
			assert.Empty(t, a.Leftovers())
		})
	}
}

func TestAPanicInAConcurrentHandlerLeavesTheHeldMessagesOver(t *testing.T) {
	for _, byKey := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			taken := make(chan int, 100)
			a := panicsAtTwo(t, byKey, taken)
			send(t, a.Ref(), 1, 2, 3, 4, 5, 6, 7)

			_, err := a.Wait(t.Context())
			var panicked *actorkit.PanicError
			require.ErrorAs(t, err, &panicked)
			assert.ErrorIs(t, err, assert.AnError)
			assert.ElementsMatch(t, []int{1, 2, 3}, received(taken))
			assert.Equal(t, []int{4, 5, 6, 7}, a.Leftovers())
		})
	}
}
