package actorkit_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/joinery/joinery/actorkit"
	"github.com/joinery/joinery/join"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func letter(inbox join.Source[string], l string) join.Source[string] {
	return inbox.Where(func(m string) bool { return strings.HasPrefix(m, l) })
}

// pairer is the body of an actor with the pattern A&B, whose result is its pairs.
func pairer(guard func(a, b string) bool, each func(a, b string)) func(context.Context, actorkit.Self[string]) ([]string, error) {
	var pairs []string
	return func(ctx context.Context, self actorkit.Self[string]) ([]string, error) {
		err := join.Select(ctx, join.On2(letter(self.Inbox, "a"), letter(self.Inbox, "b")).
			When(func(a, b string) bool { return guard == nil || guard(a, b) }).
			Do(func(a, b string) error {
				if pairs = append(pairs, a+b); each != nil {
					each(a, b)
				}
				return nil
			}))
		return pairs, err
	}
}

func send[M any](t *testing.T, to actorkit.Ref[M], ms ...M) {
	t.Helper()
	for _, m := range ms {
		require.NoError(t, to.Send(m))
	}
}

func TestCloseFromManyGoroutines(t *testing.T) {
	a := actorkit.Spawn(t.Context(), pairer(nil, nil))
	send(t, a.Ref(), "a1", "b1", "a2")
	assert.Nil(t, a.Leftovers())
	var wg sync.WaitGroup
	for range 10 {
		wg.Go(func() {
			a.Close()
			assert.ErrorIs(t, a.Ref().Send("b2"), actorkit.ErrStopped)
			pairs, err := a.Wait(t.Context())
			assert.NoError(t, err)
			assert.Equal(t, []string{"a1b1"}, pairs)
			assert.Equal(t, []string{"a2"}, a.Leftovers())
		})
	}
	wg.Wait()
}

// bothKinds spawns a join actor and a simple one with the same handler.
func bothKinds(t *testing.T, test func(t *testing.T, spawn spawner)) {
	t.Run("join", func(t *testing.T) {
		test(t, func(ctx context.Context, f func(int) error, opts ...actorkit.Option) *actorkit.Actor[int, struct{}] {
			return actorkit.Spawn(ctx, func(ctx context.Context, self actorkit.Self[int]) (struct{}, error) {
				return struct{}{}, join.Select(ctx, join.On(self.Inbox).Do(f))
			}, opts...)
		})
	})
	t.Run("simple", func(t *testing.T) {
		test(t, func(ctx context.Context, f func(int) error, opts ...actorkit.Option) *actorkit.Actor[int, struct{}] {
			return actorkit.SpawnSimple(ctx, func(_ context.Context, _ actorkit.Ref[int], m int) error { return f(m) }, opts...)
		})
	})
}

type spawner = func(context.Context, func(int) error, ...actorkit.Option) *actorkit.Actor[int, struct{}]

func TestMessageSentAsTheActorGoesIdle(t *testing.T) {
	bothKinds(t, func(t *testing.T, spawn spawner) {
		seen := make(chan int, 1)
		a := spawn(t.Context(), func(n int) error { seen <- n; return nil })
		for i := range 100_000 {
			send(t, a.Ref(), i)
			// Polling, unlike blocking, sends the next while the actor is still on its way to sleep.
			for i%2 == 0 && len(seen) == 0 {
				runtime.Gosched()
			}
			require.Equal(t, i, <-seen)
		}
		a.Close()
		<-a.Done()
	})
}

func TestEveryAcceptedMessageIsHandledOrHandedBack(t *testing.T) {
	bothKinds(t, func(t *testing.T, spawn spawner) {
		for round := range 300 {
			ctx, cancel := context.WithCancel(t.Context())
			var handled []int
			a := spawn(ctx, func(n int) error {
				if handled = append(handled, n); len(handled) == round%20 {
					return []error{join.Stop, errors.New("boom")}[round%2]
				}
				return nil
			}, actorkit.Capacity(1+round%5))
			var accepted [3][]int
			var wg sync.WaitGroup
			for i, try := range []func(int) error{
				a.Ref().Send,
				func(n int) error {
					if n == 100+round%30 {
						[]func(){cancel, a.Close}[round/2%2]()
					}
					return a.Ref().SendWait(ctx, n)
				},
				func(n int) error {
					undo, err := a.Ref().SendAfter(time.Duration(n%3)*time.Microsecond, n)
					if n%2 == 0 && undo() {
						return context.Canceled
					}
					return err
				},
			} {
				wg.Go(func() {
					for n := 100 * i; n < 100*i+30; n++ {
						if try(n) == nil {
							accepted[i] = append(accepted[i], n)
						}
					}
				})
			}
			wg.Wait()
			<-a.Done()
			cancel()
			require.ElementsMatch(t, slices.Concat(accepted[:]...), append(handled, a.Leftovers()...))
		}
	})
}

func TestCapacityCountsWhatWaits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := actorkit.Spawn(t.Context(), func(ctx context.Context, self actorkit.Self[string]) (int, error) {
			return 0, join.Select(ctx, self.Inbox.Expire(time.Minute, func(string) error { return nil }))
		}, actorkit.Capacity(2))
		ref, start := a.Ref(), time.Now()
		send(t, ref, "1", "2")
		synctest.Wait()
		assert.ErrorIs(t, ref.Send("3"), actorkit.ErrMailboxFull)
		_, err := ref.SendAfter(time.Second, "3")
		assert.ErrorIs(t, err, actorkit.ErrMailboxFull)

		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		assert.Equal(t, context.DeadlineExceeded, ref.SendWait(ctx, "4"))
		assert.NoError(t, ref.SendWait(t.Context(), "5"))
		assert.NoError(t, ref.SendWait(t.Context(), "6"))
		assert.Equal(t, time.Minute, time.Since(start))

		time.AfterFunc(time.Second, a.Close)
		assert.ErrorIs(t, ref.SendWait(t.Context(), "7"), actorkit.ErrStopped)
		<-a.Done()
		assert.Equal(t, []string{"5", "6"}, a.Leftovers())
	})
}

func TestSendAfter(t *testing.T) {
	bothKinds(t, func(t *testing.T, spawn spawner) {
		synctest.Test(t, func(t *testing.T) {
			var log []string
			start := time.Now()
			a := spawn(t.Context(), func(n int) error { log = append(log, fmt.Sprint(n, " at ", time.Since(start))); return nil })
			var undo [4]func() bool
			for n := range undo {
				var err error
				undo[n], err = a.Ref().SendAfter(time.Duration(n)*time.Minute, n)
				require.NoError(t, err)
			}
			assert.True(t, undo[1]())
			time.Sleep(150 * time.Second)
			a.Close()
			<-a.Done()
			assert.Equal(t, []string{"0 at 0s", "2 at 2m0s"}, log)
			assert.Equal(t, []int{3}, a.Leftovers())
			for _, f := range undo {
				assert.False(t, f())
			}
		})
	})
}

func TestAnAbandonedAskDoesNotTakeTheValue(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		type get = actorkit.Reply[int]
		a := actorkit.Spawn(t.Context(), func(ctx context.Context, self actorkit.Self[any]) (sent []bool, err error) {
			gets := join.As[get](self.Inbox)
			err = join.Select(ctx, gets.Discard(get.Gone),
				join.On2(gets, join.As[int](self.Inbox)).Do(func(g get, v int) error {
					sent = append(sent, g.Send(v), g.Send(v))
					return nil
				}))
			return sent, err
		})
		ask := func(d time.Duration) (int, error) {
			ctx, cancel := context.WithTimeout(t.Context(), d)
			defer cancel()
			return actorkit.Ask(ctx, a.Ref(), func(g get) any { return g })
		}
		_, err := ask(time.Second)
		assert.Equal(t, context.DeadlineExceeded, err)
		time.AfterFunc(time.Second, func() { _ = a.Ref().Send(7) })
		v, err := ask(time.Hour)
		require.NoError(t, err)
		assert.Equal(t, 7, v)

		time.AfterFunc(time.Second, a.Close)
		_, err = ask(time.Hour)
		assert.ErrorIs(t, err, actorkit.ErrStopped)
		sent, _ := a.Wait(t.Context())
		assert.Equal(t, []bool{true, false}, sent)
		require.Len(t, a.Leftovers(), 1, "only the last request")
		assert.True(t, a.Leftovers()[0].(get).Gone())
	})
}

func TestReplyIsTrueExactlyWhenAskReturnsIt(t *testing.T) {
	type get struct {
		reply  actorkit.Reply[int]
		cancel func()
	}
	sent, turn := make(chan bool, 1), 0
	a := actorkit.SpawnSimple(t.Context(), func(_ context.Context, _ actorkit.Ref[get], g get) error {
		go g.cancel()
		if turn++; turn%2 == 0 {
			runtime.Gosched()
		}
		sent <- g.reply.Send(1)
		return nil
	})
	for range 5000 {
		ctx, cancel := context.WithCancel(t.Context())
		v, err := actorkit.Ask(ctx, a.Ref(), func(r actorkit.Reply[int]) get { return get{r, cancel} })
		require.Equal(t, err == nil && v == 1, <-sent)
	}
	a.Close()
	<-a.Done()
}

func TestHandlerPanic(t *testing.T) {
	boom := errors.New("boom")
	body := func() func(context.Context, actorkit.Self[string]) ([]string, error) {
		return pairer(nil, func(a, _ string) {
			if a == "a1" {
				panic(boom)
			}
		})
	}
	a := actorkit.Spawn(t.Context(), body())
	send(t, a.Ref(), "a1", "a2", "b1")
	_, err := a.Wait(t.Context())
	var p *actorkit.PanicError
	require.ErrorAs(t, err, &p)
	assert.ErrorIs(t, err, boom)
	assert.ErrorContains(t, err, "actorkit_test.TestHandlerPanic")
	assert.Equal(t, []string{"a2"}, a.Leftovers())

	a = actorkit.Spawn(t.Context(), body(), actorkit.Restart(1, time.Hour))
	send(t, a.Ref(), "a1", "a2", "a3", "b1", "b2")
	a.Close()
	pairs, err := a.Wait(t.Context())
	require.NoError(t, err)
	assert.Equal(t, []string{"a1b1", "a2b2"}, pairs)
	assert.Equal(t, []string{"a3"}, a.Leftovers())
}

func TestBodyThatAlwaysPanicsReachesTheLimit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var at []time.Duration
		start := time.Now()
		a := actorkit.Spawn(t.Context(),
			func(context.Context, actorkit.Self[string]) (int, error) {
				at = append(at, time.Since(start)/time.Second)
				panic("bad body")
			},
			actorkit.Restart(4, time.Second), actorkit.Backoff(time.Second, 5*time.Second))
		send(t, a.Ref(), "a1", "b1")
		_, err := a.Wait(t.Context())
		assert.ErrorContains(t, err, "bad body")
		assert.Equal(t, []time.Duration{0, 1, 3, 7, 12}, at)
		assert.Equal(t, []string{"a1", "b1"}, a.Leftovers())
	})
}

func TestOldFailuresAreForgottenAndCancelEndsABackoff(t *testing.T) {
	bothKinds(t, func(t *testing.T, spawn spawner) {
		synctest.Test(t, func(t *testing.T) {
			boom := errors.New("boom")
			ctx, cancel := context.WithCancel(t.Context())
			a := spawn(ctx, func(int) error { return boom }, actorkit.Restart(1, time.Minute), actorkit.Backoff(time.Second, time.Second))
			for n := range 5 {
				time.Sleep(2 * time.Minute)
				send(t, a.Ref(), n)
			}
			synctest.Wait()
			cancel()
			<-a.Done()
			_, err := a.Wait(ctx)
			assert.ErrorIs(t, err, context.Canceled)
			assert.ErrorIs(t, err, boom)
		})
	})
}

func TestChildrenEndWithTheirParent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log []string
		runs := 0
		parent := actorkit.Spawn(t.Context(), func(ctx context.Context, self actorkit.Self[any]) (int, error) {
			runs++
			log = append(log, "parent")
			last := runs == 2
			actorkit.Spawn(context.WithoutCancel(ctx), func(ctx context.Context, _ actorkit.Self[int]) (int, error) {
				if <-ctx.Done(); last {
					_, err := actorkit.Ask(context.Background(), self.Ref, func(r actorkit.Reply[int]) any { return r })
					assert.ErrorIs(t, err, actorkit.ErrStopped)
				}
				time.Sleep(time.Minute)
				log = append(log, "child ended")
				return 0, nil
			})
			return runs, errors.New("boom")
		}, actorkit.Restart(1, time.Hour))

		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		_, err := parent.Wait(ctx)
		assert.Equal(t, context.DeadlineExceeded, err)
		n, _ := parent.Wait(t.Context())
		assert.Equal(t, 2, n)
		assert.Equal(t, []string{"parent", "child ended", "parent", "child ended"}, log)
	})
}

func TestMisuseEndsTheActorWithTheCause(t *testing.T) {
	for want, a := range map[string]*actorkit.Actor[string, []string]{
		"function is nil":       actorkit.Spawn[string, []string](t.Context(), nil),
		"Capacity must be":      actorkit.Spawn(t.Context(), pairer(nil, nil), actorkit.Option{}, actorkit.Capacity(0)),
		"Restart needs":         actorkit.Spawn(t.Context(), pairer(nil, nil), actorkit.Restart(1, 0)),
		"Backoff needs 0 <":     actorkit.Spawn(t.Context(), pairer(nil, nil), actorkit.Backoff(2, 1)),
		"Backoff needs Restart": actorkit.Spawn(t.Context(), pairer(nil, nil), actorkit.Backoff(1, 2)),
		"Goexit": actorkit.Spawn(t.Context(), func(context.Context, actorkit.Self[string]) ([]string, error) {
			runtime.Goexit()
			return nil, nil
		}),
	} {
		_, err := a.Wait(t.Context())
		assert.ErrorContains(t, err, want)
		assert.ErrorIs(t, a.Ref().Send(""), actorkit.ErrStopped)
	}
	assert.ErrorIs(t, actorkit.Ref[int]{}.Send(1), actorkit.ErrStopped)
	assert.False(t, actorkit.Reply[int]{}.Send(1))
}
