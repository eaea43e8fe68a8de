// Package joinery is the overview of a library for fair join patterns over
// channels, and has the two simplest joins as iterators: [Zip] and [Match].
//
// The rest is in these packages:
//
//   - [github.com/joinery/joinery/join] is the place to start. Its Select
//     waits for combinations of values, as a select statement waits for one.
//   - [github.com/joinery/joinery/actorkit] builds actors on it.
//   - [github.com/joinery/joinery/chanset] receives fairly from a changing
//     set of channels, as a typed replacement for reflect.Select.
//   - [github.com/joinery/joinery/matchers] has the matching algorithms,
//     and the interface for writing another.
package joinery

import (
	"context"
	"iter"
	"slices"

	"github.com/joinery/joinery/join"
)

// Rest reports, after the loop, what was received and not paired, and why the
// loop ended: nil for the end of input or a break, and otherwise ctx.Err() or an
// error of [join.Select]. It leaves the values in place, so ranging over the
// sequence again carries on with them.
type Rest[A, B any] func() ([]A, []B, error)

// Zip pairs the values of a and b in order. It holds at most one value of each,
// so the faster sender blocks. The sequence ends when either channel is closed
// and has no value waiting, or when ctx is done.
func Zip[A, B any](ctx context.Context, a <-chan A, b <-chan B) (iter.Seq2[A, B], Rest[A, B]) {
	as, bs := join.From(a), join.From(b)
	// A side at its limit is not read, so its close is seen with none waiting.
	stop := func() error { return join.Stop }
	return pairs(ctx, as, bs, as.Limit(1), bs.Limit(1), as.Closed(stop), bs.Closed(stop))
}

// Match pairs values of a and b that have equal keys, the oldest first, each
// value at most once. The sequence ends when both channels are closed, or when
// ctx is done. It fails with [join.ErrFull] if 1,048,576 values of one side find
// no partner; use package join to expire them.
func Match[A, B any, K comparable](ctx context.Context,
	a <-chan A, keyA func(A) K, b <-chan B, keyB func(B) K,
) (iter.Seq2[A, B], Rest[A, B]) {
	return pairs(ctx, join.By(join.From(a), keyA), join.By(join.From(b), keyB))
}

func pairs[A, B any](ctx context.Context, as join.Source[A], bs join.Source[B], rules ...join.Case) (iter.Seq2[A, B], Rest[A, B]) {
	var err error
	seq := func(yield func(A, B) bool) {
		pair := join.On2(as, bs).Do(func(a A, b B) error {
			if !yield(a, b) {
				return join.Stop
			}
			return nil
		})
		err = join.Select(ctx, append([]join.Case{pair}, rules...)...)
	}
	return seq, func() ([]A, []B, error) {
		return slices.Collect(as.Peek()), slices.Collect(bs.Peek()), err
	}
}
