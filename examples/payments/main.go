// Payments is the payment service of the JoinActors paper (Listing 1). Three
// services answer for each payment in any order, and it goes through when all
// three have. One customer is never validated, and is reported at shutdown.
package main

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/signal"

	"golang.org/x/sync/errgroup"

	"github.com/joinery/joinery/join"
)

type (
	request  struct{ id, cents int }
	merchant struct{ id int }
	customer struct{ id int }
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Stdout)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "payments:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, out io.Writer) error {
	g, ctx := errgroup.WithContext(ctx)
	requestCh := serve(ctx, g, request{1, 1250}, request{2, 300}, request{3, 9900}, request{4, 475}, request{5, 2000})
	merchantCh := serve(ctx, g, merchant{1}, merchant{2}, merchant{3}, merchant{4}, merchant{5})
	customerCh := serve(ctx, g, customer{1}, customer{2}, customer{3}, customer{5})

	requests := join.By(join.From(requestCh), func(r request) int { return r.id })
	merchants := join.By(join.From(merchantCh), func(m merchant) int { return m.id })
	customers := join.By(join.From(customerCh), func(c customer) int { return c.id })

	// Select ends once the three services have closed their channels.
	g.Go(func() error {
		return join.Select(ctx,
			join.On3(requests, merchants, customers).Do(func(r request, _ merchant, _ customer) error {
				_, err := fmt.Fprintf(out, "payment %d succeeded: %d cents\n", r.id, r.cents)
				return err
			}),
		)
	})
	err := g.Wait()

	fmt.Fprintf(out, "left at shutdown: requests %+v, merchants %+v, customers %+v\n",
		requests.Drain(), merchants.Drain(), customers.Drain())
	return err
}

// serve starts a service that gives its answers in a random order.
func serve[T any](ctx context.Context, g *errgroup.Group, answers ...T) <-chan T {
	ch := make(chan T)
	g.Go(func() error {
		defer close(ch)
		for _, i := range rand.Perm(len(answers)) {
			select {
			case ch <- answers[i]:
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		return nil
	})
	return ch
}
