package natsjoin

import (
	"context"
	"errors"
	"strconv"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"
)

// read sends the events that a checkpoint lists as waiting, and then all that
// follow its position, in order and once each. It ends with ctx or a permanent error.
func (r *remote) read(ctx context.Context, partition int, waiting []uint64, position uint64, out chan<- record) error {
	send := func(rec record) bool {
		select {
		case out <- rec:
			return true
		case <-ctx.Done():
			return false
		}
	}
	for len(waiting) > 0 {
		records, err := r.fetch(ctx, waiting[:min(len(waiting), 1024)])
		if err != nil {
			return err
		}
		for _, rec := range records {
			if !send(rec) {
				return ctx.Err()
			}
		}
		waiting = waiting[len(records):]
	}
	for {
		err := r.follow(ctx, partition, &position, send)
		if isPermanent(err) {
			return err
		}
		if r.warn(ctx, "reading", err); !sleep(ctx, 100*time.Millisecond) {
			return ctx.Err()
		}
	}
}

// fetch gets events one by one, since one that has waited long may lie far back.
func (r *remote) fetch(ctx context.Context, seqs []uint64) ([]record, error) {
	records := make([]record, len(seqs))
	g, ctx := errgroup.WithContext(ctx)
	g.SetLimit(16)
	for i, seq := range seqs {
		g.Go(func() error {
			return r.retry(ctx, "fetching a waiting event", func(ctx context.Context) error {
				switch msg, err := r.events.GetMsg(ctx, seq); {
				case err == nil:
					records[i] = record{seq: seq, header: msg.Header, data: msg.Data}
				case errors.Is(err, jetstream.ErrMsgNotFound):
					records[i] = record{seq: seq, removed: true}
				default:
					return err
				}
				return nil
			})
		})
	}
	return records, g.Wait()
}

// follow reads on from *position with a new consumer, until that misses a message
// or fails. The consumer takes no acknowledgements, so the server has no limit on
// those pending and never redelivers.
//
// The client's OrderedConsumer works alike, but cannot be cancelled while it
// makes a new consumer, and leaves goroutines behind.
func (r *remote) follow(ctx context.Context, partition int, position *uint64, send func(record) bool) error {
	var consumer jetstream.Consumer
	err := within(ctx, patience, func(ctx context.Context) error {
		stream, err := r.js.Stream(ctx, r.name)
		if err != nil {
			return err
		}
		if stream.CachedInfo().Config.Metadata[metaID] != r.id {
			return permanent{errors.New("it was deleted and made anew since Open")}
		}
		consumer, err = stream.CreateConsumer(ctx, jetstream.ConsumerConfig{
			FilterSubject:     r.subject(strconv.Itoa(partition)),
			DeliverPolicy:     jetstream.DeliverByStartSequencePolicy,
			OptStartSeq:       *position + 1,
			AckPolicy:         jetstream.AckNonePolicy,
			MemoryStorage:     true,
			Replicas:          1,
			InactiveThreshold: time.Minute, // the server then deletes it
		})
		return err
	})
	if err != nil {
		return err
	}
	msgs, err := consumer.Messages(jetstream.PullHeartbeat(time.Second), jetstream.WithMessagesErrOnMissingHeartbeat(true))
	if err != nil {
		return err
	}
	defer msgs.Stop()

	for received := uint64(0); ; {
		before := received
		err := within(ctx, quiet, func(period context.Context) error {
			for until := jetstream.NextContext(period); ; received++ {
				msg, err := msgs.Next(until)
				if err != nil {
					return err
				}
				meta, err := msg.Metadata()
				if err != nil {
					return err
				}
				if meta.Sequence.Consumer != received+1 {
					return errMissing
				}
				if seq := meta.Sequence.Stream; seq > *position {
					if !send(record{seq: seq, header: msg.Headers(), data: msg.Data()}) {
						return ctx.Err()
					}
					*position = seq
				}
			}
		})
		if ctx.Err() != nil || !errors.Is(err, context.DeadlineExceeded) {
			return err
		}
		if received == before {
			if err := caughtUp(ctx, consumer, received); err != nil {
				return err
			}
		}
	}
}

// A lost delivery shows as a gap before the next one. Nothing follows the last, so
// after a quiet period the reader asks the server how many it has sent.
const quiet = 3 * time.Second

var errMissing = errors.New("a delivery went missing")

func caughtUp(ctx context.Context, consumer jetstream.Consumer, received uint64) error {
	return within(ctx, patience, func(ctx context.Context) error {
		info, err := consumer.Info(ctx)
		if err == nil && (info.Delivered.Consumer > received || info.NumPending > 0) {
			return errMissing
		}
		return err
	})
}
