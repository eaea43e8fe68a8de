package actorkit_test

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/actorkit"
	"github.com/joinery/joinery/join"
)

func TestStatsHaveTheDepthAndTheRestarts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		outcomes := make(chan error)
		a := actorkit.Spawn(t.Context(), func(ctx context.Context, self actorkit.Self[int]) (int, error) {
			return 0, join.Select(ctx, join.On(self.Inbox).Do(func(int) error { return <-outcomes }))
		}, actorkit.Restart(1, time.Hour))
		assert.Zero(t, a.Stats())
		send(t, a.Ref(), 1, 2, 3, 4)
		for i, outcome := range []error{nil, errors.New("failed"), nil, nil} {
			synctest.Wait()
			assert.Equal(t, actorkit.Stats{Queued: int64(3 - i), Restarts: int64(i / 2)}, a.Stats())
			outcomes <- outcome
		}
		a.Close()
		_, err := a.Wait(t.Context())
		require.NoError(t, err)
	})
}
