package joinotel_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/actorkit"
	"github.com/joinery/joinery/join"
	"github.com/joinery/joinery/joinotel"
)

// spawn starts an actor whose handler returns what comes from outcomes. It ends with the test.
func spawn(t *testing.T, outcomes <-chan error) *actorkit.Actor[int, int] {
	a := actorkit.Spawn(t.Context(), func(ctx context.Context, self actorkit.Self[int]) (int, error) {
		return 0, join.Select(ctx, join.On(self.Inbox).Do(func(int) error { return <-outcomes }))
	}, actorkit.Restart(1, time.Hour))
	t.Cleanup(func() { <-a.Done() })
	return a
}

func TestActorsHaveTheirDepthAndRestarts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, outcomes := newTarget(t), make(chan error)
		defer close(outcomes)
		busy := spawn(t, outcomes)
		first, err := joinotel.RegisterActor(g.provider, "busy", busy)
		require.NoError(t, err)
		second, err := joinotel.RegisterActor(g.provider, "idle", spawn(t, nil))
		require.NoError(t, err)
		for n := range 4 {
			require.NoError(t, busy.Ref().Send(n))
		}
		synctest.Wait()
		assert.Equal(t, values{"busy": 3, "idle": 0}, g.scrape().values("actor_queued"))

		outcomes <- assert.AnError
		synctest.Wait()
		assert.Equal(t, values{"busy": 2, "idle": 0}, g.scrape().values("actor_queued"))
		assert.Equal(t, values{"busy": 1, "idle": 0}, g.scrape().values("actor_restarts_total"))

		require.NoError(t, first.Unregister())
		assert.Equal(t, values{"idle": 0}, g.scrape().values("actor_queued"))
		require.NoError(t, second.Unregister())
		assert.Empty(t, g.scrape())
	})
}
