// Boundedbuffer is a buffer of three places between producers and consumers, in
// two patterns and with no counter: a free place is a value like any other.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"sync"
	"sync/atomic"

	"github.com/joinery/joinery/join"
)

const places, clients, itemsEach = 3, 4, 25

type (
	put struct {
		item   int
		stored chan<- struct{}
	}
	get   struct{ reply chan<- int }
	place struct{}
)

// buffer serves requests until both channels close, and returns its highest level.
func buffer(ctx context.Context, puts <-chan put, gets <-chan get) (peak int, err error) {
	free, items := join.Values(make([]place, places)...), join.Values[int]()
	err = join.Select(ctx,
		join.On2(join.From(puts), free).Do(func(p put, _ place) error {
			items.Put(p.item)
			peak = max(peak, items.Len())
			p.stored <- struct{}{}
			return nil
		}),
		join.On2(join.From(gets), items).Do(func(g get, item int) error {
			free.Put(place{})
			g.reply <- item
			return nil
		}),
	)
	return peak, err
}

func run(ctx context.Context, out io.Writer) error {
	puts, gets := make(chan put), make(chan get)
	var sum atomic.Int64
	var wg sync.WaitGroup
	for c := range clients {
		wg.Go(func() {
			stored := make(chan struct{}, 1)
			for i := range itemsEach {
				puts <- put{c*itemsEach + i + 1, stored}
				<-stored
			}
		})
		wg.Go(func() {
			reply := make(chan int, 1)
			for range itemsEach {
				gets <- get{reply}
				sum.Add(int64(<-reply))
			}
		})
	}
	go func() {
		wg.Wait()
		close(puts)
		close(gets)
	}()

	peak, err := buffer(ctx, puts, gets)
	fmt.Fprintf(out, "the items add up to %d\nat most %d of %d places were in use\n", sum.Load(), peak, places)
	return err
}

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}
