package natsjoin

import (
	"cmp"
	"context"

	"github.com/nats-io/nats.go/jetstream"
)

// Trim frees the storage of the events that no worker will read again: in each
// partition, those before the oldest that waits. Call it now and then, from any
// process. Unlike a limit on the stream's age, it never takes a waiting event.
func (s *Stream[E]) Trim(ctx context.Context) error {
	for n := range s.partitions {
		cp, err := s.load(ctx, n)
		if err == nil {
			err = purgeBefore(ctx, s.events, s.partitionSubject(n), cmp.Or(cp.First, cp.Position+1))
		}
		if err != nil {
			return s.failure(err)
		}
	}
	return nil
}

func purgeBefore(ctx context.Context, s jetstream.Stream, subject string, keep uint64) error {
	if keep <= 1 { // there is nothing before it, and some servers would purge everything
		return nil
	}
	return s.Purge(ctx, jetstream.WithPurgeSubject(subject), jetstream.WithPurgeSequence(keep))
}
