// Authlog finds ssh sessions, cron sessions and bursts of failed passwords in a
// Linux authentication log.
//
// Usage:
//
//	authlog [-window D] [FILE]
//
// It reads standard input if there is no FILE. Lines may be in the classic, busybox or
// RFC 5424 form, in UTF-8 or UTF-16, and compressed with gzip. It prints each finished
// ssh session, each burst of three failed passwords from one address, and the totals.
// With -window, a failed password counts only for that long in the log's own time.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/joinery/joinery/join"
)

func main() {
	window := flag.Duration("window", 0, "forget a failed password after this long, such as 60s (default never)")
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "usage: authlog [-window D] [FILE]")
		flag.PrintDefaults()
	}
	flag.Parse()
	if err := run(context.Background(), flag.Args(), *window, os.Stdin, os.Stdout, os.Stderr); err != nil {
		fmt.Fprintln(os.Stderr, "authlog:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, window time.Duration, in io.Reader, out, warnings io.Writer) error {
	name := "standard input"
	switch {
	case window < 0:
		return fmt.Errorf("-window must not be negative, but is %v", window)
	case len(args) > 1:
		return errors.New("want at most one FILE, after the flags; to read several, pipe them in with cat")
	case len(args) == 1 && args[0] != "-":
		f, err := os.Open(args[0])
		if err != nil {
			return err
		}
		defer func() { _ = f.Close() }()
		name, in = args[0], f
	}

	events := make(chan event, 256)
	g, reading := errgroup.WithContext(ctx)
	var lines tally
	g.Go(func() (err error) {
		defer close(events)
		lines, err = readEvents(reading, in, events)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		return nil
	})
	var totals string
	g.Go(func() (err error) {
		totals, err = report(ctx, events, window, out)
		return err
	})
	if err := g.Wait(); err != nil {
		return err
	}
	if lines.skipped > lines.understood {
		fmt.Fprintf(warnings, "authlog: %s: %d of %d lines were not understood%s\n",
			name, lines.skipped, lines.skipped+lines.understood, lines.firstSkipped)
	}
	_, err := fmt.Fprintln(out, totals)
	return err
}

// report prints sessions and bursts until ch closes, and returns the totals.
func report(ctx context.Context, ch <-chan event, window time.Duration, out io.Writer) (string, error) {
	events := join.From(ch)
	failures := join.By(join.As[failed](events), func(f failed) string { return f.address })

	var ssh, cron, bursts, expired int
	cases := []join.Case{
		join.On3(byProcess[accepted](events), byProcess[sshOpened](events), byProcess[sshClosed](events)).
			Do(func(a accepted, _ sshOpened, c sshClosed) error {
				ssh++
				_, err := fmt.Fprintf(out, "%s ssh pid=%s user=%q from=%s lasted=%v\n",
					a.stamp, a.pid, a.user, a.address, c.at.Sub(a.at).Round(time.Second))
				return err
			}),
		join.On2(byProcess[cronOpened](events), byProcess[cronClosed](events)).
			Do(func(cronOpened, cronClosed) error { cron++; return nil }),
		join.On(join.Times(3, failures)).
			Do(func(fs []failed) error {
				bursts++
				_, err := fmt.Fprintf(out, "%s burst from=%s within=%v\n",
					fs[2].stamp, fs[2].address, fs[2].at.Sub(fs[0].at).Round(time.Second))
				return err
			}),
	}
	if window > 0 {
		cases = append(cases,
			events.Stamp(event.time),
			failures.Expire(window, func(failed) error { expired++; return nil }))
	}
	err := join.Select(ctx, cases...)

	totals := fmt.Sprintf("ssh=%d cron=%d bursts=%d unmatched=%d", ssh, cron, bursts, events.Len())
	if window > 0 {
		totals += fmt.Sprint(" expired=", expired)
	}
	return totals, err
}

func byProcess[E event](events join.Source[event]) join.Source[E] {
	return join.By(join.As[E](events), E.origin)
}
