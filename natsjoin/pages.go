package natsjoin

// A long list of waiting events is stored as a log of marks, so that a checkpoint costs
// as much as has changed. The latest marks are in the checkpoint itself. When they are
// too many they go to pages, which never change and count only once a checkpoint names
// them. When most of the log is about events that have gone, it is written anew.

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	inlineMarks = 4096 // the most in a checkpoint
	pageMarks   = 8192 // the most in a page
)

// saveWith is save with the events of a list, or with those that c has if that is nil.
func (r *remote) saveWith(ctx context.Context, partition int, c *checkpoint, l *waitlist) error {
	if l == nil {
		return r.save(ctx, partition, c)
	}
	before := c.Pages
	if l.changes = condense(l.changes, l.floor); l.paged > 0 && (l.len() < inlineMarks/2 || l.paged+len(l.changes) > 2*l.len()) {
		c.Pages, l.changes, l.paged, l.floor = nil, l.listed(), 0, 0
	}
	if len(l.changes) > inlineMarks {
		revisions, err := r.writePages(ctx, partition, l.changes)
		if err != nil {
			return err
		}
		l.page(l.changes)
		c.Pages, l.changes = append(c.Pages, revisions...), nil
	}
	c.marks, c.Count, c.Aside, c.First = slices.Clone(l.changes), l.counts[waits], l.counts[aside], 0
	if l.len() > 0 {
		c.First = l.all[0].seq
	}
	if err := r.save(ctx, partition, c); err != nil {
		return err
	}
	if len(before) > 0 && (len(c.Pages) == 0 || c.Pages[0] != before[0]) {
		r.dropOldPages(ctx, partition, c)
	}
	return nil
}

func (r *remote) writePages(ctx context.Context, partition int, marks []mark) (revisions []uint64, err error) {
	for page := range slices.Chunk(marks, pageMarks) {
		err := r.retry(ctx, "saving a checkpoint", func(ctx context.Context) error {
			// Each try has its own key, so that a late one replaces nothing.
			revision, err := r.checkpoints.Put(ctx, strconv.Itoa(partition)+"."+rand.Text()[:12], appendMarks(nil, page, pagedFormat))
			if err == nil {
				revisions = append(revisions, revision)
			}
			return sizeChecked(partition, err)
		})
		if err != nil {
			return nil, err
		}
	}
	return revisions, nil
}

// dropOldPages is safe even for an owner that has been fenced since it saved c: no later
// checkpoint names a page before those of c. What it fails to drop goes the next time.
func (r *remote) dropOldPages(ctx context.Context, partition int, c *checkpoint) {
	keep := c.revision
	if len(c.Pages) > 0 {
		keep = c.Pages[0]
	}
	_ = r.try(ctx, func(ctx context.Context) error {
		return purgeBefore(ctx, r.pages, fmt.Sprintf("$KV.%s.%d.*", r.checkpoints.Bucket(), partition), keep)
	})
}

func (r *remote) loadList(ctx context.Context, partition int, c *checkpoint) (*waitlist, error) {
	var paged []mark
	for _, revision := range c.Pages {
		data, err := r.loadPage(ctx, partition, c, revision)
		if err != nil {
			return nil, err
		}
		marks, err := decodeMarks(data, pagedFormat, c.Position)
		if err != nil {
			return nil, badCheckpoint(partition, err)
		}
		paged = append(paged, marks...)
	}
	l := newWaitlist(paged, c.marks)
	if err := c.lists(l.counts[waits], l.counts[aside]); err != nil {
		return nil, badCheckpoint(partition, fmt.Errorf("it is damaged: %w", err))
	}
	return l, nil
}

func (r *remote) loadPage(ctx context.Context, partition int, c *checkpoint, revision uint64) (data []byte, err error) {
	start := time.Now()
	err = r.retry(ctx, "loading a checkpoint", func(ctx context.Context) error {
		msg, err := r.pages.GetMsg(ctx, revision)
		if err == nil {
			data = msg.Data
		}
		if !errors.Is(err, jetstream.ErrMsgNotFound) {
			return err
		}
		// A replica may be behind, or a later owner may have dropped the page.
		switch latest, loadErr := r.load(ctx, partition); {
		case loadErr != nil:
			return loadErr
		case latest.revision > c.revision:
			return permanent{errFenced}
		case latest.revision == c.revision && time.Since(start) > r.lease:
			return badCheckpoint(partition, fmt.Errorf("it is damaged: its page at revision %d has been deleted", revision))
		}
		return err
	})
	return data, err
}
