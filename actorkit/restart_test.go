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

func TestAMessageThatPanicsTwiceIsSetAside(t *testing.T) {
	type cases func(inbox join.Source[any], pair func([]any) error) []join.Case
	number := func(m any) int { return m.(int) }
	for name, build := range map[string]cases{
		"key": func(in join.Source[any], pair func([]any) error) []join.Case {
			return []join.Case{join.On(join.Times(2, join.By(in, func(m any) any { return m }))).Do(pair)}
		},
		"filter": func(in join.Source[any], pair func([]any) error) []join.Case {
			return []join.Case{join.On(join.Times(2, in.Where(func(m any) bool { return number(m) > 0 }))).Do(pair)}
		},
		"guard": func(in join.Source[any], pair func([]any) error) []join.Case {
			return []join.Case{join.On(join.Times(2, in)).When(func(ms []any) bool { return number(ms[1]) > 0 }).Do(pair)}
		},
		"stamp": func(in join.Source[any], pair func([]any) error) []join.Case {
			return []join.Case{join.On(join.Times(2, in)).Do(pair), in.Stamp(func(m any) time.Time { return time.Unix(int64(number(m)), 0) })}
		},
	} {
		var pairs [][]any
		a := actorkit.Spawn(t.Context(), func(ctx context.Context, self actorkit.Self[any]) (int, error) {
			return 0, join.Select(ctx, build(self.Inbox, func(ms []any) error { pairs = append(pairs, ms); return nil })...)
		}, actorkit.Restart(2, time.Hour))
		send[any](t, a.Ref(), 1, []int{7}, []int{8}, 1, 2)
		a.Close()
		_, err := a.Wait(t.Context())
		require.NoError(t, err, name)
		assert.Equal(t, [][]any{{1, 1}}, pairs, name)
		assert.Equal(t, []any{[]int{7}, []int{8}, 2}, a.Leftovers(), name)
	}
}

func TestAMessageThatPanicsOnceStays(t *testing.T) {
	calls := 0
	a := actorkit.Spawn(t.Context(), pairer(func(_, _ string) bool {
		if calls++; calls%2 == 1 {
			panic("now and then")
		}
		return true
	}, nil), actorkit.Restart(2, time.Hour))
	send(t, a.Ref(), "a1", "b1", "a2", "b2")
	a.Close()
	pairs, err := a.Wait(t.Context())
	require.NoError(t, err)
	assert.Equal(t, []string{"a1b1", "a2b2"}, pairs)
}

func TestNoWatcherOutlivesItsRun(t *testing.T) {
	runs := 0
	a := actorkit.Spawn(t.Context(), func(_ context.Context, self actorkit.Self[int]) (int, error) {
		runs++
		self.Inbox.Drain()
		self.Inbox.Put(runs)
		events := make(chan join.Event, 10)
		defer close(events)
		s, err := join.New(join.On(join.Times(2, self.Inbox)).Do(func([]int) error { return nil }),
			join.Watch(func(e join.Event) { events <- e }))
		require.NoError(t, err)
		if _, err = s.Poll(); runs == 1 {
			err = errors.New("again")
		}
		return runs, err
	}, actorkit.Restart(1, time.Hour))
	_, err := a.Wait(t.Context())
	require.NoError(t, err)
	assert.Equal(t, []int{2}, a.Leftovers())
}

type question = actorkit.Reply[int]

// failingParent fails once, with a child that calls last when it is cancelled.
func failingParent(ctx context.Context, last func(context.Context, actorkit.Ref[question]), opts ...actorkit.Option) *actorkit.Actor[question, int] {
	runs := 0
	return actorkit.Spawn(ctx, func(ctx context.Context, self actorkit.Self[question]) (int, error) {
		if runs++; runs > 1 {
			return runs, join.Select(ctx, join.On(self.Inbox).Do(func(q question) error { q.Send(runs); return nil }))
		}
		actorkit.Spawn(ctx, func(ctx context.Context, _ actorkit.Self[int]) (int, error) {
			<-ctx.Done()
			last(context.WithoutCancel(ctx), self.Ref)
			return 0, nil
		})
		return 0, errors.New("failed")
	}, append(opts, actorkit.Restart(1, time.Hour))...)
}

func ask(ctx context.Context, to actorkit.Ref[question]) (int, error) {
	return actorkit.Ask(ctx, to, func(q question) question { return q })
}

func TestAChildCannotHangItsFailedParent(t *testing.T) {
	for name, tt := range map[string]struct {
		unrelated, full bool
		takes           time.Duration
	}{
		"its own context":         {},
		"its own, with no room":   {full: true},
		"an unrelated context":    {unrelated: true, takes: time.Second},
		"unrelated, with no room": {unrelated: true, full: true, takes: time.Second},
	} {
		synctest.Test(t, func(t *testing.T) {
			start, done := time.Now(), make(chan error)
			parent := failingParent(t.Context(), func(ctx context.Context, parent actorkit.Ref[question]) {
				if tt.unrelated {
					ctx = context.Background()
				}
				if tt.full {
					assert.NoError(t, parent.Send(question{}))
				}
				_, err := ask(ctx, parent)
				done <- err
			}, actorkit.Capacity(1))
			require.ErrorIs(t, <-done, actorkit.ErrStopped, name)
			assert.Equal(t, tt.takes, time.Since(start), name)
			synctest.Wait()
			run, err := ask(t.Context(), parent.Ref())
			require.NoError(t, err, name)
			assert.Equal(t, 2, run, name)
		})
	}
}

func TestCancelEndsAParentWhoseChildAsksWithADeadline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		start := time.Now()
		parent := failingParent(ctx, func(_ context.Context, parent actorkit.Ref[question]) {
			ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
			defer cancel()
			_, err := ask(ctx, parent)
			assert.ErrorIs(t, err, actorkit.ErrStopped)
		})
		_, err := parent.Wait(t.Context())
		require.ErrorIs(t, err, context.DeadlineExceeded)
		assert.Equal(t, time.Minute, time.Since(start))
	})
}

func TestAnAskWithADeadlineOutlastsSlowChildren(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		parent := failingParent(t.Context(), func(context.Context, actorkit.Ref[question]) { time.Sleep(time.Minute) })
		synctest.Wait()
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		run, err := ask(ctx, parent.Ref())
		require.NoError(t, err)
		assert.Equal(t, 2, run)
	})
}
