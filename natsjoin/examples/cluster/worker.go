package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/joinery/joinery/join"
	"github.com/joinery/joinery/natsjoin"
)

type event interface{ order() int }

type (
	request  struct{ Order, Cents int }
	merchant struct{ Order int }
	customer struct{ Order int }
)

func (r request) order() int  { return r.Order }
func (m merchant) order() int { return m.Order }
func (c customer) order() int { return c.Order }

func open(ctx context.Context, js jetstream.JetStream, o options) (*natsjoin.Stream[event], error) {
	return natsjoin.Open(ctx, js, natsjoin.Config[event]{
		Name:       o.stream,
		Partitions: 4 * o.workers,
		Key:        func(e event) string { return strconv.Itoa(e.order()) },
		Codec:      natsjoin.JSON(map[string]event{"request": request{}, "merchant": merchant{}, "customer": customer{}}),
		Lease:      2 * time.Second, // short, so that the takeover is quick
	})
}

// work is a worker process. It prints a line for each partition that it takes,
// and ends when its standard input does.
func work(ctx context.Context, js jetstream.JetStream, o options) error {
	stream, err := open(ctx, js, o)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin)
		cancel()
	}()

	err = stream.Run(ctx, natsjoin.Worker[event]{
		Cases: func(ctx context.Context, p *natsjoin.Partition[event]) []join.Case {
			fmt.Println(p.Number)
			requests := join.By(join.As[request](p.Events), request.order)
			merchants := join.By(join.As[merchant](p.Events), merchant.order)
			customers := join.By(join.As[customer](p.Events), customer.order)
			return []join.Case{
				join.On3(requests, merchants, customers).Do(func(r request, m merchant, c customer) error {
					return p.Publish(ctx, o.results(), receipt(r, m, c))
				}),
			}
		},
	})
	if errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}

func receipt(r request, m merchant, c customer) []byte {
	return fmt.Appendf(nil, "order %d: %d cents, merchant check %d, customer check %d", r.Order, r.Cents, m.Order, c.Order)
}
