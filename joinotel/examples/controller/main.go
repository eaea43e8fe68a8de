// Controller is a reconcile loop on a work queue, as in Kubernetes; it is in controller.go.
// Here it keeps up with some made-up services until it is interrupted. It then waits for
// those that are being reconciled, and prints the rest.
//
//	go run ./examples/controller -metrics 127.0.0.1:9464
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"os"
	"os/signal"
	"syscall"
	"time"
)

func main() {
	workers := flag.Int("workers", 2, "how many names to reconcile at once")
	address := flag.String("metrics", "", "serve Prometheus metrics at this `host:port` (default off)")
	flag.Parse()
	if flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "controller: unexpected argument %q\n", flag.Arg(0))
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // so that a second interrupt does not wait
	if err := run(ctx, *workers, *address, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "controller:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, workers int, address string, out io.Writer) (err error) {
	if workers < 1 {
		return fmt.Errorf("-workers is %d, and must be at least 1", workers)
	}
	logger := log.New(out, "", 0)
	c, err := newController(workers, func(name string) error {
		time.Sleep(500 * time.Millisecond) // the calls to an API
		if rand.N(4) == 0 {
			logger.Print("failed ", name)
			return errors.New("unavailable")
		}
		logger.Print("reconciled ", name)
		return nil
	})
	if err != nil {
		return err
	}
	if address != "" {
		stop, failed := serveMetrics(address, c.selector, logger)
		if failed != nil {
			return failed
		}
		defer func() { err = errors.Join(err, stop()) }()
	}
	go watch(ctx, c.changed)
	left, err := c.run(ctx)
	logger.Print("not reconciled: ", left)
	return err
}

// watch stands in for a watch on an API server.
func watch(ctx context.Context, changed func(name string)) {
	names := []string{"api", "cache", "db", "mail", "web"}
	for {
		changed(names[rand.N(len(names))])
		select {
		case <-time.After(200 * time.Millisecond):
		case <-ctx.Done():
			return
		}
	}
}
