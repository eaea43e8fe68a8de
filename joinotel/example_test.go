package joinotel_test

import (
	"context"
	"errors"
	"fmt"

	"github.com/joinery/joinery/actorkit"
	"github.com/joinery/joinery/join"
	"github.com/joinery/joinery/joinotel"
)

func ExampleRegisterSelector() {
	ctx := context.Background()
	orders := join.Values("tea").Named("orders")
	s, _ := join.New(join.On(orders).Do(func(order string) error {
		fmt.Println("ship", order)
		return nil
	}).Named("ship"))

	run := func() error {
		metrics, err := joinotel.RegisterSelector(nil, "shipping", s) // nil is the global MeterProvider
		if err != nil {
			return err
		}
		return errors.Join(s.Run(ctx), metrics.Unregister())
	}
	fmt.Println(run())
	// Output:
	// ship tea
	// <nil>
}

func ExampleRegisterActor() {
	ctx := context.Background()
	printer := actorkit.Spawn(ctx, func(ctx context.Context, self actorkit.Self[string]) (int, error) {
		return 0, join.Select(ctx, join.On(self.Inbox).Do(func(line string) error {
			fmt.Println(line)
			return join.Stop
		}))
	})
	metrics, err := joinotel.RegisterActor(nil, "printer", printer)
	if err != nil {
		fmt.Println(err)
		return
	}
	_ = printer.Ref().Send("hello")
	<-printer.Done()
	fmt.Println(metrics.Unregister())
	// Output:
	// hello
	// <nil>
}
