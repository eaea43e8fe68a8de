package natsjoin

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/joinery/joinery/internal/durable"
)

// progress is the state of a partition after the last handler that finished, which is
// what the next checkpoint will have. A handler that fails has changed none of it.
//
// An event counts as received only when it has gone, or all that follows from it has
// happened, and the clocks move only then. Until then a new owner is fed it again, and so
// runs the rest of the deadlines that it made due, in their order.
type progress struct {
	position uint64
	current  uint64 // the event that was fed and does not yet count, or 0
	list     *waitlist
	times    durable.Times
	until    int64 // see runOn

	changed bool
	saved   *checkpoint
	savedAt time.Time
}

func progressOf(c *checkpoint) progress {
	return progress{position: c.Position, times: c.times(), until: c.Until, saved: c, savedAt: time.Now()}
}

func (p *progress) pass(seq uint64) { p.position, p.current, p.changed = seq, 0, true }

func (p *progress) set(m mark) {
	p.list.set(m)
	p.changed = true
}

// commit takes in what the selector has done, which is all it has to do if it is idle.
func (t *turn[E]) commit(idle bool) {
	before := t.position
	for _, seq := range t.join.Gone() {
		if seq == t.current {
			t.pass(seq)
		} else {
			t.set(mark{seq, gone})
		}
	}
	if idle && t.current != 0 && !t.join.Blocked() {
		t.list.add(mark{t.current, waits})
		t.pass(t.current)
	}
	if idle || t.position != before {
		t.times = t.join.Times()
	}
}

func (t *turn[E]) checkpoint() error {
	if !t.changed {
		t.savedAt = time.Now()
		return nil
	}
	return t.save(t.grace)
}

// save holds the partition up until it has succeeded, which bounds what a crash repeats.
func (t *turn[E]) save(ctx context.Context) error {
	c := t.saved
	c.Position, c.clocks = t.position, clocksOf(t.times, t.until)
	if c.Failure != nil && t.list != nil && slices.ContainsFunc(c.Failure.Events, func(seq uint64) bool { return seq <= t.position && !t.list.has(seq) }) {
		c.Failure = nil // a later try has succeeded
	}
	if err := t.stream.saveWith(ctx, t.partition.Number, c, t.list); err != nil {
		return t.stream.failure(err)
	}
	t.changed, t.savedAt = false, time.Now()
	return nil
}

// handOn saves a last checkpoint, with no owner. If that fails, the next owner only has
// more to do again. It fails at once if another has taken the partition.
func (t *turn[E]) handOn(ctx context.Context) {
	ctx, cancel := lingering(ctx)
	defer cancel()
	t.saved.Owner = ""
	if err := t.save(ctx); err != nil {
		t.doubt(t.partition.Number)
		if !errors.Is(err, errFenced) {
			t.stream.log.WarnContext(ctx, "natsjoin: left a partition without saving it", "partition", t.partition.Number, "error", err)
		}
	}
}
