package natsjoin

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// The formats of a checkpoint. The first is written whenever it can hold the state, so
// that versions which know no other can work beside this one.
const (
	plainFormat = "1"
	pagedFormat = "2"
)

// A checkpoint is the owner and the state of one partition. They share one key,
// and every write names the revision that it replaces. So taking a partition
// fences the owner before, who can never write again.
//
// It is stored as a line of JSON, and then its marks.
type checkpoint struct {
	Format   string `json:"format"`
	Stream   string `json:"stream"`          // remote.id
	Owner    string `json:"owner,omitempty"` // a session; none after a clean handover
	Position uint64 `json:"position"`        // the last event received
	clocks
	Count   int      `json:"waiting"`
	Failure *failure `json:"failure,omitempty"`

	Aside int      `json:"aside,omitempty"`
	First uint64   `json:"first,omitempty"` // the oldest event that waits or is aside
	Pages []uint64 `json:"pages,omitempty"` // the revisions that hold the marks before these

	marks    []mark
	revision uint64 // 0 before the first write
	written  time.Time
}

func (c *checkpoint) encode() []byte {
	c.Format = plainFormat
	if len(c.Pages) > 0 || c.Aside > 0 {
		c.Format = pagedFormat
	}
	data, _ := json.Marshal(c) // of plain fields
	return appendMarks(append(data, '\n'), c.marks, c.Format)
}

func decodeCheckpoint(data []byte) (*checkpoint, error) {
	head, marks, _ := bytes.Cut(data, []byte{'\n'})
	c := new(checkpoint)
	err := json.Unmarshal(head, c)
	if c.Format != plainFormat && c.Format != pagedFormat && (c.Format != "" || err == nil) {
		return nil, wrongFormat("it", c.Format)
	}
	if err == nil {
		c.marks, err = decodeMarks(marks, c.Format, c.Position)
	}
	if err == nil && c.Format == plainFormat {
		c.First = 0
		if len(c.marks) > 0 {
			c.First = c.marks[0].seq
		}
		err = c.lists(len(c.marks), 0)
	}
	if err == nil && c.First == 0 && c.Count+c.Aside > 0 {
		err = errors.New("it does not name its oldest event")
	}
	if err != nil {
		return nil, fmt.Errorf("it has format %q and is damaged: %w", c.Format, err)
	}
	return c, nil
}

// lists checks the counts against those of the marks.
func (c *checkpoint) lists(waiting, aside int) error {
	if waiting != c.Count || aside != c.Aside {
		return fmt.Errorf("it lists %d of %d waiting events", waiting+aside, c.Count+c.Aside)
	}
	return nil
}

func badCheckpoint(partition int, err error) error {
	return permanent{fmt.Errorf("the checkpoint of partition %d: %w", partition, err)}
}

// load may get an old revision from a replica. A write then fails, so no harm follows.
func (r *remote) load(ctx context.Context, partition int) (*checkpoint, error) {
	entry, err := r.checkpoints.Get(ctx, strconv.Itoa(partition))
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return &checkpoint{Stream: r.id}, nil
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
		return nil, badCheckpoint(partition, err)
	}
	c.revision, c.written = entry.Revision(), entry.Created()
	return c, nil
}

// errFenced means that the checkpoint has changed since this worker last saw it.
var errFenced = errors.New("the checkpoint has changed")

// write makes one try.
func (r *remote) write(ctx context.Context, partition int, c *checkpoint) (err error) {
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
	}
	return sizeChecked(partition, err)
}

func sizeChecked(partition int, err error) error {
	if errors.Is(err, nats.ErrMaxPayload) {
		return badCheckpoint(partition, fmt.Errorf("raise the server's max_payload: %w", err))
	}
	return err
}

// save writes c until it knows the outcome. A try that got no answer may have been
// stored, and then the next is fenced by that one.
func (r *remote) save(ctx context.Context, partition int, c *checkpoint) error {
	unsure := false
	return r.retry(ctx, "saving a checkpoint", func(ctx context.Context) error {
		err := r.write(ctx, partition, c)
		if !errors.Is(err, errFenced) {
			unsure = true
			return err
		}
		if !unsure {
			return permanent{err}
		}
		switch entry, err := r.checkpoints.Get(ctx, strconv.Itoa(partition)); {
		case err != nil:
			return err
		case entry.Revision() <= c.revision:
			return errors.New("an earlier try is still being stored")
		case bytes.Equal(entry.Value(), c.encode()):
			c.revision = entry.Revision()
			return nil
		}
		return permanent{errFenced}
	})
}
