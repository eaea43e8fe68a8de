package natsjoin

// The three streams behind a Stream.

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strconv"

	"github.com/nats-io/nats.go/jetstream"
)

// format is the version of the streams and the events. Checkpoints have their own.
// docs/distributed.md describes them all.
const format = "1"

const (
	metaFormat     = "joinery.format"
	metaPartitions = "joinery.partitions"
	metaID         = "joinery.id"
)

// A budget is the parts of Config.MaxBytes. Its fields are 0 for no bound.
type budget struct{ events, workers, checkpoints int64 }

// split leaves the checkpoints an eighth. A stored event takes over 100 bytes, and its
// marks under 12, even while a list of them is being written anew.
func split(total int64) budget {
	b := budget{workers: total / 64, checkpoints: total / 8}
	b.events = total - b.workers - b.checkpoints
	return b
}

// leastBytes leaves room for the checkpoints of that many partitions when none waits.
func leastBytes(partitions int) int64 { return 1<<20 + int64(partitions)<<13 }

func (r *remote) open(ctx context.Context, replicas int, bytes budget) error {
	if err := r.openEvents(ctx, replicas, bytes.events); err != nil {
		return err
	}
	replicas = r.events.CachedInfo().Config.Replicas
	if err := r.openWorkers(ctx, replicas, bytes.workers); err != nil {
		return err
	}
	return r.openCheckpoints(ctx, replicas, bytes.checkpoints)
}

func (r *remote) openEvents(ctx context.Context, replicas int, bytes int64) (err error) {
	config := jetstream.StreamConfig{
		Name:     r.name,
		Subjects: []string{r.subject("*")},
		Replicas: replicas,
		MaxBytes: bytes,
		Discard:  jetstream.DiscardNew, // at a limit, refuse rather than lose
		Metadata: map[string]string{metaFormat: format, metaPartitions: strconv.Itoa(r.partitions), metaID: rand.Text()[:12]},
		// Above the server's default, with room for the consumers of workers that died.
		MaxConsumers: 1000 + 3*r.partitions,
	}
	r.events, err = r.ensure(ctx, config)
	if codeOf(err) == jetstream.JSErrCodeMaximumConsumersLimit {
		config.MaxConsumers = 0 // the account allows fewer
		r.events, err = r.ensure(ctx, config)
	}
	if err != nil {
		return err
	}
	config = r.events.CachedInfo().Config
	if n := config.Metadata[metaPartitions]; n != strconv.Itoa(r.partitions) {
		return fmt.Errorf("it has %s partitions, not %d; the number cannot change, "+
			"since waiting events would be parted from their partners: use a new name", n, r.partitions)
	}
	if bytes > 0 && config.MaxBytes <= 0 {
		r.log.WarnContext(ctx, "natsjoin: the stream was made without MaxBytes, and Open does not change it",
			"remedy", fmt.Sprintf("trim it below %d bytes, and then set that as its max_bytes", bytes))
	}
	r.id = config.Metadata[metaID]
	return nil
}

func (r *remote) openWorkers(ctx context.Context, replicas int, bytes int64) (err error) {
	r.workers, err = r.ensure(ctx, jetstream.StreamConfig{
		Name:              r.name + "_WORKERS",
		Subjects:          []string{r.workerSubject("*")},
		Replicas:          replicas,
		MaxAge:            r.lease,
		MaxBytes:          bytes,
		MaxMsgsPerSubject: 1,
		Metadata:          map[string]string{metaFormat: format},
	})
	if err != nil {
		return err
	}
	if r.lease = r.workers.CachedInfo().Config.MaxAge; r.lease < shortestLease {
		return fmt.Errorf("the maximum age of %s_WORKERS is the lease, and must be at least %v", r.name, shortestLease)
	}
	return nil
}

func (r *remote) openCheckpoints(ctx context.Context, replicas int, bytes int64) (err error) {
	bucket := r.name + "_CHECKPOINTS"
	r.checkpoints, err = r.js.KeyValue(ctx, bucket)
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		r.checkpoints, err = r.js.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: bucket, Replicas: replicas, MaxBytes: bytes})
	}
	if err != nil {
		return err
	}
	r.pages, err = r.await(ctx, "KV_"+bucket)
	return err
}

// await returns a stream that exists. A cluster may take a moment to show a new one.
func (r *remote) await(ctx context.Context, name string) (s jetstream.Stream, err error) {
	err = r.retry(ctx, "opening", func(ctx context.Context) (err error) {
		s, err = r.js.Stream(ctx, name)
		return err
	})
	return s, err
}

const maxBytesRequired jetstream.ErrorCode = 10113

// ensure returns a stream of this format, which it creates if need be.
func (r *remote) ensure(ctx context.Context, config jetstream.StreamConfig) (jetstream.Stream, error) {
	s, err := r.js.Stream(ctx, config.Name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		s, err = r.js.CreateStream(ctx, config)
	}
	if errors.Is(err, jetstream.ErrStreamNameAlreadyInUse) { // another process was first
		s, err = r.await(ctx, config.Name)
	}
	if codeOf(err) == maxBytesRequired {
		return nil, fmt.Errorf("set Config.MaxBytes: %w", err)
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
	return fmt.Errorf("%s has format %q, which this version of natsjoin does not read", what, found)
}

// subject has the number of partitions, so that a publisher who counts otherwise
// cannot reach a stream that was made anew.
func (r *remote) subject(partition string) string {
	return "joinery." + r.name + ".events." + strconv.Itoa(r.partitions) + "." + partition
}

func (r *remote) partitionSubject(n int) string { return r.subject(strconv.Itoa(n)) }

func (r *remote) workerSubject(id string) string { return "joinery." + r.name + ".workers." + id }
