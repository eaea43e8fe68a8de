package natsjoin

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// A checkpoint is the owner and the state of one partition. They share one key,
// and every write names the revision that it replaces. So taking a partition
// fences the owner before, who can never write again.
//
// It is stored as a line of JSON, and then the gap before each waiting event as
// an unsigned varint.
type checkpoint struct {
	Format   string `json:"format"`
	Stream   string `json:"stream"`          // remote.id
	Owner    string `json:"owner,omitempty"` // a session; none after a clean handover
	Position uint64 `json:"position"`        // the last event received
	// Clock is the event clock in Unix seconds and nanoseconds, once it has started.
	Clock *[2]int64 `json:"clock,omitempty"`
	Count int       `json:"waiting"`

	waiting  []uint64 // ascending
	revision uint64   // 0 before the first write
}

func (c *checkpoint) setClock(t time.Time, started bool) {
	if started {
		c.Clock = &[2]int64{t.Unix(), int64(t.Nanosecond())}
	}
}

func (c *checkpoint) encode() []byte {
	c.Count = len(c.waiting)
	data, _ := json.Marshal(c) // of plain fields
	data = append(data, '\n')
	last := uint64(0)
	for _, seq := range c.waiting {
		data, last = binary.AppendUvarint(data, seq-last), seq
	}
	return data
}

func decodeCheckpoint(data []byte) (*checkpoint, error) {
	head, gaps, _ := bytes.Cut(data, []byte{'\n'})
	c := new(checkpoint)
	err := json.Unmarshal(head, c)
	if c.Format != format && (c.Format != "" || err == nil) {
		return nil, wrongFormat("it", c.Format)
	}
	if err != nil {
		return nil, fmt.Errorf("it is damaged: %w", err)
	}
	for last := uint64(0); len(gaps) > 0; {
		gap, n := binary.Uvarint(gaps)
		if n <= 0 || gap == 0 || gap > c.Position-last {
			return nil, errors.New("its list of waiting events is damaged")
		}
		last, gaps = last+gap, gaps[n:]
		c.waiting = append(c.waiting, last)
	}
	if len(c.waiting) != c.Count {
		return nil, fmt.Errorf("it is damaged: it lists %d of %d waiting events", len(c.waiting), c.Count)
	}
	return c, nil
}

// load may get an old revision from a replica. Save then fails, so no harm follows.
func (r *remote) load(ctx context.Context, partition int) (*checkpoint, error) {
	entry, err := r.checkpoints.Get(ctx, strconv.Itoa(partition))
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return &checkpoint{Format: format, Stream: r.id}, nil
	}
	if err != nil {
		return nil, err
	}
	c, err := decodeCheckpoint(entry.Value())
	if err == nil && c.Stream != r.id {
		err = fmt.Errorf("it belongs to another stream of this name; if the stream was made anew, "+
			"delete the bucket %s too, and restart the workers", r.checkpoints.Bucket())
	}
	if err != nil {
		return nil, permanent{fmt.Errorf("the checkpoint of partition %d: %w", partition, err)}
	}
	c.revision = entry.Revision()
	return c, nil
}

// errFenced means that the checkpoint has changed since this worker last saw it.
var errFenced = errors.New("the checkpoint has changed")

func (r *remote) save(ctx context.Context, partition int, c *checkpoint) (err error) {
	var revision uint64
	key := strconv.Itoa(partition)
	if c.revision == 0 {
		revision, err = r.checkpoints.Create(ctx, key, c.encode())
	} else {
		revision, err = r.checkpoints.Update(ctx, key, c.encode(), c.revision)
	}
	switch {
	case err == nil:
		c.revision = revision
	case errors.Is(err, jetstream.ErrKeyRevisionMismatch), errors.Is(err, jetstream.ErrKeyExists):
		return errFenced
	case errors.Is(err, nats.ErrMaxPayload):
		return permanent{fmt.Errorf("the checkpoint of partition %d, with %d waiting events, is above the server's max_payload; "+
			"raise that, or add an Expire or Evict rule: %w", partition, len(c.waiting), err)}
	}
	return err
}
