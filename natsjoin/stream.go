package natsjoin

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"regexp"
	"strconv"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// format is the version of all that is stored: the streams, the events and the
// checkpoints. docs/distributed.md describes it.
const format = "1"

const (
	metaFormat     = "joinery.format"
	metaPartitions = "joinery.partitions"
	metaID         = "joinery.id"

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
	// is 1 s. Both count only when Open creates the stream.
	Replicas int
	Lease    time.Duration

	// Logger is told of ownership at level Debug, and of trouble that is being
	// retried at level Warn. The default is [slog.Default].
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
		js: js, name: cfg.Name, partitions: cfg.Partitions,
		log: cmp.Or(cfg.Logger, slog.Default()).With("stream", cfg.Name),
	}
	if err := r.open(ctx, cfg.Replicas, cmp.Or(cfg.Lease, 10*time.Second)); err != nil {
		return nil, r.failure(err)
	}
	return &Stream[E]{cfg, r}, nil
}

func (r *remote) failure(err error) error { return fmt.Errorf("natsjoin: stream %s: %w", r.name, err) }

func (r *remote) open(ctx context.Context, replicas int, lease time.Duration) (err error) {
	r.events, err = r.ensure(ctx, jetstream.StreamConfig{
		Name:     r.name,
		Subjects: []string{r.subject("*")},
		Replicas: replicas,
		Discard:  jetstream.DiscardNew, // under a limit set later, refuse rather than lose
		Metadata: map[string]string{metaFormat: format, metaPartitions: strconv.Itoa(r.partitions), metaID: rand.Text()[:12]},
	})
	if err != nil {
		return err
	}
	config := r.events.CachedInfo().Config
	if n := config.Metadata[metaPartitions]; n != strconv.Itoa(r.partitions) {
		return fmt.Errorf("it has %s partitions, not %d; the number cannot change, "+
			"since waiting events would be parted from their partners: use a new name", n, r.partitions)
	}
	r.id = config.Metadata[metaID]

	r.workers, err = r.ensure(ctx, jetstream.StreamConfig{
		Name:              r.name + "_WORKERS",
		Subjects:          []string{r.workerSubject("*")},
		Replicas:          config.Replicas,
		MaxAge:            lease,
		MaxMsgsPerSubject: 1,
		Metadata:          map[string]string{metaFormat: format},
	})
	if err != nil {
		return err
	}
	if r.lease = r.workers.CachedInfo().Config.MaxAge; r.lease < shortestLease {
		return fmt.Errorf("the maximum age of %s_WORKERS is the lease, and must be at least %v", r.name, shortestLease)
	}

	bucket := r.name + "_CHECKPOINTS"
	if r.checkpoints, err = r.js.KeyValue(ctx, bucket); errors.Is(err, jetstream.ErrBucketNotFound) {
		r.checkpoints, err = r.js.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: bucket, Replicas: config.Replicas})
	}
	return err
}

// ensure returns a stream of this format, which it creates if need be.
func (r *remote) ensure(ctx context.Context, config jetstream.StreamConfig) (jetstream.Stream, error) {
	s, err := r.js.Stream(ctx, config.Name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		s, err = r.js.CreateStream(ctx, config)
	}
	if errors.Is(err, jetstream.ErrStreamNameAlreadyInUse) {
		// Another process was first. A cluster may take a moment to show its stream.
		err = r.retry(ctx, "opening", func(ctx context.Context) (err error) {
			s, err = r.js.Stream(ctx, config.Name)
			return err
		})
	}
	if err != nil {
		return nil, err
	}
	switch found := s.CachedInfo().Config.Metadata[metaFormat]; found {
	case format:
		return s, nil
	case "":
		return nil, fmt.Errorf("%s exists and was not made by natsjoin; use another name", config.Name)
	default:
		return nil, wrongFormat(config.Name, found)
	}
}

func wrongFormat(what, found string) error {
	return fmt.Errorf("%s has format %q, and this version of natsjoin reads only %q", what, found, format)
}

// subject has the number of partitions, so that a publisher who counts otherwise
// cannot reach a stream that was made anew.
func (r *remote) subject(partition string) string {
	return "joinery." + r.name + ".events." + strconv.Itoa(r.partitions) + "." + partition
}

func (r *remote) workerSubject(id string) string { return "joinery." + r.name + ".workers." + id }

// Trim frees the storage of the events that no worker will read again: in each
// partition, those before the oldest that waits. Call it now and then, from any
// process. Unlike a limit on the stream's age, it never takes a waiting event.
func (s *Stream[E]) Trim(ctx context.Context) error {
	for n := range s.partitions {
		cp, err := s.load(ctx, n)
		if err != nil {
			return s.failure(err)
		}
		keep := cp.Position + 1
		if len(cp.waiting) > 0 {
			keep = cp.waiting[0]
		}
		err = s.events.Purge(ctx, jetstream.WithPurgeSubject(s.subject(strconv.Itoa(n))), jetstream.WithPurgeSequence(keep))
		if err != nil {
			return s.failure(err)
		}
	}
	return nil
}
