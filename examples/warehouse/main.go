// Warehouse is an actor that hands parcels to couriers, who ask for them by town.
// A damaged parcel crashes it. It restarts, and all that was waiting is still there.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/joinery/joinery/actorkit"
	"github.com/joinery/joinery/join"
)

type message interface{ town() string }

type parcel struct{ to, contents string }

type pickup struct {
	to    string
	reply actorkit.Reply[parcel]
}

func (p parcel) town() string { return p.to }
func (p pickup) town() string { return p.to }

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "warehouse:", err)
		os.Exit(1)
	}
}

// serve pairs parcels with pickups until the inbox ends.
func serve(ctx context.Context, inbox join.Source[message]) error {
	parcels := join.By(join.As[parcel](inbox), parcel.town)
	pickups := join.By(join.As[pickup](inbox), pickup.town)
	return join.Select(ctx,
		join.On2(parcels, pickups).Do(func(p parcel, courier pickup) error {
			if p.contents == "" {
				panic("a damaged parcel for " + p.to)
			}
			if !courier.reply.Send(p) {
				parcels.Put(p) // the courier left just now
			}
			return nil
		}),
		pickups.Discard(func(p pickup) bool { return p.reply.Gone() }),
	)
}

func run(ctx context.Context, out io.Writer) error {
	starts := 0
	warehouse := actorkit.Spawn(ctx, func(ctx context.Context, self actorkit.Self[message]) (int, error) {
		starts++
		return starts, serve(ctx, self.Inbox)
	}, actorkit.Restart(3, time.Minute), actorkit.Backoff(10*time.Millisecond, time.Second))
	defer warehouse.Close()

	for _, p := range []parcel{{"Lund", "books"}, {"Oslo", ""}, {"Oslo", "skis"}, {"Riga", "tea"}} {
		if err := warehouse.Ref().Send(p); err != nil {
			return err
		}
	}
	for _, town := range []string{"Oslo", "Oslo", "Lund"} {
		switch p, err := collect(ctx, warehouse.Ref(), town); {
		case errors.Is(err, context.DeadlineExceeded):
			fmt.Fprintf(out, "the courier for %s got no answer\n", town)
		case err != nil:
			return err
		default:
			fmt.Fprintf(out, "the courier for %s got %s\n", town, p.contents)
		}
	}

	warehouse.Close()
	runs, err := warehouse.Wait(ctx)
	fmt.Fprintf(out, "closed after %d runs, with %v left over\n", runs, warehouse.Leftovers())
	return err
}

// collect has a deadline, since a request that a crash has consumed gets no reply.
func collect(ctx context.Context, warehouse actorkit.Ref[message], town string) (parcel, error) {
	ctx, cancel := context.WithTimeout(ctx, 500*time.Millisecond)
	defer cancel()
	return actorkit.Ask(ctx, warehouse, func(r actorkit.Reply[parcel]) message { return pickup{town, r} })
}
