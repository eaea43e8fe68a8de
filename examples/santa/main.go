// Santa solves the Santa Claus problem. Santa sleeps until all nine reindeer are
// back, or three of the elves need help.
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

const years, elves = 2, 12

// A visitor waits at Santa's door until it is let go.
type visitor chan struct{}

// visitors starts n goroutines that each come a number of times.
func visitors(n, times int) <-chan visitor {
	door := make(chan visitor)
	var wg sync.WaitGroup
	for range n {
		wg.Go(func() {
			for range times {
				v := make(visitor)
				door <- v
				<-v
			}
		})
	}
	go func() { wg.Wait(); close(door) }()
	return door
}

func run(ctx context.Context, out io.Writer) error {
	reindeer, helpers := join.From(visitors(9, years)), join.From(visitors(elves, 1))
	see := func(what string) func([]visitor) error {
		return func(group []visitor) error {
			fmt.Fprintf(out, what, len(group))
			for _, v := range group {
				close(v)
			}
			return nil
		}
	}
	// A group is served as soon as its last member is received, so two complete
	// groups never wait together, and Santa needs no priorities.
	return join.Select(ctx,
		join.On(join.Times(9, reindeer)).Do(see("Santa delivers toys with %d reindeer\n")),
		join.On(join.Times(3, helpers)).Do(see("Santa helps %d elves\n")),
	)
}

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}
