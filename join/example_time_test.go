package join_test

// docs/recipes.md quotes these examples, and a test keeps it true to them.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/joinery/joinery/join"
)

// Batch by size or time.
func ExampleSource_Batch() {
	ctx, rowCh, write := context.Background(), chanOf(1, 2, 3, 4, 5, 6, 7), say[[]int]("write")

	err := join.Select(ctx, join.From(rowCh).Batch(3, time.Second, write))
	report(err)
	// Output:
	// write [1 2 3]
	// write [4 5 6]
	// write [7]
}

// Batch by count and bytes.
func ExampleSource_Group() {
	ctx, lineCh := context.Background(), chanOf("GET /", "PUT /", "DELETE /all", "GET /")

	bounds := join.Grouping[string]{Count: 500, Weight: 10, Weigh: func(line string) int { return len(line) }, Wait: time.Second}
	err := join.Select(ctx, join.From(lineCh).Group(bounds, say[[]string]("upload")))
	report(err)
	// Output:
	// upload [GET / PUT /]
	// upload [DELETE /all]
	// upload [GET /]
}

// Debounce.
func ExampleSource_Debounce() {
	ctx, changeCh := context.Background(), chanOf("a.go", "b.go", "a.go")

	changes := join.By(join.From(changeCh), func(file string) string { return file })
	err := join.Select(ctx, changes.Debounce(100, time.Second, say[[]string]("rebuild")))
	report(err)
	// Output:
	// rebuild [a.go a.go]
	// rebuild [b.go]
}

// Request and response, with a timeout.
func ExampleCatchUp() {
	type message struct {
		id   int
		text string
	}
	ctx := context.Background()
	requestCh, responseCh := chanOf(message{1, "ping"}, message{2, "ping"}), make(chan message, 1)
	responseCh <- message{1, "pong"}
	const timeout = 100 * time.Millisecond
	timedOut := func(m message) error { fmt.Println("no answer to", m.id); return join.Stop }

	id := func(m message) int { return m.id }
	requests, responses := join.By(join.From(requestCh), id), join.By(join.From(responseCh), id)
	err := join.Select(ctx,
		join.On2(requests, responses).Do(say2[message, message]("answered")),
		requests.Expire(timeout, timedOut),
		join.CatchUp(),
		responses.Expire(timeout, say[message]("too late")),
	)
	report(err)
	// Output:
	// answered {1 ping} {1 pong}
	// no answer to 2
}

// Retry after a delay.
func ExampleSource_ExpireAt() {
	type job struct {
		tries int
		due   time.Time
	}
	ctx, jobCh := context.Background(), chanOf(job{})
	try := func(j job) error {
		if fmt.Println("try", j.tries); j.tries < 2 {
			return errors.New("busy")
		}
		return join.Stop
	}

	later := join.Mailbox[job]()
	attempt := func(j job) error {
		if err := try(j); err == nil || errors.Is(err, join.Stop) {
			return err
		}
		later.Put(job{j.tries + 1, time.Now().Add(time.Millisecond << j.tries)})
		return nil
	}
	err := join.Select(ctx,
		join.On(join.From(jobCh)).Do(attempt),
		later.ExpireAt(func(j job) time.Time { return j.due }, attempt),
	)
	report(err)
	// Output:
	// try 0
	// try 1
	// try 2
}

// Idle timeout.
func Example_idleTimeout() {
	ctx, messageCh := context.Background(), make(chan string, 1)
	messageCh <- "hello"
	handle, idle := say[string]("got"), 100*time.Millisecond

	alive := join.Values(struct{}{})
	err := join.Select(ctx,
		join.On2(join.From(messageCh), alive).Do(func(m string, token struct{}) error {
			alive.PutNow(token)
			return handle(m)
		}),
		alive.Expire(idle, func(struct{}) error { return join.Stop }),
	)
	report(err)
	// Output: got hello
}

// Alert on absence.
func Example_alertOnAbsence() {
	type beat struct {
		host   string
		second int64
	}
	ctx, beatCh := context.Background(), chanOf(beat{"b", 1}, beat{"a", 20}, beat{"a", 0}, beat{"a", 40})

	beats := join.By(join.From(beatCh), func(b beat) string { return b.host })
	err := join.Select(ctx,
		beats.Stamp(func(b beat) time.Time { return time.Unix(b.second, 0) }),
		beats.Priority(func(a, b beat) int { return cmp.Compare(b.second, a.second) }),
		beats.EvictPerKey(1, func(beat) error { return nil }),
		beats.Expire(30*time.Second, say[beat]("silent since")),
	)
	report(err)
	// Output: silent since {b 1}
}

// Sessions in event time.
func ExampleSource_Debounce_sessions() {
	type click struct {
		user   string
		minute int64
	}
	ctx, clickCh := context.Background(), chanOf(click{"a", 0}, click{"b", 5}, click{"a", 20}, click{"a", 60})

	clicks := join.By(join.From(clickCh), func(c click) string { return c.user })
	err := join.Select(ctx,
		clicks.Stamp(func(c click) time.Time { return time.Unix(60*c.minute, 0) }),
		clicks.Debounce(10_000, 30*time.Minute, say[[]click]("session")),
	)
	report(err)
	// Output:
	// session [{b 5}]
	// session [{a 0} {a 20}]
	// session [{a 60}]
}

// Windows that feed each other.
func ExampleSource_Group_windows() {
	type reading struct{ second, amount int64 }
	at := func(r reading) time.Time { return time.Unix(r.second, 0) }
	sum := func(rs []reading) reading {
		total := reading{second: rs[0].second}
		for _, r := range rs {
			total.amount += r.amount
		}
		return total
	}
	ctx, readingCh := context.Background(), chanOf(reading{0, 1}, reading{5, 2}, reading{55, 4}, reading{3600, 8})

	readings, sums := join.From(readingCh), join.Values[reading]()
	err := join.Select(ctx,
		readings.Stamp(at), sums.Stamp(at),
		readings.Group(join.Grouping[reading]{Window: 10 * time.Second}, func(rs []reading) error {
			sums.PutNow(sum(rs))
			return nil
		}),
		sums.Group(join.Grouping[reading]{Window: time.Minute}, say[[]reading]("minute")),
	)
	report(err)
	// Output:
	// minute [{0 3} {55 4}]
	// minute [{3600 8}]
}
