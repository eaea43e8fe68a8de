package natsjoin

// The wall clock of a partition's selector is the time at which the server stored its
// events. It goes from one deadline to the next, so the handlers are those of a Select
// that had received each event as it was stored, whenever and however often they run.

import (
	"cmp"
	"context"
	"time"

	"github.com/joinery/joinery/internal/durable"
)

// clocks is the part of a checkpoint that is about time.
type clocks struct {
	Clock  *instant `json:"clock,omitempty"`  // the event clock, once it has started
	Newest *instant `json:"newest,omitempty"` // the highest stamp

	// In Unix nanoseconds, by the server's clock.
	Now   int64 `json:"now,omitempty"`
	Until int64 `json:"until,omitempty"` // what Now must reach before the next event
	Heard int64 `json:"heard,omitempty"` // when a silence began, under Tolerate
}

// An instant is Unix seconds and nanoseconds.
type instant [2]int64

func instantOf(t *time.Time) *instant {
	if t == nil {
		return nil
	}
	return &instant{t.Unix(), int64(t.Nanosecond())}
}

func (i *instant) time() *time.Time {
	if i == nil {
		return nil
	}
	return new(time.Unix(i[0], i[1]))
}

func clocksOf(t durable.Times, until int64) clocks {
	if until <= t.Now {
		until = 0
	}
	return clocks{instantOf(t.Clock), instantOf(t.Newest), t.Now, until, t.Heard}
}

func (c clocks) times() durable.Times {
	return durable.Times{Now: c.Now, Clock: c.Clock.time(), Newest: cmp.Or(c.Newest, c.Clock).time(), Heard: c.Heard}
}

// now estimates the server's clock. It only says when to ask.
func (r *remote) now() int64 { return time.Now().UnixNano() + r.skew.Load() }

func (r *remote) setClock(server time.Time) { r.skew.Store(int64(time.Until(server))) }

// advance moves the selector's clock, and runs the deadlines on the way.
func (t *turn[E]) advance(to int64) error {
	for t.join.Wakeup() <= to {
		t.join.Advance(t.join.Wakeup())
		if err := t.settle(); err != nil {
			return err
		}
	}
	t.join.Advance(to)
	return nil
}

// runOn moves the clock of a quiet partition, if a deadline is due. It first makes sure
// that no stored event is unread, and then saves the new time. So even if an event was
// on its way, a replay runs the deadline before it too.
func (t *turn[E]) runOn() error {
	r := t.stream
	if t.join.Blocked() || t.join.Wakeup() > r.now() {
		return nil
	}
	var now int64
	var last uint64
	err := r.try(t.ctx, func(ctx context.Context) error {
		info, err := r.events.Info(ctx)
		if err == nil {
			now, last = info.TimeStamp.UnixNano(), info.State.LastSeq
		}
		return err
	})
	if err == nil && last > t.position {
		last, err = r.lastEvent(t.ctx, r.partitionSubject(t.partition.Number))
	}
	r.note(t.ctx, &t.asking, err)
	if err != nil || last > t.position || t.join.Wakeup() > now {
		return nil //nolint:nilerr // It is logged, and the next tick asks again.
	}
	t.until = now
	if err := t.save(t.grace); err != nil {
		return err
	}
	return t.advance(now)
}
