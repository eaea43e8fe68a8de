package natsjoin

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"
)

// A record is an event as stored.
type record struct {
	seq     uint64
	stored  int64 // by the server's clock, in Unix nanoseconds
	header  nats.Header
	data    []byte
	removed bool // the stream no longer has it
}

func recordOf(msg *jetstream.RawStreamMsg) record {
	return record{seq: msg.Sequence, stored: msg.Time.UnixNano(), header: msg.Header, data: msg.Data}
}

// A reader sends the events that a checkpoint lists, and then all that follow its
// position, in order and once each.
type reader struct {
	*remote
	subject  string
	wanted   []mark // the listed events that are yet to be sent
	position uint64
	next     uint64 // where the scan goes on
	out      chan<- []record
	trouble  trouble
}

// run ends with ctx or a permanent error.
func (r *reader) run(ctx context.Context) error {
	if err := r.fetchWanted(ctx, r.tooSparse()); err != nil {
		return err
	}
	r.next = r.position + 1
	if len(r.wanted) > 0 {
		r.next = r.wanted[0].seq
	}
	var deleting sync.WaitGroup
	defer deleting.Wait()
	for limited := false; ; {
		c := r.newConsumer(r.subject)
		err := r.follow(ctx, c)
		if codeOf(err) != jetstream.JSErrCodeMaximumConsumersLimit {
			deleting.Go(func() { c.delete(ctx) })
		} else {
			if !limited {
				r.log.WarnContext(ctx, "natsjoin: reading slowly, with no consumer", "subject", r.subject, "remedy", remedy(err))
			}
			limited, err = true, r.poll(ctx)
		}
		if isPermanent(err) {
			return err
		}
		r.note(ctx, &r.trouble, err)
		if !sleep(ctx, 100*time.Millisecond) {
			return ctx.Err()
		}
	}
}

// tooSparse returns how many of the wanted events are quicker to fetch one by one than
// to scan for. One that has waited long may lie far before the others.
func (r *reader) tooSparse() (n int) {
	const scansPerFetch = 16
	perFetch := uint64(scansPerFetch * r.partitions) // in sequence numbers, which all partitions share
	n, least := len(r.wanted), uint64(len(r.wanted))*perFetch
	for i, m := range r.wanted {
		if cost := uint64(i)*perFetch + r.position - m.seq; cost < least {
			n, least = i, cost
		}
	}
	return n
}

// follow scans with a new consumer, until that misses a message or fails.
func (r *reader) follow(ctx context.Context, c *consumer) error {
	if err := c.createInTurn(ctx, r.next); err != nil {
		return err
	}
	return c.read(ctx, func(scanned []record) error {
		r.note(ctx, &r.trouble, nil)
		return r.deliver(ctx, scanned, c.pending == 0)
	})
}

// poll scans with a request for each event, for as long as a lease.
func (r *reader) poll(ctx context.Context) error {
	for start := time.Now(); time.Since(start) < r.lease; {
		var scanned []record
		err := r.oneEvent(ctx, func(ctx context.Context) error {
			msg, err := r.events.GetMsg(ctx, r.next, jetstream.WithGetMsgSubject(r.subject))
			if err == nil {
				scanned = append(scanned, recordOf(msg))
			}
			return err
		})
		if err != nil && !errors.Is(err, jetstream.ErrMsgNotFound) {
			return err
		}
		if err := r.deliver(ctx, scanned, len(scanned) == 0); err != nil {
			return err
		}
		if len(scanned) == 0 && !sleep(ctx, 200*time.Millisecond) {
			return ctx.Err()
		}
	}
	return nil
}

// deliver sends those of some scanned events that are wanted or new. A wanted one that
// the scan has passed, or has not found by its end, is asked for by number.
func (r *reader) deliver(ctx context.Context, scanned []record, end bool) error {
	batch := scanned[:0]
	for _, rec := range scanned {
		if rec.seq < r.next {
			continue
		}
		missed := 0
		for missed < len(r.wanted) && r.wanted[missed].seq < rec.seq {
			missed++
		}
		r.next = rec.seq + 1
		if missed > 0 {
			if err := errors.Join(r.send(ctx, batch), r.fetchWanted(ctx, missed)); err != nil {
				return err
			}
			batch = nil
		}
		if len(r.wanted) > 0 && r.wanted[0].seq == rec.seq {
			r.wanted, batch = r.wanted[1:], append(batch, rec)
		} else if rec.seq > r.position {
			batch = append(batch, rec)
		}
	}
	if err := r.send(ctx, batch); err != nil || !end {
		return err
	}
	return r.fetchWanted(ctx, len(r.wanted))
}

func (r *reader) send(ctx context.Context, batch []record) error {
	if len(batch) == 0 {
		return nil
	}
	select {
	case r.out <- batch:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (r *reader) fetchWanted(ctx context.Context, n int) error {
	for part := range slices.Chunk(r.wanted[:n], 64) {
		seqs := make([]uint64, len(part))
		for i, m := range part {
			seqs[i] = m.seq
		}
		records, err := r.fetch(ctx, seqs)
		if err == nil {
			err = r.send(ctx, records)
		}
		if err != nil {
			return err
		}
	}
	r.wanted = r.wanted[n:]
	return nil
}

// fetch gets events by number.
func (r *remote) fetch(ctx context.Context, seqs []uint64) ([]record, error) {
	records := make([]record, len(seqs))
	g, ctx := errgroup.WithContext(ctx)
	g.SetLimit(16)
	for i, seq := range seqs {
		g.Go(func() error {
			return r.retry(ctx, "fetching a waiting event", func(context.Context) error {
				return r.oneEvent(ctx, func(ctx context.Context) error {
					switch msg, err := r.events.GetMsg(ctx, seq); {
					case err == nil:
						records[i] = recordOf(msg)
					case errors.Is(err, jetstream.ErrMsgNotFound):
						records[i] = record{seq: seq, removed: true}
					default:
						return err
					}
					return nil
				})
			})
		})
	}
	return records, g.Wait()
}

// lastEvent returns the number of the last event of a subject, or 0.
func (r *remote) lastEvent(ctx context.Context, subject string) (seq uint64, err error) {
	err = r.oneEvent(ctx, func(ctx context.Context) error {
		msg, err := r.events.GetLastMsgForSubject(ctx, subject)
		if err == nil {
			seq = msg.Sequence
		} else if errors.Is(err, jetstream.ErrMsgNotFound) {
			return nil
		}
		return err
	})
	return seq, err
}
