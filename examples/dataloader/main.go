// Dataloader batches the look-ups of concurrent callers by size or time, and fetches
// them on a few goroutines. The loader itself is in loader.go.
package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "dataloader:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, out io.Writer) error {
	var queries atomic.Int64
	users, err := newLoader(100, 20*time.Millisecond, 2, func(ids []int) (map[int]string, error) {
		queries.Add(1)
		time.Sleep(5 * time.Millisecond) // the database
		names := map[int]string{}
		for _, id := range ids {
			names[id] = fmt.Sprint("user ", id)
		}
		return names, nil
	})
	if err != nil {
		return err
	}
	defer users.Close()

	names := make([]string, 250)
	var g errgroup.Group
	for id := range names {
		g.Go(func() (err error) {
			names[id], err = users.Load(ctx, id)
			return err
		})
	}
	if err := g.Wait(); err != nil {
		return err
	}
	fmt.Fprintf(out, "%s to %s took %d queries\n", names[0], names[len(names)-1], queries.Load())

	hasty, cancel := context.WithTimeout(ctx, time.Millisecond)
	defer cancel()
	_, err = users.Load(hasty, 7)
	users.Close()
	_, err = fmt.Fprintf(out, "a hasty caller got %q; queries in all: %d\n", err, queries.Load())
	return err
}
