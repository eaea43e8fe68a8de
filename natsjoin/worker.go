package natsjoin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/joinery/joinery/join"
)

// A Worker says what to do with the events. All workers of a stream should have
// the same cases.
type Worker[E any] struct {
	// Cases returns the patterns and rules for p.Events. It is called each time
	// that this worker takes a partition, with a context that ends when it loses
	// it. Handlers of different partitions run concurrently.
	Cases func(ctx context.Context, p *Partition[E]) []join.Case

	// Fault gets each event that cannot reach the patterns. After nil the partition
	// goes on without it. The default logs a warning.
	Fault func(ctx context.Context, p *Partition[E], f Fault) error

	// Interval is the time between checkpoints of a partition that has changed, and
	// so about how much work a crash repeats. While no event arrives, it is also
	// how late an Expire by wall time can run. The default is 200 ms.
	Interval time.Duration
}

// A Fault is an event that cannot be decoded, or that is gone from the stream.
type Fault struct {
	Seq    uint64 // in the stream
	Header nats.Header
	Data   []byte
	Err    error // the codec's, or ErrRemoved
}

// ErrRemoved is the [Fault] of an event that was waiting, and that the stream no
// longer had when a new owner came to fetch it.
var ErrRemoved = errors.New("natsjoin: a waiting event was removed from the stream")

// Run works on a share of the partitions until ctx ends, and then hands them on
// and returns ctx.Err(). It outlasts lost connections and servers.
//
// A handler's error ends Run too, and is returned as it is. The match then counts
// as not handled, and the partition's next owner runs it again. After [join.Stop]
// it counts as handled, and Run returns nil. A panic in a handler ends the process.
// Run leaves no goroutine behind, so it waits for running handlers.
func (s *Stream[E]) Run(ctx context.Context, w Worker[E]) error {
	switch {
	case w.Cases == nil:
		return errors.New("natsjoin: Worker.Cases is nil")
	case w.Interval < 0:
		return fmt.Errorf("natsjoin: Worker.Interval must not be negative, and is %v", w.Interval)
	case w.Fault == nil:
		w.Fault = func(ctx context.Context, p *Partition[E], f Fault) error {
			s.log.WarnContext(ctx, "natsjoin: skipping an event", "partition", p.Number, "seq", f.Seq, "error", f.Err)
			return nil
		}
	}
	w.Interval = cmp.Or(w.Interval, 200*time.Millisecond)
	for ctx.Err() == nil {
		switch err := runSession(ctx, s, w); {
		case errors.Is(err, join.Stop):
			return nil
		case errors.Is(err, errLapsed):
			s.log.WarnContext(ctx, "natsjoin: the lease ran out; joining again")
		case ctx.Err() == nil || !errors.Is(err, ctx.Err()):
			return err
		}
	}
	return ctx.Err()
}
