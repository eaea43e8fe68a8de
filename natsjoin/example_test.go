package natsjoin_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log"
	"os"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/joinery/joinery/join"
	"github.com/joinery/joinery/natsjoin"
	"github.com/joinery/joinery/natsjoin/internal/embedded"
)

type (
	Event   interface{ Ref() string }
	Order   struct{ ID, Item string }
	Payment struct {
		Order string
		Cents int
	}
)

func (o Order) Ref() string   { return o.ID }
func (p Payment) Ref() string { return p.Order }

func Example() {
	ctx := context.Background()
	url, stop := startServer()
	defer stop()
	js := must(jetstream.New(must(nats.Connect(url, nats.MaxReconnects(-1)))))
	defer js.Conn().Close()

	shop := must(natsjoin.Open(ctx, js, natsjoin.Config[Event]{
		Name:       "SHOP",
		Partitions: 16,
		Key:        Event.Ref,
		Codec:      natsjoin.JSON(map[string]Event{"order": Order{}, "payment": Payment{}}),
	}))

	// Any process may publish.
	for _, e := range []Event{Order{"A1", "kettle"}, Order{"A2", "lamp"}, Payment{"A2", 4500}} {
		if err := shop.Publish(ctx, e); err != nil {
			fmt.Println(err)
		}
	}

	// Any number of processes may run the join.
	err := shop.Run(ctx, natsjoin.Worker[Event]{
		Cases: func(_ context.Context, p *natsjoin.Partition[Event]) []join.Case {
			orders := join.By(join.As[Order](p.Events), Order.Ref)
			payments := join.By(join.As[Payment](p.Events), Payment.Ref)
			return []join.Case{join.On2(orders, payments).Do(func(o Order, pay Payment) error {
				fmt.Println("ship the", o.Item, "for", pay.Cents)
				return join.Stop // a service would return p.Publish(ctx, "shipments", ...)
			})}
		},
	})
	fmt.Println(err)
	// Output:
	// ship the lamp for 4500
	// <nil>
}

// openShop returns an empty stream of one partition, on a server of its own.
func openShop(ctx context.Context) (shop *natsjoin.Stream[Event], js jetstream.JetStream, stop func()) {
	url, stopServer := startServer()
	js = must(jetstream.New(must(nats.Connect(url))))
	shop = must(natsjoin.Open(ctx, js, natsjoin.Config[Event]{
		Name: "SHOP", Partitions: 1, Key: Event.Ref, MaxBytes: 10 << 20,
		Codec: natsjoin.JSON(map[string]Event{"order": Order{}, "payment": Payment{}}),
	}))
	return shop, js, func() { js.Conn().Close(); stopServer() }
}

// A free sample pays for itself, with an event that is stored once.
func ExamplePartition_Emit() {
	ctx := context.Background()
	shop, js, stop := openShop(ctx)
	defer stop()
	shipments := must(js.CreateStream(ctx, jetstream.StreamConfig{Name: "shipments"}))
	fmt.Println(shop.Publish(ctx, Order{"A1", "sample"}))

	fmt.Println(shop.Run(ctx, natsjoin.Worker[Event]{
		Cases: func(ctx context.Context, p *natsjoin.Partition[Event]) []join.Case {
			return []join.Case{
				join.On(join.As[Order](p.Events)).Do(func(o Order) error { return p.Emit(ctx, Payment{Order: o.ID}) }),
				join.On(join.As[Payment](p.Events)).Do(func(pay Payment) error {
					return cmp.Or(p.Publish(ctx, "shipments", []byte(pay.Order)), join.Stop)
				}),
			}
		},
	}))
	fmt.Println(string(must(shipments.GetMsg(ctx, 1)).Data))
	// Output:
	// <nil>
	// <nil>
	// A1
}

func ExamplePoisoned() {
	ctx := context.Background()
	shop, _, stop := openShop(ctx)
	defer stop()
	fmt.Println(shop.Publish(ctx, Order{"A1", "unicorn"}))

	fmt.Println(shop.Run(ctx, natsjoin.Worker[Event]{
		Cases: func(_ context.Context, p *natsjoin.Partition[Event]) []join.Case {
			return []join.Case{join.On(p.Events).Do(func(Event) error { return errors.New("no such item") })}
		},
		Attempts: 1,
		Poison: func(_ context.Context, _ *natsjoin.Partition[Event], match natsjoin.Poisoned[Event]) error {
			fmt.Println(match.Events, match.Err)
			return join.Stop // a service would publish them as dead letters, and return nil
		},
	}))
	// Output:
	// <nil>
	// [{A1 unicorn}] no such item
	// <nil>
}

// A store outside NATS stays free of duplicates if its rows are keyed by the match.
func ExamplePartition_MatchID() {
	ctx := context.Background()
	shop, _, stop := openShop(ctx)
	defer stop()
	fmt.Println(shop.Publish(ctx, Order{"A1", "kettle"}))

	rows := map[string]Event{}
	for _, outcome := range []error{errors.New("failed after the write"), join.Stop} {
		fmt.Println(shop.Run(ctx, natsjoin.Worker[Event]{
			Cases: func(_ context.Context, p *natsjoin.Partition[Event]) []join.Case {
				return []join.Case{join.On(p.Events).Do(func(e Event) error {
					rows[p.MatchID()] = e
					return outcome
				})}
			},
		}))
	}
	fmt.Println(len(rows), "row")
	// Output:
	// <nil>
	// failed after the write
	// <nil>
	// 1 row
}

// A newer publisher has a kind of event that this worker does not know.
func ExampleFault() {
	ctx := context.Background()
	shop, js, stop := openShop(ctx)
	defer stop()
	type Refund struct{ Payment }
	codec := natsjoin.JSON(map[string]Event{"refund": Refund{}})
	newer := must(natsjoin.Open(ctx, js, natsjoin.Config[Event]{Name: "SHOP", Partitions: 1, Key: Event.Ref, Codec: codec}))
	fmt.Println(newer.Publish(ctx, Refund{Payment{"A1", 4500}}))

	fmt.Println(shop.Run(ctx, natsjoin.Worker[Event]{
		Cases: func(_ context.Context, p *natsjoin.Partition[Event]) []join.Case {
			return []join.Case{join.On(p.Events).Do(func(Event) error { return nil })}
		},
		Fault: func(_ context.Context, _ *natsjoin.Partition[Event], f natsjoin.Fault) error {
			switch {
			case errors.Is(f.Err, natsjoin.ErrUnknownKind):
				fmt.Println("event", f.Seq, "is kept for a newer worker")
			case errors.Is(f.Err, natsjoin.ErrMisplaced):
				fmt.Println("a publisher has another Key")
			case errors.Is(f.Err, natsjoin.ErrRemoved):
				fmt.Println("a waiting event was deleted")
			}
			return join.Stop // a service would return nil, and go on
		},
	}))
	// Output:
	// <nil>
	// event 1 is kept for a newer worker
	// <nil>
}

func ExampleStream_Status() {
	ctx := context.Background()
	shop, js, stop := openShop(ctx)
	defer stop()
	must(js.PublishMsg(ctx, must(shop.Message(Order{"A1", "kettle"}))))

	fmt.Println(shop.Trim(ctx)) // it frees nothing that is unread
	fmt.Printf("%+v\n", must(shop.Status(ctx)))
	// Output:
	// <nil>
	// [{Partition:0 Owner: Lag:1 Waiting:0 Aside:0 Age:0s}]
}

func startServer() (url string, stop func()) {
	dir := must(os.MkdirTemp("", "natsjoin"))
	server := must(embedded.Start(dir))
	return server.ClientURL(), func() {
		server.Stop()
		_ = os.RemoveAll(dir)
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}
