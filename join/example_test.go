package join_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/joinery/joinery/join"
	"github.com/joinery/joinery/matchers"
)

type (
	Order struct {
		ID    string
		Cents int
	}
	Payment struct {
		Order string
		Cents int
	}
)

func (o Order) Ref() string   { return o.ID }
func (p Payment) Ref() string { return p.Order }

// chanOf returns a closed channel that holds vs.
func chanOf[T any](vs ...T) <-chan T {
	ch := make(chan T, len(vs))
	for _, v := range vs {
		ch <- v
	}
	close(ch)
	return ch
}

// say returns a handler that prints its value after a label.
func say[T any](label string) func(T) error {
	return func(v T) error { _, err := fmt.Println(label, v); return err }
}

func say2[A, B any](label string) func(A, B) error {
	return func(a A, b B) error { _, err := fmt.Println(label, a, b); return err }
}

func report(err error) {
	if err != nil {
		fmt.Println("error:", err)
	}
}

func Example() {
	orderCh := chanOf(Order{"A", 500}, Order{"B", 1200}, Order{"C", 300})
	paymentCh := chanOf(Payment{"C", 300}, Payment{"A", 500})

	orders := join.By(join.From(orderCh), Order.Ref)
	payments := join.By(join.From(paymentCh), Payment.Ref)
	err := join.Select(context.Background(),
		join.On2(orders, payments).Do(func(o Order, p Payment) error {
			fmt.Println("ship", o.ID, "for", p.Cents)
			return nil
		}),
	)
	fmt.Println("unpaid:", orders.Drain(), err)
	// Output:
	// ship A for 500
	// ship C for 300
	// unpaid: [{B 1200}] <nil>
}

// The audit is older than the second job, so it gets the second worker although
// its pattern is written last.
func Example_fairness() {
	inbox := join.Values("job 1", "audit", "job 2", "worker", "worker")
	starting := func(c byte) join.Source[string] { return inbox.Where(func(s string) bool { return s[0] == c }) }
	report(join.Select(context.Background(),
		join.On2(starting('j'), starting('w')).Do(say2[string, string]("run")),
		join.On2(starting('a'), starting('w')).Do(say2[string, string]("run")),
	))
	// Output:
	// run job 1 worker
	// run audit worker
}

func ExampleAs() {
	events := join.From(chanOf[any](Payment{"A", 500}, "noise", Order{"A", 500}))
	report(join.Select(context.Background(),
		join.On2(join.As[Order](events), join.As[Payment](events)).Do(say2[Order, Payment]("paid")),
	))
	fmt.Println(events.Drain())
	// Output:
	// paid {A 500} {A 500}
	// [noise]
}

// Keys of different types make a chain: the order and the parcel never meet directly.
func ExampleBy() {
	type (
		parcel int
		label  struct {
			order  string
			parcel parcel
		}
	)
	orders := join.By(join.Values(Order{ID: "A"}, Order{ID: "B"}), Order.Ref)
	labels := join.By(join.Values(label{"A", 7}, label{"B", 8}), func(l label) string { return l.order })
	labels = join.By(labels, func(l label) parcel { return l.parcel })
	delivered := join.By(join.Values[parcel](8), func(p parcel) parcel { return p })

	report(join.Select(context.Background(),
		join.On3(orders, labels, delivered).Do(func(o Order, _ label, p parcel) error {
			fmt.Println("order", o.ID, "came in parcel", p)
			return nil
		}),
	))
	// Output: order B came in parcel 8
}

func ExampleSource_Where() {
	numbers := join.From(chanOf(1, 3, 4, 5, 6))
	odds := numbers.Where(func(n int) bool { return n%2 == 1 })
	evens := numbers.Where(func(n int) bool { return n%2 == 0 })
	report(join.Select(context.Background(), join.On2(odds, evens).Do(say2[int, int]("pair"))))
	fmt.Println(odds.Len(), "left:", slices.Collect(numbers.Peek()))
	// Output:
	// pair 1 4
	// pair 3 6
	// 1 left: [5]
}

func ExamplePattern2_When() {
	bids, asks := join.From(chanOf(90, 105)), join.From(chanOf(110, 100))
	report(join.Select(context.Background(),
		join.On2(bids, asks).When(func(bid, ask int) bool { return bid >= ask }).Do(say2[int, int]("trade")),
	))
	// Output: trade 105 100
}

func ExampleTimes() {
	type failure struct{ addr, user string }
	failures := join.From(chanOf(failure{"a", "root"}, failure{"b", "root"}, failure{"a", "admin"}, failure{"a", "pi"}))
	byAddr := join.By(failures, func(f failure) string { return f.addr })
	report(join.Select(context.Background(), join.On(join.Times(3, byAddr)).Do(say[[]failure]("burst"))))
	// Output: burst [{a root} {a admin} {a pi}]
}

// State is a value that a handler takes and puts back.
func ExampleValues() {
	total := join.Values(0)
	report(join.Select(context.Background(),
		join.On2(total, join.From(chanOf(1, 2, 3))).Do(func(sum, n int) error {
			total.Put(sum + n)
			return nil
		}),
	))
	fmt.Println(total.Drain())
	// Output: [6]
}

func ExampleMailbox() {
	words := join.Mailbox[string]()
	go func() {
		defer words.Close()
		words.Put("one")
		words.Put("two")
	}()
	report(join.Select(context.Background(), join.On(words).Do(say[string]("got"))))
	// Output:
	// got one
	// got two
}

func ExampleSignal() {
	loaded, connected := make(chan struct{}), make(chan struct{})
	go close(loaded)
	go close(connected)
	report(join.Select(context.Background(),
		join.On2(join.Signal(loaded), join.Signal(connected)).Do(func(_, _ struct{}) error {
			fmt.Println("ready")
			return nil
		}),
	))
	// Output: ready
}

func ExampleNew() {
	orders := join.By(join.Values[Order](), Order.Ref)
	payments := join.By(join.Values[Payment](), func(p Payment) int { return p.Cents })
	_, err := join.New(join.On2(orders, payments).Do(say2[Order, Payment]("paid")).Named("ship"))
	fmt.Println(err)
	// Output:
	// join: case 1 "ship" (join_test.Order & join_test.Payment): slot 1 has a key of type string, which no other slot has (slot 2 has int)
}

func ExampleSelector_Next() {
	s, err := join.New(join.On2(join.From(chanOf(1, 2)), join.From(chanOf("a", "b"))).Do(say2[int, string]("pair")))
	for err == nil {
		fmt.Println("waiting")
		err = s.Next(context.Background())
	}
	fmt.Println(errors.Is(err, join.ErrClosed))
	// Output:
	// waiting
	// pair 1 a
	// waiting
	// pair 2 b
	// waiting
	// true
}

func ExampleSelector_Poll() {
	ticks := make(chan time.Duration, 1)
	s, err := join.New(join.On(join.From(ticks)).Do(say[time.Duration]("tick")))
	report(err)
	fmt.Println(s.Poll())
	ticks <- time.Second
	fmt.Println(s.Poll())
	// Output:
	// false <nil>
	// tick 1s
	// true <nil>
}

// With a guard that takes long, a parallel matcher spreads the calls over all cores.
func ExampleUsing() {
	numbers := join.Values(8, 3, 5, 7)
	report(join.Select(context.Background(),
		join.Using(matchers.LazyParallel),
		join.On2(numbers, numbers).When(func(a, b int) bool { return a+b == 10 }).Do(say2[int, int]("ten is")),
	))
	// Output: ten is 3 7
}
