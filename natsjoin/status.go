package natsjoin

import (
	"context"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"
)

// A Status is the state of one partition, as of its last checkpoint.
type Status struct {
	Partition int
	// Owner is the host name, the process id and some random letters of the worker that
	// runs it. It is empty if no live worker does.
	Owner string
	// Lag counts the stored events after the checkpoint. If the stream allows no more
	// consumers, it is an upper bound.
	Lag uint64
	// Waiting counts the events that wait for a match, and Aside those that are kept
	// for a worker that can decode them.
	Waiting, Aside int
	// Age is that of the checkpoint, or 0 if there is none. A partition in which nothing
	// happens saves none, so a high Age means trouble only beside a Lag.
	Age time.Duration
}

// Status returns that of each partition, in order. Any process may call it.
func (s *Stream[E]) Status(ctx context.Context) ([]Status, error) {
	info, err := s.events.Info(ctx, jetstream.WithSubjectFilter(s.subject("*")))
	if err != nil {
		return nil, s.failure(err)
	}
	all := make([]Status, s.partitions)
	g, each := errgroup.WithContext(ctx)
	g.SetLimit(16)
	for n := range all {
		g.Go(func() (err error) {
			all[n], err = s.status(each, n, info)
			return err
		})
	}
	if err := g.Wait(); err != nil {
		return nil, s.failure(err)
	}
	live, err := s.present(ctx) // last, so that it has the owners that are new
	if err != nil {
		return nil, s.failure(err)
	}
	for n := range all {
		if !slices.Contains(live, all[n].Owner) {
			all[n].Owner = ""
		}
	}
	return all, nil
}

func (r *remote) status(ctx context.Context, partition int, events *jetstream.StreamInfo) (Status, error) {
	cp, err := r.load(ctx, partition)
	if err != nil {
		return Status{}, err
	}
	subject := r.partitionSubject(partition)
	s := Status{Partition: partition, Owner: cp.Owner, Waiting: cp.Count, Aside: cp.Aside, Lag: events.State.Subjects[subject]}
	if cp.revision != 0 {
		s.Age = max(events.TimeStamp.Sub(cp.written), 0)
	}
	if s.Lag == 0 || cp.Position == 0 {
		return s, nil
	}
	last, err := r.lastEvent(ctx, subject)
	if s.Lag = min(s.Lag, max(last, cp.Position)-cp.Position); err != nil || s.Lag <= 1 {
		return s, err
	}
	// Only a consumer counts a subject's events from a given one.
	c := r.newConsumer(subject)
	if err = c.create(ctx, cp.Position+1); codeOf(err) == jetstream.JSErrCodeMaximumConsumersLimit {
		return s, nil
	}
	c.delete(ctx)
	s.Lag = c.pending
	return s, err
}
