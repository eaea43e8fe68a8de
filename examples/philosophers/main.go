// Philosophers seats five dining philosophers. Each takes both forks in one
// match or neither, so they cannot deadlock. The forks are the only locks.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"sync"

	"github.com/joinery/joinery/join"
)

const seats, meals = 5, 20

type fork struct{ uses int }

// A hunger is answered with two forks.
type hunger chan [2]*fork

func run(ctx context.Context, out io.Writer) error {
	var forks [seats]join.Source[*fork]
	for i := range forks {
		forks[i] = join.Values(new(fork))
	}

	var cases []join.Case
	var eaten [seats]int
	var wg sync.WaitGroup
	for seat := range seats {
		left, right, hungry := forks[seat], forks[(seat+1)%seats], make(chan hunger)
		cases = append(cases, join.On3(join.From(hungry), left, right).Do(func(h hunger, l, r *fork) error {
			h <- [2]*fork{l, r}
			return nil
		}))
		wg.Go(func() {
			defer close(hungry) // the table is cleared when all have left
			h := make(hunger, 1)
			for range meals {
				hungry <- h
				pair := <-h
				pair[0].uses++
				pair[1].uses++
				eaten[seat]++
				left.Put(pair[0])
				right.Put(pair[1])
			}
		})
	}
	if err := join.Select(ctx, cases...); err != nil {
		return err
	}
	wg.Wait()

	for seat := range seats {
		fmt.Fprintf(out, "philosopher %d ate %d times; fork %d was used %d times\n",
			seat, eaten[seat], seat, forks[seat].Drain()[0].uses)
	}
	return nil
}

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}
