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

// collector takes some time over each message, unless it is cancelled.
func collector(ctx context.Context, got *[]int, each time.Duration) *actorkit.Actor[int, struct{}] {
	return actorkit.SpawnSimple(ctx, func(ctx context.Context, _ actorkit.Ref[int], m int) error {
		select {
		case <-time.After(each):
			*got = append(*got, m)
		case <-ctx.Done():
		}
		return nil
	})
}

func TestSendAfterDeliversByDeadlineAndThenByCall(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var got []int
		a := collector(t.Context(), &got, 0)
		var cancels []func() bool
		for m, seconds := range []int{2, 2, 9, 2, 1, 2, 3, 2, 8} {
			cancel, err := a.Ref().SendAfter(time.Duration(seconds)*time.Second, m)
			require.NoError(t, err)
			cancels = append(cancels, cancel)
		}
		assert.True(t, cancels[4]())
		time.Sleep(5 * time.Second)
		assert.False(t, cancels[0]())
		a.Close()
		<-a.Done()
		assert.Equal(t, []int{0, 1, 3, 5, 7, 6}, got)
		assert.Equal(t, []int{2, 8}, a.Leftovers())
	})
}

func TestAFullMailboxIsSweptByDiscard(t *testing.T) {
	type request struct{ ctx context.Context }
	queue := func(ctx context.Context, self actorkit.Self[any]) (int, error) {
		return 0, join.Select(ctx,
			join.On2(join.As[int](self.Inbox), join.As[question](self.Inbox)).Do(func(n int, q question) error { q.Send(n); return nil }),
			join.As[question](self.Inbox).Discard(question.Gone),
			join.As[request](self.Inbox).Discard(func(r request) bool { return r.ctx.Err() != nil }))
	}
	synctest.Test(t, func(t *testing.T) {
		to := actorkit.Spawn(t.Context(), queue, actorkit.Capacity(2)).Ref()
		take := func() (int, error) {
			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			defer cancel()
			return actorkit.Ask(ctx, to, func(q question) any { return q })
		}
		for range 2 {
			_, err := take()
			require.ErrorIs(t, err, context.DeadlineExceeded)
		}
		synctest.Wait()
		require.NoError(t, to.Send(7))
		n, err := take()
		require.NoError(t, err)
		assert.Equal(t, 7, n)

		ctx, cancel := context.WithCancel(t.Context())
		send[any](t, to, request{ctx}, request{ctx})
		synctest.Wait()
		cancel()
		require.ErrorIs(t, to.Send(8), actorkit.ErrMailboxFull)
		synctest.Wait()
		send[any](t, to, 8, 9)
	})
}

func TestAFullMailboxIsSweptWhileItIsPaused(t *testing.T) {
	for name, pause := range map[string]func(inbox join.Source[any]) join.Case{
		"While from the start": func(inbox join.Source[any]) join.Case { return inbox.While(func() bool { return false }) },
		"While after one": func(inbox join.Source[any]) join.Case {
			asked := false
			return inbox.While(func() bool { asked = asked || inbox.Len() > 1; return !asked })
		},
		"Limit": func(inbox join.Source[any]) join.Case { return inbox.Limit(1) },
	} {
		synctest.Test(t, func(t *testing.T) {
			body := func(ctx context.Context, self actorkit.Self[any]) (int, error) {
				questions := join.As[question](self.Inbox)
				return 0, join.Select(ctx, pause(self.Inbox), questions.Discard(question.Gone),
					join.On2(questions, join.Mailbox[int]()).Do(func(question, int) error { return nil }))
			}
			ctx, stop := context.WithCancel(t.Context())
			a := actorkit.Spawn(ctx, body, actorkit.Capacity(2))
			for range 2 {
				go func() {
					ctx, cancel := context.WithTimeout(ctx, time.Second)
					defer cancel()
					_, err := actorkit.Ask(ctx, a.Ref(), func(q question) any { return q })
					assert.ErrorIs(t, err, context.DeadlineExceeded)
				}()
				synctest.Wait()
			}
			patient, cancel := context.WithTimeout(ctx, time.Minute)
			defer cancel()
			assert.NoError(t, a.Ref().SendWait(patient, "first"), name)
			assert.NoError(t, a.Ref().SendWait(patient, "second"), name)
			stop()
			synctest.Wait()
			assert.Equal(t, []any{"first", "second"}, a.Leftovers(), name)
		})
	}
}

func TestLinger(t *testing.T) {
	for name, tt := range map[string]struct {
		linger, cancelAt, takes time.Duration
		fail                    error
		want                    []int
	}{
		"long enough":     {time.Minute, time.Hour, 10 * time.Second, nil, []int{1, 2, 3, 4, 5}},
		"too short":       {5 * time.Second, time.Hour, 5 * time.Second, nil, []int{1, 2}},
		"cancelled":       {time.Minute, 3 * time.Second, 3 * time.Second, nil, []int{1}},
		"after a failure": {time.Minute, time.Hour, 0, errors.New("failed"), nil},
		"none":            {0, time.Hour, 0, nil, nil},
	} {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), tt.cancelAt)
			defer cancel()
			var got []int
			start := time.Now()
			parent := actorkit.Spawn(ctx, func(ctx context.Context, self actorkit.Self[int]) (int, error) {
				child := collector(context.WithoutCancel(ctx), &got, 2*time.Second)
				return 0, errors.Join(join.Select(ctx, join.On(self.Inbox).Do(child.Ref().Send)), tt.fail)
			}, actorkit.Linger(tt.linger))
			send(t, parent.Ref(), 1, 2, 3, 4, 5)
			parent.Close()
			_, err := parent.Wait(t.Context())
			require.ErrorIs(t, err, tt.fail, name)
			assert.Equal(t, tt.want, got, name)
			assert.Equal(t, tt.takes, time.Since(start), name)
		})
	}
	_, err := actorkit.Spawn(t.Context(), pairer(nil, nil), actorkit.Linger(-1)).Wait(t.Context())
	assert.ErrorContains(t, err, "Linger needs a duration of 0 or more")
}
