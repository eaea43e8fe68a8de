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

	// Fault gets each event that something is wrong with. After nil the partition goes
	// on. The default logs a warning.
	Fault func(ctx context.Context, p *Partition[E], f Fault) error

	// Interval is the time between checkpoints of a partition that has changed, and
	// so about how much work a crash repeats. While no event arrives, it is also
	// how late an Expire by wall time can run. The default is 200 ms.
	Interval time.Duration

	// Poison, unless nil, is a way past a match that always fails. A handler's error or
	// panic then does not end Run. The partition starts again from before that handler,
	// with a new call of Cases, after 100 ms and then twice as long each time. When it has
	// failed Attempts times, in any workers, Poison gets its events, and after nil the
	// partition goes on without them. The default for Attempts is 3.
	Poison   func(ctx context.Context, p *Partition[E], match Poisoned[E]) error
	Attempts int
}

// A Fault is an event that cannot be decoded, is gone from the stream, or lies in the
// wrong partition. One that cannot be decoded is passed over, unless it was waiting or
// its kind is unknown: then it is kept for an owner that can decode it.
type Fault struct {
	Seq    uint64 // in the stream
	Header nats.Header
	Data   []byte
	Err    error // the codec's, ErrRemoved or ErrMisplaced
}

// The errors of a [Fault]. Test for them with [errors.Is].
var (
	// ErrRemoved is for an event that was waiting, and that the stream no longer had when
	// a new owner came to fetch it.
	ErrRemoved = errors.New("natsjoin: a waiting event was removed from the stream")
	// ErrUnknownKind is for one that a later version of the program may have published.
	ErrUnknownKind = errors.New("natsjoin: unknown kind of event")
	// ErrMisplaced is for one whose publisher has another [Config.Key]. It still goes to
	// the patterns, but its partners may be elsewhere.
	ErrMisplaced = errors.New("natsjoin: an event lies in the wrong partition")
)

// Run works on a share of the partitions until ctx ends, and then hands them on
// and returns ctx.Err(). No handler that has finished then runs again. It outlasts
// lost connections and servers, and refuses cases whose results a crash would change.
//
// A handler's error ends Run too, and is returned as it is. The match then counts
// as not handled, and the partition's next owner runs it again. After [join.Stop]
// it counts as handled, and Run returns nil. A panic in a handler ends the process.
// [Worker.Poison] changes what errors and panics do.
//
// Run leaves no goroutine behind, so it waits for running handlers.
func (s *Stream[E]) Run(ctx context.Context, w Worker[E]) error {
	switch {
	case w.Cases == nil:
		return errors.New("natsjoin: Worker.Cases is nil")
	case w.Interval < 0:
		return fmt.Errorf("natsjoin: Worker.Interval must not be negative, and is %v", w.Interval)
	case w.Attempts < 0:
		return fmt.Errorf("natsjoin: Worker.Attempts must not be negative, and is %d", w.Attempts)
	case w.Attempts > 0 && w.Poison == nil:
		return errors.New("natsjoin: Worker.Attempts is set, but Worker.Poison is nil")
	case w.Fault == nil:
		w.Fault = func(ctx context.Context, p *Partition[E], f Fault) error {
			s.log.WarnContext(ctx, "natsjoin: a faulty event", "partition", p.Number, "seq", f.Seq, "error", f.Err)
			return nil
		}
	}
	w.Interval, w.Attempts = cmp.Or(w.Interval, 200*time.Millisecond), cmp.Or(w.Attempts, 3)
	for ctx.Err() == nil {
		switch err := runSession(ctx, s, w); {
		case errors.Is(err, join.Stop):
			return nil
		case errors.Is(err, errLapsed):
		case ctx.Err() == nil || !errors.Is(err, ctx.Err()):
			return err
		}
	}
	return ctx.Err()
}
