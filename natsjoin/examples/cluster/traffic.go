package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/joinery/joinery/natsjoin"
)

func parts(order int) (request, merchant, customer) {
	return request{order, 100 + order%9000}, merchant{order}, customer{order}
}

// traffic shuffles the events of each 3,000 orders, so that thousands wait.
func traffic(orders int) (events []event) {
	for order := range orders {
		r, m, c := parts(order)
		events = append(events, r, m, c)
	}
	for chunk := range slices.Chunk(events, 9000) {
		rand.Shuffle(len(chunk), func(i, j int) { chunk[i], chunk[j] = chunk[j], chunk[i] })
	}
	return events
}

func publish(ctx context.Context, stream *natsjoin.Stream[event], events []event) error {
	g, ctx := errgroup.WithContext(ctx)
	g.SetLimit(64)
	for _, e := range events {
		g.Go(func() error { return stream.Publish(ctx, e) })
	}
	return g.Wait()
}

// awaitResults returns when there are enough, or none has come for 15 seconds.
func awaitResults(ctx context.Context, results jetstream.Stream, orders int) error {
	count, changed := uint64(0), time.Now()
	for ; count < uint64(orders) && time.Since(changed) < 15*time.Second; time.Sleep(50 * time.Millisecond) {
		info, err := results.Info(ctx)
		if err != nil {
			return err
		}
		if info.State.Msgs != count {
			count, changed = info.State.Msgs, time.Now()
		}
	}
	return nil
}

// audit reads the results back, and compares them with what each order should give.
func audit(ctx context.Context, results jetstream.Stream, orders int, out io.Writer) error {
	consumer, err := results.CreateConsumer(ctx, jetstream.ConsumerConfig{AckPolicy: jetstream.AckNonePolicy})
	if err != nil {
		return err
	}
	msgs, err := consumer.Messages()
	if err != nil {
		return err
	}
	defer msgs.Stop()
	stored, total := map[string]int{}, int(consumer.CachedInfo().NumPending)
	for range total {
		msg, err := msgs.Next(jetstream.NextMaxWait(10 * time.Second))
		if err != nil {
			return err
		}
		stored[string(msg.Data())]++
	}

	joined, duplicates := 0, 0
	for order := range orders {
		if n := stored[string(receipt(parts(order)))]; n > 0 {
			joined, duplicates = joined+1, duplicates+n-1
		}
	}
	fmt.Fprintf(out, "orders=%d joined=%d lost=%d duplicates=%d\n", orders, joined, orders-joined, duplicates)
	if joined != orders || total != orders {
		return errors.New("the results are not exactly one for each order")
	}
	return nil
}
