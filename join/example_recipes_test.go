package join_test

// docs/recipes.md quotes these examples, and a test keeps it true to them.

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/joinery/joinery/join"
)

func Example_requestWithTimeout() {
	type message struct {
		id   int
		text string
	}
	ctx := context.Background()
	requestCh, responseCh := chanOf(message{1, "ping"}, message{2, "ping"}), make(chan message, 1)
	responseCh <- message{1, "pong"}
	const timeout = 300 * time.Millisecond
	timedOut := func(m message) error { fmt.Println("no answer to", m.id); return join.Stop }

	id := func(m message) int { return m.id }
	requests, responses := join.By(join.From(requestCh), id), join.By(join.From(responseCh), id)
	err := join.Select(ctx,
		join.On2(requests, responses).Do(say2[message, message]("answered")),
		requests.Expire(timeout, timedOut),
		responses.Expire(timeout, say[message]("too late")),
	)
	report(err)
	// Output:
	// answered {1 ping} {1 pong}
	// no answer to 2
}

func Example_alertOnAbsence() {
	type beat struct {
		host   string
		second int64
	}
	ctx, beatCh := context.Background(), chanOf(beat{"a", 0}, beat{"b", 1}, beat{"a", 20}, beat{"a", 40})

	beats := join.By(join.From(beatCh), func(b beat) string { return b.host })
	err := join.Select(ctx,
		beats.EvictPerKey(1, func(beat) error { return nil }),
		beats.Expire(30*time.Second, say[beat]("silent since")),
		beats.Stamp(func(b beat) time.Time { return time.Unix(b.second, 0) }),
	)
	report(err)
	// Output: silent since {b 1}
}

func Example_batch() {
	ctx, rowCh, write := context.Background(), chanOf(1, 2, 3, 4, 5, 6, 7), say[[]int]("write")

	rows := join.From(rowCh)
	err := join.Select(ctx,
		join.On(join.Times(3, rows)).Do(write),
		rows.Expire(time.Minute, func(oldest int) error {
			return write(append([]int{oldest}, rows.Drain()...))
		}),
		rows.Closed(func() error {
			if rows.Len() == 0 {
				return nil
			}
			return write(rows.Drain())
		}),
	)
	report(err)
	// Output:
	// write [1 2 3]
	// write [4 5 6]
	// write [7]
}

func Example_latestPerKey() {
	type quote struct {
		symbol string
		price  int
	}
	type buy string
	ctx := context.Background()
	events := join.From(chanOf[any](quote{"X", 10}, quote{"Y", 70}, quote{"X", 12}, buy("X")))

	quotes := join.By(join.As[quote](events), func(q quote) string { return q.symbol })
	buys := join.By(join.As[buy](events), func(b buy) string { return string(b) })
	err := join.Select(ctx,
		join.On2(buys, quotes).Do(say2[buy, quote]("buy")),
		quotes.EvictPerKey(1, say[quote]("outdated")),
	)
	report(err)
	// Output:
	// outdated {X 10}
	// buy X {X 12}
}

func Example_sensorFrames() {
	type frame struct{ at time.Duration }
	const ms = time.Millisecond
	ctx := context.Background()
	cameraCh, lidarCh := chanOf(frame{0}, frame{33 * ms}, frame{66 * ms}), chanOf(frame{200 * ms}, frame{300 * ms}, frame{50 * ms})

	camera, lidar := join.From(cameraCh), join.From(lidarCh)
	err := join.Select(ctx,
		join.On2(camera, lidar).
			When(func(c, l frame) bool { return (c.at - l.at).Abs() <= 20*time.Millisecond }).
			Do(func(c, l frame) error { _, err := fmt.Println("fuse", c.at, l.at); return err }),
		camera.Evict(30, say[frame]("dropped")),
		lidar.Evict(10, say[frame]("dropped")),
	)
	report(err)
	// Output: fuse 33ms 50ms
}

func Example_barrier() {
	ctx, channels := context.Background(), []<-chan string{chanOf("a1", "a2"), chanOf("b1", "b2"), chanOf("c1", "c2")}

	var parts []join.Source[string]
	var cases []join.Case
	for _, ch := range channels {
		part := join.From(ch)
		parts, cases = append(parts, part), append(cases, part.Limit(1))
	}
	err := join.Select(ctx, append(cases, join.On(join.All(parts...)).Do(say[[]string]("round")))...)
	report(err)
	// Output:
	// round [a1 b1 c1]
	// round [a2 b2 c2]
}

func Example_quorum() {
	type vote struct{ replica, value string }
	ctx, voteCh := context.Background(), chanOf(vote{"r1", "old"}, vote{"r2", "new"}, vote{"r3", "new"})

	votes := join.By(join.From(voteCh), func(v vote) string { return v.value })
	err := join.Select(ctx,
		join.On(join.Times(2, votes)).Do(func(agreed []vote) error {
			fmt.Println("decided:", agreed[0].value)
			return join.Stop
		}),
	)
	report(err)
	// Output: decided: new
}

func Example_workerPool() {
	var sum atomic.Int64
	ctx, jobCh := context.Background(), chanOf[int64](1, 2, 3, 4, 5, 6, 7)
	work := func(_ string, job int64) { sum.Add(job) }

	var running sync.WaitGroup
	jobs, idle := join.From(jobCh), join.Mailbox[string]()
	idle.Put("worker 1")
	idle.Put("worker 2")
	err := join.Select(ctx,
		join.On2(jobs, idle).Do(func(job int64, worker string) error {
			running.Go(func() {
				defer idle.Put(worker)
				work(worker, job)
			})
			return nil
		}),
		jobs.Limit(1),
		jobs.Closed(func() error { return join.Stop }),
	)
	running.Wait()
	fmt.Println(sum.Load(), idle.Len(), err)
	// Output: 28 2 <nil>
}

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
