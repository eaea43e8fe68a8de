package natsjoin

// A server cuts off a client that has too many bytes on their way to it, 64 MiB by
// default. So each partition's pulls have a share of inFlight. A request whose answer may
// be as large as any event waits its turn for a part of as much again.
//
// The client's own consumers cannot do that: they have one size of pull, and loop in
// silence on an event that is larger.

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	inFlight  = 16 << 20
	pullBytes = 4 << 20
	pullBatch = 1024
)

// largest is the most bytes that the delivery of one event can take.
func (r *remote) largest() int64 { return r.js.Conn().MaxPayload() + 4<<10 }

// inTurn runs a request whose answer may have that many.
func (r *remote) inTurn(ctx context.Context, request func() error) error {
	bytes := min(r.largest(), inFlight)
	if err := r.large.Acquire(ctx, bytes); err != nil {
		return err
	}
	defer r.large.Release(bytes)
	return request()
}

// oneEvent is try for such a request.
func (r *remote) oneEvent(ctx context.Context, request func(context.Context) error) error {
	return r.inTurn(ctx, func() error { return r.try(ctx, request) })
}

// A consumer takes no acknowledgements, so the server has no limit on those pending and
// never redelivers. A lost delivery shows as a gap, and then another consumer is made.
type consumer struct {
	*remote
	name, subject string
	batch         int
	pending       uint64 // how many events the server last said were left

	inbox    string
	msgs     chan *nats.Msg
	pulls    int
	received uint64
	scanned  []record
}

var errMissing = errors.New("a delivery went missing")

// newConsumer chooses the name, so that one whose making got no answer can be deleted.
func (r *remote) newConsumer(subject string) *consumer {
	return &consumer{remote: r, name: "joinery_" + rand.Text()[:16], subject: subject}
}

// mostCreating is how many consumers a Stream asks for at once. A server that is asked for a thousand
// answers too late, and may see the delete of one that was given up before it has made it.
const mostCreating = 32

// createInTurn does not count the wait for its turn against the server's time to answer.
func (c *consumer) createInTurn(ctx context.Context, from uint64) error {
	if err := c.creating.Acquire(ctx, 1); err != nil {
		return err
	}
	defer c.creating.Release(1)
	return c.try(ctx, func(ctx context.Context) error { return c.create(ctx, from) })
}

func (c *consumer) create(ctx context.Context, from uint64) error {
	info, err := c.events.Info(ctx)
	if err != nil {
		return err
	}
	if info.Config.Metadata[metaID] != c.id {
		return permanent{errors.New("it was deleted and made anew since Open")}
	}
	// The server deletes the consumer of a worker that died.
	inactive := max(c.lease, 2*patience)
	if limit := info.Config.ConsumerLimits.InactiveThreshold; limit > 0 {
		inactive = min(inactive, limit)
	}
	made, err := c.events.CreateConsumer(ctx, jetstream.ConsumerConfig{
		Name:              c.name,
		FilterSubject:     c.subject,
		DeliverPolicy:     jetstream.DeliverByStartSequencePolicy,
		OptStartSeq:       from,
		AckPolicy:         jetstream.AckNonePolicy,
		MemoryStorage:     true,
		Replicas:          1,
		InactiveThreshold: inactive,
	})
	if err == nil {
		c.batch, c.pending = min(pullBatch, cmp.Or(made.CachedInfo().Config.MaxRequestBatch, pullBatch)), made.CachedInfo().NumPending
	}
	return err
}

func (c *consumer) delete(ctx context.Context) {
	_ = c.try(context.WithoutCancel(ctx), func(ctx context.Context) error { return c.events.DeleteConsumer(ctx, c.name) })
}

// read hands deliver what it has scanned, if only nothing, after each pull and whenever
// no more events are left. It ends with an error.
func (c *consumer) read(ctx context.Context, deliver func([]record) error) error {
	c.inbox, c.msgs = c.js.Conn().NewInbox(), make(chan *nats.Msg, c.batch+8)
	sub, err := c.js.Conn().ChanSubscribe(c.inbox+".*", c.msgs)
	if err != nil {
		return err
	}
	defer func() { _ = sub.Unsubscribe() }()
	flush := func() error {
		scanned := c.scanned
		c.scanned = nil
		return deliver(scanned)
	}
	if c.pending == 0 {
		err = flush()
	}
	for share := min(pullBytes, inFlight/int64(c.partitions)); err == nil; {
		if err = c.pull(ctx, share, flush); errors.Is(err, errTooLarge) {
			err = c.inTurn(ctx, func() error { return c.pull(ctx, c.largest(), nil) })
		}
		if err == nil || len(c.scanned) > 0 {
			err = cmp.Or(flush(), err)
		}
	}
	return err
}

var errTooLarge = errors.New("an event is above the server's max_payload")

// pull adds to scanned. If caughtUp is nil it does not wait for new events.
func (c *consumer) pull(ctx context.Context, bytes int64, caughtUp func() error) error {
	c.pulls++
	reply, expires := c.inbox+"."+strconv.Itoa(c.pulls), time.Second+time.Duration(c.partitions)*time.Millisecond
	request := fmt.Sprintf(`{"batch":%d,"max_bytes":%d,"expires":%d}`, c.batch, bytes, expires)
	if caughtUp == nil {
		request = fmt.Sprintf(`{"batch":%d,"max_bytes":%d,"no_wait":true}`, c.batch, bytes)
	}
	err := c.try(ctx, func(context.Context) error {
		return c.js.Conn().PublishRequest(c.api()+"CONSUMER.MSG.NEXT."+c.remote.name+"."+c.name, reply, []byte(request))
	})
	for left := c.batch; err == nil && left > 0 && bytes > 0; {
		var msg *nats.Msg
		switch msg, err = c.receive(ctx, expires+patience); {
		case err != nil:
		case msg.Reply != "":
			left, bytes = left-1, bytes-int64(msg.Size())
			if err = c.scan(msg); err == nil && c.pending == 0 && caughtUp != nil {
				err = caughtUp()
			}
		case msg.Subject == reply:
			return c.ended(msg.Header, left)
		}
	}
	return err
}

func (r *remote) api() string {
	switch o := r.js.Options(); {
	case o.Domain != "":
		return "$JS." + o.Domain + ".API."
	case o.APIPrefix != "":
		return strings.TrimSuffix(o.APIPrefix, ".") + "."
	}
	return jetstream.DefaultAPIPrefix
}

func (c *consumer) receive(ctx context.Context, timeout time.Duration) (*nats.Msg, error) {
	if len(c.msgs) > 0 {
		return <-c.msgs, nil
	}
	select {
	case msg := <-c.msgs:
		return msg, nil
	case <-time.After(timeout):
		return nil, nats.ErrTimeout
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (c *consumer) scan(msg *nats.Msg) error {
	meta, err := msg.Metadata()
	if err != nil {
		return err
	}
	c.received++
	if meta.Sequence.Consumer != c.received {
		return errMissing
	}
	c.pending = meta.NumPending
	c.scanned = append(c.scanned, record{seq: meta.Sequence.Stream, stored: meta.Timestamp.UnixNano(), header: msg.Header, data: msg.Data})
	return nil
}

// ended reads the status that ends a pull, of which left messages have not come.
func (c *consumer) ended(status nats.Header, left int) error {
	code, why := status.Get("Status"), status.Get("Description")
	tooLarge := strings.Contains(why, "Exceeds MaxBytes")
	switch undelivered := status.Get("Nats-Pending-Messages"); {
	case code != "404" && code != "408" && !tooLarge && why != "Batch Completed":
		return fmt.Errorf("a pull ended with status %s %s", code, why)
	case undelivered != "" && undelivered != strconv.Itoa(left):
		return errMissing
	case tooLarge && left == c.batch:
		return errTooLarge
	case !tooLarge && left == c.batch:
		c.pending = 0
	}
	return nil
}
