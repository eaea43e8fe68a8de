package natsjoin_test

import (
	"context"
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
