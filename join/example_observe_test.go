package join_test

import (
	"context"
	"expvar"
	"fmt"
	"log/slog"
	"os"

	"github.com/joinery/joinery/join"
)

// Stats says why nothing fires: there is no image.
func ExampleSelector_Stats() {
	clouds := join.From(chanOf(1, 2, 3, 4, 5)).Named("clouds")
	images := join.From(chanOf[string]()).Named("images")
	s, err := join.New(
		join.On2(clouds, images).Do(say2[int, string]("frame")).Named("fuse"),
		clouds.Evict(2, func(int) error { return nil }),
	)
	report(err)
	report(s.Run(context.Background()))
	fmt.Print(s.Stats())
	// Output:
	// SOURCE  RECEIVED  WAITING  EXPIRED  EVICTED  OTHER  OLDEST
	// clouds  5         2        0        3        0      -
	// images  0         0        0        0        0      -
	//
	// PATTERN  FIRED  WAITS FOR
	// fuse     0      images (0 of 1)
}

var joins = expvar.NewMap("joins")

// Package expvar serves the figures at /debug/vars while the selector runs.
func ExampleSelector_Stats_expvar() {
	s, err := join.New(join.On(join.Values(1).Named("jobs")).Do(say[int]("job")))
	report(err)
	joins.Set("worker", expvar.Func(func() any { return s.Stats() }))

	report(s.Run(context.Background()))
	fmt.Println(joins.Get("worker"))
	// Output:
	// job 1
	// {"Sources":[{"Name":"jobs","Received":1,"Waiting":0,"Expired":0,"Evicted":0,"Otherwise":0,"Discarded":0,"Drained":0,"Oldest":0}],"Patterns":[{"Name":"jobs","Fired":1,"Slots":[{"Name":"jobs","Need":1,"Waiting":0}],"Empty":["jobs"]}]}
}

// timeless returns a logger whose output is the same in each run.
func timeless() *slog.Logger {
	return slog.New(slog.NewTextHandler(os.Stdout, &slog.HandlerOptions{
		Level: slog.LevelDebug,
		ReplaceAttr: func(_ []string, a slog.Attr) slog.Attr {
			if a.Key == slog.TimeKey {
				return slog.Attr{}
			}
			return a
		},
	}))
}

func ExampleTraceValues() {
	report(join.Select(context.Background(), join.TraceValues(timeless()), join.On(join.Values(7)).Do(say[int]("got"))))
	// Output:
	// level=DEBUG msg="join: arrived" source=int seq=1 value=7
	// level=DEBUG msg="join: matched" pattern=int seqs=[1] values=[7]
	// got 7
}

func ExampleTrace() {
	keys, locks := join.Values("secret").Named("keys"), join.Values(1).Named("locks")
	report(join.Select(context.Background(),
		join.Trace(timeless()),
		join.On2(keys, locks).Do(func(string, int) error { return nil }).Named("open"),
	))
	// Output:
	// level=DEBUG msg="join: arrived" source=keys seq=1
	// level=DEBUG msg="join: arrived" source=locks seq=2
	// level=DEBUG msg="join: matched" pattern=open seqs="[1 2]"
}

func ExampleWatch() {
	counts := map[join.EventKind]int{}
	numbers := join.Values(1, 2, 3, 4, 5)
	report(join.Select(context.Background(),
		join.Watch(func(e join.Event) { counts[e.Kind]++ }),
		join.On2(numbers, numbers).Do(func(int, int) error { return nil }),
	))
	fmt.Println(counts)
	// Output: map[arrived:5 matched:2]
}

func ExampleEvent() {
	orders, rates := join.Values("order"), join.Values("rate").Named("rates")
	report(join.Select(context.Background(),
		join.Watch(func(e join.Event) { fmt.Println(e) }),
		join.On2(orders, join.Keep(rates)).Do(func(_, _ string) error { return nil }).Named("price"),
	))
	// Output:
	// {arrived string [1]}
	// {arrived rates [2]}
	// {matched price [1] [2]}
}

// Values that leave without a match are often worth a metric of their own.
func ExampleEventKind() {
	var used, dropped, moved int
	count := func(e join.Event) {
		switch e.Kind {
		case join.Arrived:
		case join.Matched, join.Sent, join.Batched:
			used += len(e.Seqs)
		case join.Expired, join.Evicted, join.Refused, join.Discarded:
			dropped += len(e.Seqs)
		case join.Drained:
			moved += len(e.Seqs)
		}
	}
	numbers := join.Values(1, -2, 3)
	report(join.Select(context.Background(),
		join.Watch(count),
		join.On(numbers.Where(func(n int) bool { return n > 0 })).Do(func(int) error { return nil }),
		numbers.Otherwise(func(int) error { return nil }),
	))
	fmt.Println(used, dropped, moved)
	// Output: 2 1 0
}

// pairsOfThree returns the figures of a join that has made one pair of three socks.
func pairsOfThree() join.Stats {
	socks := join.Values(1, 2, 3).Named("socks")
	s, err := join.New(join.On(join.Times(2, socks)).Do(func([]int) error { return nil }).Named("pair"))
	report(err)
	report(s.Run(context.Background()))
	return s.Stats()
}

func ExampleSourceStats() {
	socks := pairsOfThree().Sources[0]
	fmt.Println(socks.Waiting, "of", socks.Received, socks.Name, "waits")
	// Output: 1 of 3 socks waits
}

func ExamplePatternStats() {
	pair := pairsOfThree().Patterns[0]
	fmt.Println(pair.Name, "fired", pair.Fired, "and lacks", pair.Empty)
	// Output: pair fired 1 and lacks [socks]
}

func ExampleSlotStats() {
	slot := pairsOfThree().Patterns[0].Slots[0]
	fmt.Println(slot.Name, "has", slot.Waiting, "of", slot.Need)
	// Output: socks has 1 of 2
}

// A pointer was sent where the pattern takes a value.
func ExampleTypeStats() {
	inbox := join.Values[any](&Order{ID: "A1"}).Named("inbox")
	s, err := join.New(join.On(join.As[Order](inbox)).Do(say[Order]("order")))
	report(err)
	report(s.Run(context.Background()))
	fmt.Printf("%+v\n", s.Stats().Unclaimed)
	// Output: [{Source:inbox Type:*join_test.Order Waiting:1}]
}
