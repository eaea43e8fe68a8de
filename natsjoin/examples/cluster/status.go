package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/joinery/joinery/natsjoin"
)

// printStatus first gives the workers a few seconds to save their last checkpoints.
func printStatus(ctx context.Context, stream *natsjoin.Stream[event], out io.Writer) error {
	behind := func(s natsjoin.Status) bool { return s.Lag > 0 || s.Owner == "" }
	all, err := stream.Status(ctx)
	for tries := 0; err == nil && tries < 50 && slices.ContainsFunc(all, behind); tries++ {
		time.Sleep(100 * time.Millisecond)
		all, err = stream.Status(ctx)
	}
	if err != nil {
		return err
	}
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, "PARTITION\tOWNER\tLAG\tWAITING\tCHECKPOINT AGE")
	for _, s := range all {
		fmt.Fprintf(w, "%d\t%s\t%d\t%d\t%v\n", s.Partition, cmp.Or(s.Owner, "-"), s.Lag, s.Waiting, s.Age.Round(time.Millisecond))
	}
	return w.Flush()
}
