package join_test

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

func collect[T any](ch <-chan T) (vs []T) {
	for v := range ch {
		vs = append(vs, v)
	}
	return vs
}

func TestClosedWaitsForTheLastSend(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		in, out := join.From(chanOf(1, 2, 3)), make(chan int)
		s := mustNew(t, in.SendTo(out), in.Closed(func() error { close(out); return nil }))
		go func() { assert.NoError(t, s.Run(t.Context())) }()
		synctest.Wait()
		assert.EqualValues(t, 3, s.Stats().Sources[0].Waiting, "it receives while it cannot send")
		assert.Equal(t, []int{1, 2, 3}, collect(out))
		assert.EqualValues(t, 3, s.Stats().Sources[0].Sent)
	})
}

func TestSendsComeBeforeReceivesAndTakeTurns(t *testing.T) {
	ch, left, right := filled(count(6)...), make(chan int, 6), make(chan int, 6)
	in := join.From(ch)
	s := mustNew(t, in.SendTo(left), in.SendTo(right))
	for i := range 6 {
		require.NoError(t, s.Next(t.Context()))
		assert.Len(t, ch, 5-i)
	}
	close(left)
	close(right)
	assert.Equal(t, [][]int{{0, 2, 4}, {1, 3, 5}}, [][]int{collect(left), collect(right)})
}

func TestABlockedSendGoesToWhicheverIsReady(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ints, texts := join.Values(1, 2), join.Values("a")
		never, intOut, textOut := make(chan int), make(chan int), make(chan string)
		go func() {
			assert.NoError(t, join.Select(t.Context(), ints.SendTo(never), ints.SendTo(intOut), texts.SendTo(textOut)))
		}()
		synctest.Wait()
		assert.Equal(t, "a", <-textOut)
		assert.Equal(t, []int{1, 2}, []int{<-intOut, <-intOut})
		synctest.Wait()
	})
}

func TestAValueOnOfferCanStillExpireOrMatch(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, in, takers := newTimeline(), join.Values(1, 2), join.Mailbox[int]()
		time.AfterFunc(time.Second, func() { takers.Put(0); takers.Close() })
		require.NoError(t, join.Select(t.Context(), in.SendTo(make(chan int)), in.Expire(time.Minute, l.note("expired")),
			join.On2(in, takers).Do(func(v, _ int) error { return l.note("taken")(v) })))
		assert.Equal(t, []string{"1s taken 1", "1m0s expired 2"}, l.log)
	})
}

func TestASendOnAClosedChannelLeavesTheValue(t *testing.T) {
	in, out := join.Values(1), make(chan int)
	close(out)
	assert.PanicsWithError(t, "send on closed channel", func() { _ = join.Select(t.Context(), in.SendTo(out)) })
	assert.Equal(t, []int{1}, peek(in))
}

func TestConservationWithSendsInFlight(t *testing.T) {
	const n = 40
	for round := range 300 {
		ch, box, outs := make(chan int, round%3), join.Mailbox[int](), [2]chan int{make(chan int, round%2), make(chan int)}
		in := join.From(ch)
		ctx, cancel := context.WithCancel(t.Context())
		var writers, readers sync.WaitGroup
		writers.Go(func() { sendAll(ch, count(n)...); close(ch) })
		writers.Go(func() {
			for v := range n {
				if box.Put(n + v); v == round%7 {
					box.Close()
				}
				runtime.Gosched()
			}
		})
		var got [3][]int
		for i, out := range outs {
			readers.Go(func() {
				for v := range out {
					if got[i] = append(got[i], v); len(got[i]) == round%9 {
						cancel()
					}
				}
			})
		}
		calls := 0
		sometimes := func(period int) bool {
			if calls++; calls%period == 0 && calls < 500 {
				panic("sometimes")
			}
			return false
		}
		s := mustNew(t, in.SendTo(outs[0]), in.Where(even).SendTo(outs[1]), box.SendTo(outs[1]),
			in.While(func() bool { return !sometimes(31) && in.Len() < 8 }), box.Discard(func(int) bool { return sometimes(17) }),
			box.Batch(5, 50*time.Microsecond, func(vs []int) error { got[2] = append(got[2], vs...); sometimes(3); return nil }),
			join.Watch(func(join.Event) { sometimes(23) }))
		for ended := false; !ended; ctx = t.Context() {
			func() {
				defer func() { _ = recover() }()
				ended = s.Run(ctx) == nil
			}()
		}
		writers.Wait()
		close(outs[0])
		close(outs[1])
		readers.Wait()
		cancel()
		all := slices.Concat(got[0], got[1], got[2], in.Drain(), box.Drain())
		slices.Sort(all)
		require.Equal(t, count(2*n), all, "round %d", round)
	}
}

func TestWhileGivesBackpressure(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ch, out, results := filled(count(10)...), make(chan int), join.Values[int]()
		close(ch)
		in := join.From(ch)
		go func() {
			defer close(out)
			assert.NoError(t, join.Select(t.Context(), join.On(in).Do(func(v int) error { results.Put(v); return nil }),
				results.SendTo(out), in.While(func() bool { return results.Len() < 3 })))
		}()
		synctest.Wait()
		assert.Len(t, ch, 7)
		assert.Equal(t, count(10), collect(out))
	})
}

func TestWhileHoldsTheQueueAndTheClose(t *testing.T) {
	var got []int
	on, closed, box := false, false, join.Mailbox[int]().Named("box")
	box.Put(1)
	box.Close()
	s := mustNew(t, join.On(box).Do(into(&got)), box.While(func() bool { return on }), box.While(func() bool { return true }),
		box.Closed(func() error { closed = true; return nil }))
	err := s.Run(t.Context())
	require.ErrorIs(t, err, join.ErrStalled)
	assert.ErrorContains(t, err, "box (0 waiting) is held by While")
	assert.False(t, closed || len(got) > 0)

	on = true
	require.NoError(t, s.Run(t.Context()))
	assert.True(t, closed)
	assert.Equal(t, []int{1}, got)
}

func TestTwoSignalsOnOneChannelBothFire(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		var got []struct{}
		derived := context.WithValue(ctx, t, nil)
		require.NoError(t, join.Select(t.Context(), join.On(join.Signal(ctx.Done())).Do(into(&got)), join.On(join.Signal(derived.Done())).Do(into(&got))))
		assert.Len(t, got, 2)
	})
}
