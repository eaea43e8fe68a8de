package join_test

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/joinery/joinery/join"
)

func ExampleSource_Expire() {
	orders := join.By(join.From(chanOf(Order{"A", 500})), Order.Ref)
	payments := join.By(join.From(make(chan Payment)), Payment.Ref)
	report(join.Select(context.Background(),
		join.On2(orders, payments).Do(say2[Order, Payment]("ship")),
		orders.Expire(10*time.Millisecond, func(o Order) error {
			fmt.Println("cancel", o.ID)
			return join.Stop
		}),
	))
	// Output: cancel A
}

// The stamps decide, so replaying a log gives what happened when it was written.
func ExampleSource_Stamp() {
	seconds := join.From(chanOf(0, 70, 100, 110))
	report(join.Select(context.Background(),
		join.On(join.Times(3, seconds)).Do(say[[]int]("three in a minute:")),
		seconds.Stamp(func(s int) time.Time { return time.Unix(int64(s), 0) }),
		seconds.Expire(time.Minute, say[int]("too old:")),
	))
	// Output:
	// too old: 0
	// three in a minute: [70 100 110]
}

// With Late, the payment at 8 s still finds its order, although a stamp of 11 s came first.
func ExampleSource_Tolerate() {
	type event struct {
		id     string
		second int64
	}
	events := join.By(join.From(chanOf(event{"a", 0}, event{"b", 11}, event{"a", 8})), func(e event) string { return e.id })
	report(join.Select(context.Background(),
		join.On(join.Times(2, events)).Do(say[[]event]("pair")),
		events.Stamp(func(e event) time.Time { return time.Unix(e.second, 0) }),
		events.Expire(10*time.Second, say[event]("expired")),
		events.Tolerate(join.Tolerance{Late: 5 * time.Second}),
	))
	// Output: pair [{a 0} {a 8}]
}

func ExampleSelector_Clock() {
	seconds := join.Values[int64](30, 10)
	s, err := join.New(seconds.Stamp(func(s int64) time.Time { return time.Unix(s, 0) }))
	report(err)
	report(s.Run(context.Background()))
	now, started := s.Clock()
	fmt.Println(now.Unix(), started)
	// Output: 30 true
}

func ExampleClockFrom() {
	seconds := join.Values(10, 95)
	s, err := join.New(
		join.ClockFrom(time.Unix(100, 0)),
		seconds.Stamp(func(s int) time.Time { return time.Unix(int64(s), 0) }),
		seconds.Expire(time.Minute, say[int]("too old:")),
	)
	report(err)
	report(s.Run(context.Background()))
	now, _ := s.Clock()
	fmt.Println("the clock is at", now.Unix())
	// Output:
	// too old: 10
	// the clock is at 100
}

func ExampleSource_Evict() {
	lines := join.From(chanOf("a", "b", "c", "d"))
	report(join.Select(context.Background(), lines.Evict(2, say[string]("dropped"))))
	fmt.Println("the last two:", lines.Drain())
	// Output:
	// dropped a
	// dropped b
	// the last two: [c d]
}

// Each side is full of values whose partners are behind the limit.
func ExampleSource_EvictPerKey() {
	words := join.By(join.From(chanOf("ant", "bee", "ape")), func(word string) byte { return word[0] })
	err := join.Select(context.Background(), words.EvictPerKey(1, say[string]("evicted")))
	fmt.Println(words.Drain(), err)
	// Output:
	// evicted ant
	// [bee ape] <nil>
}

func ExampleSource_Limit() {
	orders := join.By(join.From(chanOf(Order{ID: "A"}, Order{ID: "B"})), Order.Ref)
	payments := join.By(join.From(chanOf(Payment{Order: "B"}, Payment{Order: "A"})), Payment.Ref)
	ship := join.On2(orders, payments).Do(say2[Order, Payment]("ship"))

	err := join.Select(context.Background(), ship, orders.Limit(1), payments.Limit(1))
	fmt.Println("stalled:", errors.Is(err, join.ErrStalled))
	report(join.Select(context.Background(), ship, orders.Limit(3), payments.Limit(3)))
	// Output:
	// stalled: true
	// ship {B 0} {B 0}
	// ship {A 0} {A 0}
}

func ExampleSource_Otherwise() {
	events := join.From(chanOf[any](1, "two", 3.5))
	report(join.Select(context.Background(),
		join.On(join.As[int](events)).Do(say[int]("number")),
		events.Otherwise(say[any]("unknown")),
	))
	// Output:
	// number 1
	// unknown two
	// unknown 3.5
}

func ExampleSource_Discard() {
	type request struct {
		name string
		gone func() error // the Err method of its context
	}
	impatient, leave := context.WithCancel(context.Background())
	requests := join.Values(request{"first", impatient.Err}, request{"second", context.Background().Err})
	conns := join.Values[string]()
	s, err := join.New(
		join.On2(requests, conns).Do(func(r request, conn string) error { return say[string](r.name + " gets")(conn) }),
		requests.Discard(func(r request) bool { return r.gone() != nil }),
	)
	report(err)
	report(s.Run(context.Background())) // both now wait

	leave()
	conns.Put("the connection")
	report(s.Run(context.Background()))
	// Output: second gets the connection
}

// A ticker would keep Select going for ever.
func ExampleSource_Closed() {
	ticker := time.NewTicker(time.Hour)
	defer ticker.Stop()
	lines := join.From(chanOf("a", "b"))
	report(join.Select(context.Background(),
		join.On(lines).Do(say[string]("line")),
		join.On(join.From(ticker.C)).Do(say[time.Time]("tick")),
		lines.Closed(func() error { return join.Stop }),
	))
	// Output:
	// line a
	// line b
}
