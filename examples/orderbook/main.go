// Orderbook is a limit order book with price-time priority, written as patterns.
//
// Usage:
//
//	orderbook [FILE]
//
// FILE, or - for standard input, is CSV with a header that names these columns:
//
//	type   0 for a new order, 1 to cancel one, 2 to replace one that rests
//	side   0 to buy, 1 to sell
//	ioc    1 if what cannot trade at once is cancelled
//	id     unique among the orders that rest
//	price  and qty, whole numbers
//
// Without FILE it runs a small flow of its own. It prints each trade, and the totals.
package main

import (
	"bufio"
	"cmp"
	"context"
	_ "embed"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/sync/errgroup"
)

//go:embed testdata/small.csv
var small string

func main() {
	flag.Usage = func() { fmt.Fprintln(os.Stderr, "usage: orderbook [FILE]") }
	flag.Parse()
	out := bufio.NewWriter(os.Stdout)
	if err := cmp.Or(run(context.Background(), flag.Args(), os.Stdin, out), out.Flush()); err != nil {
		fmt.Fprintln(os.Stderr, "orderbook:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, in io.Reader, out io.Writer) error {
	name := "standard input"
	switch {
	case len(args) > 1:
		return errors.New("want at most one FILE")
	case len(args) == 0:
		in = strings.NewReader(small)
	case args[0] != "-":
		f, err := os.Open(args[0])
		if err != nil {
			return err
		}
		defer func() { _ = f.Close() }()
		name, in = args[0], f
	}

	messages := make(chan message, 256)
	g, reading := errgroup.WithContext(ctx)
	g.Go(func() error {
		defer close(messages)
		return read(reading, in, messages)
	})
	var trades, volume int64
	g.Go(func() error {
		return match(ctx, messages, func(t trade) error {
			trades, volume = trades+1, volume+t.qty
			_, err := fmt.Fprintf(out, "%s buys %d from %s at %d\n", t.buyer, t.qty, t.seller, t.price)
			return err
		})
	})
	if err := g.Wait(); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	_, err := fmt.Fprintf(out, "trades=%d volume=%d\n", trades, volume)
	return err
}
