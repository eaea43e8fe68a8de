package actorkit_test

import (
	"context"
	"errors"
	"fmt"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/joinery/joinery/actorkit"
	"github.com/joinery/joinery/join"
)

// A queue is one pattern: an item and someone who wants it.
func Example() {
	type take struct{ reply actorkit.Reply[string] }
	ctx := context.Background()

	queue := actorkit.Spawn(ctx, func(ctx context.Context, self actorkit.Self[any]) (served int, err error) {
		items, takes := join.As[string](self.Inbox), join.As[take](self.Inbox)
		err = join.Select(ctx,
			join.On2(items, takes).Do(func(item string, t take) error {
				if t.reply.Send(item) {
					served++
				} else {
					items.Put(item)
				}
				return nil
			}),
			takes.Discard(func(t take) bool { return t.reply.Gone() }),
		)
		return served, err
	})

	_ = queue.Ref().Send("first")
	_ = queue.Ref().Send("second")
	fmt.Println(actorkit.Ask(ctx, queue.Ref(), func(r actorkit.Reply[string]) any { return take{r} }))
	queue.Close()
	fmt.Println(queue.Wait(ctx))
	fmt.Println(queue.Leftovers(), queue.Ref().Send("third"))
	// Output:
	// first <nil>
	// 1 <nil>
	// [second] actorkit: actor stopped
}

func echo(_ context.Context, _ actorkit.Ref[string], m string) error {
	fmt.Println(m)
	return nil
}

func ExampleSpawnSimple() {
	a := actorkit.SpawnSimple(context.Background(), echo)
	_ = a.Ref().Send("hello")
	a.Close()
	<-a.Done()
	// Output: hello
}

func ExampleRestart() {
	ctx := context.Background()
	a := actorkit.SpawnSimple(ctx, func(_ context.Context, _ actorkit.Ref[int], n int) error {
		fmt.Println(60 / n)
		return nil
	}, actorkit.Restart(1, time.Minute), actorkit.Backoff(time.Millisecond, time.Second))
	for _, n := range []int{2, 0, 3, 0, 4} {
		_ = a.Ref().Send(n)
	}

	_, err := a.Wait(ctx)
	if p, ok := errors.AsType[*actorkit.PanicError](err); ok {
		fmt.Println(p.Value, a.Leftovers())
	}
	// Output:
	// 30
	// 20
	// runtime error: integer divide by zero [4]
}

func ExampleCapacity() {
	ctx, start := context.Background(), make(chan struct{})
	a := actorkit.Spawn(ctx, func(ctx context.Context, self actorkit.Self[int]) (sum int, err error) {
		<-start
		err = join.Select(ctx, join.On(self.Inbox).Do(func(n int) error { sum += n; return nil }))
		return sum, err
	}, actorkit.Capacity(1))

	fmt.Println(a.Ref().Send(1))
	fmt.Println(a.Ref().Send(2))
	close(start)
	fmt.Println(a.Ref().SendWait(ctx, 4))
	a.Close()
	fmt.Println(a.Wait(ctx))
	// Output:
	// <nil>
	// actorkit: mailbox full
	// <nil>
	// 5 <nil>
}

func ExampleRef_SendAfter() {
	a := actorkit.SpawnSimple(context.Background(), func(_ context.Context, _ actorkit.Ref[string], m string) error {
		fmt.Println(m)
		return join.Stop
	})
	cancel, _ := a.Ref().SendAfter(time.Hour, "never")
	fmt.Println("cancelled:", cancel())
	_, _ = a.Ref().SendAfter(time.Millisecond, "soon")
	<-a.Done()
	// Output:
	// cancelled: true
	// soon
}

// The parent joins the end of its child with an ordinary channel.
func ExampleSpawn_children() {
	ctx, names := context.Background(), make(chan string, 1)
	names <- "the child"
	parent := actorkit.Spawn(ctx, func(ctx context.Context, _ actorkit.Self[string]) (news string, err error) {
		child := actorkit.SpawnSimple(ctx, echo)
		_ = child.Ref().Send("working")
		child.Close()
		err = join.Select(ctx, join.On2(join.Signal(child.Done()), join.From(names)).Do(func(_ struct{}, name string) error {
			news = name + " has ended"
			return join.Stop
		}))
		return news, err
	})
	fmt.Println(parent.Wait(ctx))
	// Output:
	// working
	// the child has ended <nil>
}

// The failure of one member stops the actor, and the group waits for it.
func ExampleActor_Wait_errgroup() {
	g, ctx := errgroup.WithContext(context.Background())
	a := actorkit.SpawnSimple(ctx, echo)
	g.Go(func() error {
		_, err := a.Wait(context.WithoutCancel(ctx))
		return err
	})
	g.Go(func() error { return errors.New("the listener failed") })
	fmt.Println(g.Wait())
	fmt.Println(a.Ref().Send("hello"))
	// Output:
	// the listener failed
	// actorkit: actor stopped
}

// The child handles all that was forwarded before it ends.
func ExampleLinger() {
	ctx := context.Background()
	parent := actorkit.Spawn(ctx, func(ctx context.Context, self actorkit.Self[string]) (struct{}, error) {
		child := actorkit.SpawnSimple(ctx, echo)
		return struct{}{}, join.Select(ctx, join.On(self.Inbox).Do(child.Ref().Send))
	}, actorkit.Linger(time.Minute))
	_ = parent.Ref().Send("one")
	_ = parent.Ref().Send("two")
	parent.Close()
	<-parent.Done()
	// Output:
	// one
	// two
}

// A ticker of the body ends with its run. A chain of SendAfter would go on beside that of the next.
func ExampleRestart_ticking() {
	ctx, every := context.Background(), time.Millisecond
	a := actorkit.Spawn(ctx, func(ctx context.Context, self actorkit.Self[string]) (ticks int, err error) {
		tick := func(time.Time) error {
			if ticks++; ticks == 3 {
				return join.Stop
			}
			return nil
		}
		ticker := time.NewTicker(every)
		defer ticker.Stop()
		err = join.Select(ctx,
			join.On(join.From(ticker.C)).Do(tick),
			self.Inbox.Closed(func() error { return join.Stop }),
		)
		return ticks, err
	}, actorkit.Restart(3, time.Minute))
	fmt.Println(a.Wait(ctx))
	// Output: 3 <nil>
}

func ExampleAsk() {
	type question struct {
		n     int
		reply actorkit.Reply[int]
	}
	ctx := context.Background()
	squarer := actorkit.SpawnSimple(ctx, func(_ context.Context, _ actorkit.Ref[question], q question) error {
		if !q.reply.Gone() {
			q.reply.Send(q.n * q.n)
		}
		return nil
	})
	fmt.Println(actorkit.Ask(ctx, squarer.Ref(), func(r actorkit.Reply[int]) question { return question{7, r} }))
	squarer.Close()
	<-squarer.Done()
	// Output: 49 <nil>
}

func ExampleBackoff() {
	ctx, runs := context.Background(), 0
	a := actorkit.Spawn(ctx, func(context.Context, actorkit.Self[int]) (int, error) {
		runs++
		return runs, errors.New("no connection")
	}, actorkit.Restart(2, time.Minute), actorkit.Backoff(time.Millisecond, time.Second))
	_, err := a.Wait(ctx)
	fmt.Println(runs, "runs:", err)
	// Output: 3 runs: no connection
}

func ExampleRef_SendWait() {
	ctx := context.Background()
	a := actorkit.SpawnSimple(ctx, echo, actorkit.Capacity(1))
	for _, m := range []string{"one", "two"} {
		_ = a.Ref().SendWait(ctx, m)
	}
	a.Close()
	<-a.Done()
	// Output:
	// one
	// two
}

func ExampleActor_Leftovers() {
	a := actorkit.Spawn(context.Background(), func(ctx context.Context, self actorkit.Self[int]) (struct{}, error) {
		return struct{}{}, join.Select(ctx, join.On(join.Times(2, self.Inbox)).Do(func([]int) error { return nil }))
	})
	for n := range 3 {
		_ = a.Ref().Send(n)
	}
	a.Close()
	<-a.Done()
	fmt.Println(a.Leftovers())
	// Output: [2]
}

// Send never blocks. Its error says whether another try can help.
func ExampleRef_Send() {
	start := make(chan struct{})
	a := actorkit.Spawn(context.Background(), func(context.Context, actorkit.Self[int]) (struct{}, error) {
		<-start
		return struct{}{}, nil
	}, actorkit.Capacity(1))
	fmt.Println(a.Ref().Send(1))
	fmt.Println("try later:", errors.Is(a.Ref().Send(2), actorkit.ErrMailboxFull))
	close(start)
	<-a.Done()
	fmt.Println("give up:", errors.Is(a.Ref().Send(3), actorkit.ErrStopped))
	// Output:
	// <nil>
	// try later: true
	// give up: true
}

// A panic with an error unwraps to that error.
func ExamplePanicError() {
	ctx := context.Background()
	a := actorkit.Spawn(ctx, func(context.Context, actorkit.Self[int]) (int, error) { panic(errors.ErrUnsupported) })
	_, err := a.Wait(ctx)
	if p, ok := errors.AsType[*actorkit.PanicError](err); ok {
		fmt.Println(p.Value, errors.Is(err, errors.ErrUnsupported))
	}
	// Output: unsupported operation true
}
