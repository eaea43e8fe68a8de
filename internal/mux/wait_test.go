package mux_test

import (
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/internal/mux"
)

// waitFor returns the result of a Wait that has blocked, and that act then ends.
func waitFor(t *testing.T, s *mux.Set, done <-chan struct{}, act func()) *mux.Member {
	require.Nil(t, s.Poll())
	result := make(chan *mux.Member, 1)
	go func() { result <- s.Wait(done, nil) }()
	synctest.Wait()
	require.Empty(t, result, "Wait did not block")
	act()
	return <-result
}

// onEachWait runs a test on sets with idle members that make Wait block in each of its
// ways, if the test adds channels of int. The test adds at most two.
func onEachWait(t *testing.T, test func(*testing.T, *mux.Set)) {
	for name, prepare := range map[string]func(*mux.Set){
		"alone": func(*mux.Set) {},
		"alike": func(s *mux.Set) { addChannel[int](s, -1, 0) },
		"expected": func(s *mux.Set) {
			s.Typed = mux.WaitTyped[int, string, int, bool]
			addChannel[string](s, -1, 0)
		},
		"alike but not expected": func(s *mux.Set) {
			s.Typed = mux.WaitTyped[bool, bool, bool, bool]
			addChannel[int](s, -1, 0)
		},
		"mixed": func(s *mux.Set) { addChannel[string](s, -1, 0) },
		"many": func(s *mux.Set) {
			for range 20 {
				addChannel[int](s, -1, 0)
			}
		},
		"beside a queue and a nil channel": func(s *mux.Set) {
			addQueue(s, -1)
			addChannel[string](s, -1, 0).C = nil
		},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := new(mux.Set)
				prepare(s)
				test(t, s)
			})
		})
	}
}

func TestWaitReceivesValuesAndTheClose(t *testing.T) {
	onEachWait(t, func(t *testing.T, s *mux.Set) {
		open := s.Open()
		r := addChannel[int](s, 0, 0)
		for v := range 3 {
			require.Same(t, &r.Member, waitFor(t, s, nil, func() { r.ch <- v }))
		}
		require.Same(t, &r.Member, waitFor(t, s, nil, func() { close(r.ch) }))
		require.Equal(t, []int{0, 1, 2}, r.got)
		require.Equal(t, 1, r.closes)
		require.Equal(t, open, s.Open())
	})
}

func TestWaitReceivesANilInterface(t *testing.T) {
	onEachWait(t, func(t *testing.T, s *mux.Set) {
		r := addChannel[error](s, 0, 0)
		waitFor(t, s, nil, func() { r.ch <- nil })
		require.Equal(t, []error{nil}, r.got)
	})
}

func TestWaitLeavesAPausedChannelAlone(t *testing.T) {
	onEachWait(t, func(t *testing.T, s *mux.Set) {
		r, done := addChannel(s, 0, 1, 7), make(chan struct{})
		r.Pause()
		require.Nil(t, waitFor(t, s, done, func() { close(done) }))
		r.Unpause()
		require.Nil(t, s.Wait(nil, nil), "a member is ready, so it must not block")
		require.Empty(t, r.got)
		require.Equal(t, []int32{0}, turns(s))
	})
}

func TestWaitEndsAtTheTimeout(t *testing.T) {
	onEachWait(t, func(t *testing.T, s *mux.Set) {
		start := time.Now()
		require.Nil(t, s.Poll())
		require.Nil(t, s.Wait(nil, time.After(time.Hour)))
		require.Equal(t, time.Hour, time.Since(start))
	})
}

func TestAQueueEndsAWait(t *testing.T) {
	onEachWait(t, func(t *testing.T, s *mux.Set) {
		open := s.Open()
		q := addQueue(s, 0)
		require.Nil(t, waitFor(t, s, nil, func() { q.queue.Put(1) }))
		require.Equal(t, []int32{0}, turns(s))

		q.queue.Put(2)
		require.Nil(t, s.Wait(nil, nil), "it woke between Poll and Wait")
		require.Equal(t, []int32{0}, turns(s))

		require.Nil(t, waitFor(t, s, nil, q.queue.Close))
		require.Nil(t, s.Poll())
		require.Equal(t, open, s.Open())
	})
}

func TestASendHappensOnce(t *testing.T) {
	onEachWait(t, func(t *testing.T, s *mux.Set) {
		channels := s.Channels()
		a, b := make(chan int), make(chan int)
		first, second := addSend(s, 0, a, 7), addSend(s, 1, b, 8)
		require.Same(t, &second.Member, waitFor(t, s, nil, func() { require.Equal(t, 8, <-b) }))
		require.Same(t, &first.Member, waitFor(t, s, nil, func() { require.Equal(t, 7, <-a) }))
		require.Equal(t, channels, s.Channels())

		addSend(s, 2, make(chan int, 2), 9)
		require.Equal(t, []int32{2}, turns(s))
	})
}

func TestAnIdleSendCanBeWithdrawnAndAddedAgain(t *testing.T) {
	onEachWait(t, func(t *testing.T, s *mux.Set) {
		ch := make(chan int, 1)
		ch <- 6
		o := &mux.Send[int]{C: ch, Value: 7}
		require.Nil(t, s.Poll())
		o.Visit(s)
		require.Nil(t, s.Wait(nil, time.After(time.Second)))
		o.EndVisit()

		require.Equal(t, 6, <-ch)
		require.Nil(t, s.Poll())
		require.Empty(t, ch)
		o.Value = 7
		o.Visit(s)
		require.Same(t, &o.Member, s.Wait(nil, nil))
		o.EndVisit()
		require.Zero(t, o.Value)
		require.Equal(t, 7, <-ch)
	})
}

func TestASetOutlivesASendOnAClosedChannel(t *testing.T) {
	onEachWait(t, func(t *testing.T, s *mux.Set) {
		ch := make(chan int)
		o, q := addSend(s, 0, ch, 7), addQueue(s, 1)
		require.Nil(t, s.Poll())
		close(ch)
		require.Panics(t, func() { s.Wait(nil, nil) })
		o.Remove()
		require.Nil(t, waitFor(t, s, nil, func() { q.queue.Put(1) }))
		require.Equal(t, []int32{1}, turns(s))
	})
}

// Each delivery is to a different case of the select statement.
func TestWaitingOnExpectedTypesDoesNotAllocate(t *testing.T) {
	s := &mux.Set{Typed: mux.WaitTyped[int, string, bool, float64]}
	a, b, c, d := addChannel[int](s, 0, 1), addChannel[string](s, 1, 1), addChannel[bool](s, 2, 1), addChannel[float64](s, 3, 1)
	sends := []func(){func() { a.ch <- 1000 }, func() { b.ch <- "x" }, func() { c.ch <- true }, func() { d.ch <- 0.5 }}
	require.Zero(t, testing.AllocsPerRun(10, func() {
		a.got, b.got, c.got, d.got = a.got[:0], b.got[:0], c.got[:0], d.got[:0]
		for id, send := range sends {
			s.Poll()
			send()
			if m := s.Wait(nil, nil); m == nil || int(m.ID) != id {
				t.Errorf("Wait returned %v, not member %d", m, id)
			}
		}
	}))
}

// If a wake-up were lost, synctest would report a deadlock.
func TestConcurrentWritersLoseNothing(t *testing.T) {
	onEachWait(t, func(t *testing.T, s *mux.Set) {
		want := make([]int, 500)
		for i := range want {
			want[i] = i
		}
		open := s.Open()
		r, queues := addChannel[int](s, 0, 0), []*reader{addQueue(s, 1), addQueue(s, 2), addQueue(s, 3)}
		var wg sync.WaitGroup
		write := func(put func(int), end func()) {
			wg.Go(func() {
				defer end()
				for _, v := range want {
					put(v)
					time.Sleep(time.Millisecond) // lets the set block, and then all writers wake it at once
				}
			})
		}
		write(func(v int) { r.ch <- v }, func() { close(r.ch) })
		for _, q := range queues {
			write(q.queue.Put, q.queue.Close)
		}
		for s.Open() > open {
			if s.Poll() == nil && s.Open() > open {
				s.Wait(nil, nil)
			}
		}
		wg.Wait()
		require.Equal(t, want, r.got)
		for _, q := range queues {
			require.Equal(t, want, q.got)
		}
	})
}

func TestWaitFollowsEachChangeOfTheChannels(t *testing.T) {
	onEachWait(t, func(t *testing.T, s *mux.Set) {
		first := addChannel[int](s, 0, 1)
		receives := func(r *receiver[int]) {
			t.Helper()
			require.Same(t, &r.Member, waitFor(t, s, nil, func() { r.ch <- 7 }))
		}
		timesOut := func() {
			t.Helper()
			require.Nil(t, s.Poll())
			require.Nil(t, s.Wait(nil, time.After(time.Second)))
		}
		receives(first)
		second := addChannel[int](s, 1, 1)
		receives(second)

		first.Pause()
		first.ch <- 8
		timesOut()
		require.Equal(t, 8, <-first.ch)
		first.Unpause()
		receives(first)

		second.Remove()
		second.ch <- 9
		timesOut()
		require.Len(t, second.ch, 1)
	})
}

func TestABellEndsTheWaitThatIsBlockedOrElseTheNext(t *testing.T) {
	onEachWait(t, func(t *testing.T, s *mux.Set) {
		r, ring := addChannel[int](s, 0, 0), s.Bell()
		require.Nil(t, waitFor(t, s, nil, ring))
		ring()
		ring()
		require.Nil(t, s.Wait(nil, nil))
		require.Same(t, &r.Member, waitFor(t, s, nil, func() { r.ch <- 7 }))
	})
}

func TestAChannelThatEndedAWaitMayGoFirst(t *testing.T) {
	for name, tt := range map[string]struct {
		then func(*mux.Member)
		want []int32
	}{
		"as a rule it does not": {func(*mux.Member) {}, []int32{0, 1, 0, 1}},
		"if asked":              {(*mux.Member).GoFirst, []int32{1, 0, 1, 0}},
		"unless paused":         {func(m *mux.Member) { m.Pause(); m.GoFirst() }, []int32{0, 0}},
		"unless removed":        {func(m *mux.Member) { m.Remove(); m.GoFirst() }, []int32{0, 0}},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				var s mux.Set
				other, woken := addChannel[int](&s, 0, 2), addChannel[int](&s, 1, 2)
				tt.then(waitFor(t, &s, nil, func() { woken.ch <- 0 }))
				for v := range 2 {
					other.ch <- v
					woken.ch <- v
				}
				require.Equal(t, tt.want, turns(&s))
			})
		})
	}
}
