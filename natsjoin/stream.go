package natsjoin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"regexp"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/semaphore"
)

const (
	maxPartitions = 1024
	shortestLease = time.Second
)

// Config describes a stream of events of type E, usually an interface type.
// Publishers and workers must agree on its first four fields.
type Config[E any] struct {
	// Name is that of the JetStream stream: up to 64 letters, digits, - and _.
	Name string
	// Partitions, from 1 to 1,024, is the most workers that can be busy. It cannot
	// change once the stream exists.
	Partitions int
	// Key chooses the partition. It may return any bytes.
	Key func(E) string
	// Codec stores the events; see [JSON].
	Codec Codec[E]

	// Replicas is how many servers hold the data; the default is 1. Lease is how
	// long a silent worker keeps its partitions; the default is 10 s and the least
	// is 1 s. These two and MaxBytes count only when Open creates the stream.
	Replicas int
	Lease    time.Duration
	// MaxBytes bounds all that the join stores, on each replica; the default is no bound.
	// A seventh of it is kept from the events, so that leases and checkpoints can be
	// written when they have filled the rest. Publish then waits for [Stream.Trim].
	// The least is 1 MiB, and 8 KiB more for each partition.
	MaxBytes int64

	// Logger is told of ownership at level Debug, of trouble that is being retried at
	// level Warn, and at level Error, with a remedy, once that has lasted for a lease.
	// The default is [slog.Default].
	Logger *slog.Logger
}

var validName = regexp.MustCompile(`^[A-Za-z0-9_-]{1,64}$`)

func (c Config[E]) check() error {
	switch {
	case !validName.MatchString(c.Name):
		return fmt.Errorf("the name %q is not 1 to 64 letters, digits, - and _", c.Name)
	case c.Partitions < 1 || c.Partitions > maxPartitions:
		return fmt.Errorf("the partitions must number from 1 to %d, not %d", maxPartitions, c.Partitions)
	case c.Key == nil:
		return errors.New("the Key function is nil")
	case c.Codec == nil:
		return errors.New("the Codec is nil")
	case c.Replicas < 0 || c.Replicas > 5:
		return fmt.Errorf("the replicas must number from 1 to 5, not %d", c.Replicas)
	case c.Lease != 0 && c.Lease < shortestLease:
		return fmt.Errorf("the lease must be at least %v, not %v", shortestLease, c.Lease)
	case c.MaxBytes != 0 && c.MaxBytes < leastBytes(c.Partitions):
		return fmt.Errorf("MaxBytes must be at least %d for %d partitions, not %d", leastBytes(c.Partitions), c.Partitions, c.MaxBytes)
	}
	return nil
}

// A Stream is a partitioned stream of events, and the state of the one join that
// runs on it. Its methods may be called from any goroutine. It needs no closing.
type Stream[E any] struct {
	cfg Config[E]
	*remote
}

// remote is the part of a Stream that does not depend on the event type.
type remote struct {
	js          jetstream.JetStream
	log         *slog.Logger
	name        string
	id          string // tells this stream from an earlier one of the same name
	partitions  int
	lease       time.Duration
	events      jetstream.Stream
	workers     jetstream.Stream
	checkpoints jetstream.KeyValue
	pages       jetstream.Stream // the one behind checkpoints
	large       *semaphore.Weighted
	creating    *semaphore.Weighted // consumers
	skew        atomic.Int64        // how far the server's clock is ahead
}

// Open returns the stream that cfg names, and creates it if there is none. It
// never changes an existing one, and refuses one that has another number of
// partitions, or that this version of the package did not make.
//
// Connect with nats.MaxReconnects(-1): calls are retried while the connection
// reconnects, and fail once it has closed.
func Open[E any](ctx context.Context, js jetstream.JetStream, cfg Config[E]) (*Stream[E], error) {
	if err := cfg.check(); err != nil {
		return nil, fmt.Errorf("natsjoin: %w", err)
	}
	if js == nil {
		return nil, errors.New("natsjoin: the JetStream is nil")
	}
	r := &remote{
		js: js, name: cfg.Name, partitions: cfg.Partitions, lease: cmp.Or(cfg.Lease, 10*time.Second),
		large: semaphore.NewWeighted(inFlight), creating: semaphore.NewWeighted(mostCreating),
		log: cmp.Or(cfg.Logger, slog.Default()).With("stream", cfg.Name),
	}
	if err := r.open(ctx, cfg.Replicas, split(cfg.MaxBytes)); err != nil {
		return nil, r.failure(err)
	}
	return &Stream[E]{cfg, r}, nil
}

func (r *remote) failure(err error) error { return fmt.Errorf("natsjoin: stream %s: %w", r.name, err) }
