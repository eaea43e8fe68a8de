package loops

import (
	"context"
	"sync"
	"time"

	"github.com/joinery/joinery/join"
)

func use[T any](join.Source[T]) error { return nil }

type server struct{ in, out chan int }

func (s *server) reconnect() { s.in = make(chan int) }

func traps(ctx context.Context, ch chan int, chs []chan int, s *server, ticker *time.Ticker) error {
	for range 3 {
		use(join.From(ch))           // want "join.From is called in a loop .* before the loop"
		use(join.Signal(ctx.Done())) // want "join.Signal is called in a loop"
		use(join.From(chs[0]))       // want "in a loop"
		use(join.From(ticker.C))     // want "in a loop"
		s.reconnect()
		use(join.From(s.out))           // want "in a loop"
		func() { use(join.From(ch)) }() // want "in a loop"
	}
	for {
		source := join.From(ch) // want "in a loop"
		if err := use(source); err != nil {
			continue
		}
		return nil
	}
}

func correct(ctx context.Context, ch chan int, chs []chan int, s *server) error {
	for i, each := range chs {
		use(join.From(each))
		use(join.From(chs[i]))
		use(join.From(time.After(time.Second)))
		round, cancel := context.WithCancel(ctx)
		use(join.Signal(round.Done()))
		cancel()
	}
	redial := func() { ch = make(chan int) }
	for range 3 {
		use(join.From(ch))
		use(join.From(s.in))
		redial()
		s.reconnect()
	}
	var wg sync.WaitGroup
	var kept []join.Source[int]
	for range 3 {
		go func() { use(join.From(ch)) }()
		wg.Go(func() { use(join.From(ch)) })
		own := join.From(ch)
		go use(own)
		kept = append(kept, join.From(ch))
		drained := join.From(ch)
		use(drained)
		drained.Drain()
		use(join.From(ch)) //joinvet:ignore Nothing waits here.
	}
	for source := join.From(ch); use(source) == nil; {
		if len(kept) > 0 {
			return use(join.From(ch))
		}
	}
	return nil
}
