package join_test

// docs/recipes.md quotes these examples, and a test keeps it true to them.

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/joinery/joinery/join"
)

// slowReader sends values to in and closes it. Only then does it print what comes from out.
func slowReader[T any](values ...T) (in, out chan T, wait func()) {
	in, out = make(chan T), make(chan T)
	var wg sync.WaitGroup
	wg.Go(func() {
		for _, v := range values {
			in <- v
		}
		close(in)
		for v := range out {
			fmt.Println("read", v)
		}
	})
	return in, out, wg.Wait
}

// Unbounded channel.
func ExampleSource_SendTo() {
	ctx := context.Background()
	inCh, outCh, wait := slowReader(1, 2, 3)
	defer wait()

	in := join.From(inCh)
	err := join.Select(ctx, in.SendTo(outCh), in.Closed(func() error { close(outCh); return nil }))
	report(err)
	// Output:
	// read 1
	// read 2
	// read 3
}

// Drop the oldest.
func ExampleSource_SendTo_dropOldest() {
	ctx := context.Background()
	inCh, outCh, wait := slowReader(1, 2, 3)
	defer wait()
	defer close(outCh)

	in := join.From(inCh)
	err := join.Select(ctx, in.SendTo(outCh), in.Evict(2, say[int]("dropped")))
	report(err)
	// Output:
	// dropped 1
	// read 2
	// read 3
}

// Latest for each key.
func ExampleSource_Merge() {
	type quote struct {
		symbol string
		price  int
	}
	ctx := context.Background()
	inCh, outCh, wait := slowReader(quote{"X", 10}, quote{"Y", 70}, quote{"X", 12})
	defer wait()
	defer close(outCh)

	quotes := join.By(join.From(inCh), func(q quote) string { return q.symbol })
	err := join.Select(ctx, quotes.SendTo(outCh), quotes.Merge(func(_, latest quote) quote { return latest }))
	report(err)
	// Output:
	// read {X 12}
	// read {Y 70}
}

// A pipeline stage with backpressure.
func ExampleSource_While() {
	ctx := context.Background()
	inCh, outCh, wait := slowReader(1, 2, 3)
	defer wait()
	defer close(outCh)

	in, out := join.From(inCh), join.Values[int]()
	err := join.Select(ctx,
		join.On(in).Do(func(n int) error { out.Put(n * n); return nil }),
		out.SendTo(outCh),
		in.While(func() bool { return out.Len() < 64 }),
	)
	report(err)
	// Output:
	// read 1
	// read 4
	// read 9
}

// Pause and resume.
func ExampleSource_While_pause() {
	ctx := context.Background()
	jobCh, pauseCh := make(chan string), make(chan bool)
	go func() {
		defer close(jobCh)
		defer close(pauseCh)
		jobCh <- "first"
		pauseCh <- true
		select {
		case jobCh <- "never":
		case <-time.After(10 * time.Millisecond):
		}
		pauseCh <- false
		jobCh <- "second"
	}()

	jobs, paused := join.From(jobCh), false
	err := join.Select(ctx,
		join.On(jobs).Do(say[string]("run")),
		join.On(join.From(pauseCh)).Do(func(p bool) error { paused = p; return nil }),
		jobs.While(func() bool { return !paused }),
	)
	report(err)
	// Output:
	// run first
	// run second
}

// Worker pool.
func ExampleCase_Concurrent() {
	var sum atomic.Int64
	ctx, jobCh := context.Background(), chanOf[int64](1, 2, 3, 4, 5, 6, 7)
	work := func(job int64) error {
		sum.Add(job)
		return nil
	}

	jobs := join.From(jobCh)
	err := join.Select(ctx, join.On(jobs).Do(work).Concurrent(4), jobs.Limit(1))
	fmt.Println(sum.Load(), err)
	// Output: 28 <nil>
}

// Worker pool, in order for each key.
func ExampleCase_ConcurrentByKey() {
	type edit struct{ file, text string }
	ctx, editCh := context.Background(), chanOf(edit{"a", "to "}, edit{"b", "or "}, edit{"a", "be"}, edit{"b", "not"})
	files := map[string]*strings.Builder{"a": {}, "b": {}}
	apply := func(e edit) error {
		_, err := files[e.file].WriteString(e.text) // needs no lock, since no other edit of this file runs
		return err
	}

	edits := join.By(join.From(editCh), func(e edit) string { return e.file })
	err := join.Select(ctx, join.On(edits).Do(apply).ConcurrentByKey(4))
	fmt.Println(files["a"], files["b"], err)
	// Output: to be or not <nil>
}

// Emptying buffered channels at shutdown.
func ExampleSelector_Poll_shutdown() {
	ctx, cancel := context.WithCancel(context.Background())
	jobCh := make(chan int, 2)
	jobCh <- 1
	jobCh <- 2
	cancel()
	s, _ := join.New(join.On(join.From(jobCh)).Do(say[int]("run")))

	err := s.Run(ctx)
	for more := errors.Is(err, context.Canceled); more; more = more && err == nil {
		more, err = s.Poll() // ErrClosed once the channels are closed and empty
	}
	report(err)
	// Output:
	// run 1
	// run 2
}

// Changing patterns at run time.
func Example_changingPatterns() {
	type login struct{ user string }
	ctx := context.Background()
	events := join.From(chanOf[any]("early command", login{"guest"}, "later command"))

	logins, commands := join.As[login](events), join.As[string](events)
	err := join.Select(ctx, join.On(logins).Do(func(l login) error {
		fmt.Println("hello,", l.user)
		return join.Stop
	}))
	if err == nil {
		err = join.Select(ctx, join.On(commands).Do(say[string]("run")))
	}
	report(err)
	// Output:
	// hello, guest
	// run early command
	// run later command
}
