package bench_test

// The growths of the rules under which values wait for a handler or a reader.

import (
	"context"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

// heldBehind has n values wait for a case of eight handlers. An operation adds one, and lets one handler return.
func heldBehind(concurrent func(s join.Source[keyed], wait func() error) join.Case) growth {
	return func(b *testing.B, n int) func(int) {
		s, turns, random := join.By(join.Mailbox[keyed](), keyOf), make(chan bool), rand.New(rand.NewPCG(1, 2))
		sel, err := join.New(s.Limit(2*n), concurrent(s, func() error {
			<-turns
			return nil
		}))
		require.NoError(b, err)
		for range n {
			s.Put(keyed{key: random.IntN(n / 4)})
		}
		ended := make(chan error)
		go func() { ended <- sel.Run(b.Context()) }()
		b.Cleanup(func() {
			require.Greater(b, sel.Stats().Sources[0].Held, int64(n/2))
			close(turns)
			require.ErrorIs(b, <-ended, context.Canceled)
		})
		awaitReceipt := func() {
			for sel.Stats().Sources[0].Queued > 0 {
				runtime.Gosched()
			}
		}
		awaitReceipt()
		return func(i int) {
			s.Put(keyed{key: random.IntN(n / 4)})
			turns <- true
			if i%1000 == 0 { // held values go before new ones are received, so their number could dwindle
				awaitReceipt()
			}
		}
	}
}

func eightAtOnce(s join.Source[keyed], wait func() error) join.Case {
	return join.On(s).Do(func(keyed) error { return wait() }).Concurrent(8)
}

func eightKeys(s join.Source[keyed], wait func() error) join.Case {
	return join.On(s).Do(func(keyed) error { return wait() }).ConcurrentByKey(8)
}

func eightGroups(s join.Source[keyed], wait func() error) join.Case {
	return s.Group(join.Grouping[keyed]{Count: 1}, func([]keyed) error { return wait() }).ConcurrentByKey(8)
}

// mergeAndSend has n keys wait to be sent. An operation merges into a random one, and sends and puts back the oldest.
func mergeAndSend(b *testing.B, n int) func(int) {
	s, out, random := waiting(0, n+1), make(chan keyed, 1), rand.New(rand.NewPCG(1, 2))
	sel, err := join.New(s.SendTo(out), s.Merge(func(_, latest keyed) keyed { return latest }))
	require.NoError(b, err)
	settle := func() {
		for ran := true; ran; {
			if ran, err = sel.Poll(); err != nil {
				b.Fatal(err)
			}
		}
	}
	settle()
	b.Cleanup(func() { require.InDelta(b, n, s.Len(), 1) })
	return func(int) {
		s.Put(<-out)
		s.Put(keyed{key: random.IntN(n)})
		settle()
	}
}
