package natsjoin

import (
	"context"
	"errors"
	"fmt"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/joinery/joinery/internal/durable"
	"github.com/joinery/joinery/join"
)

// A turn is one selector on one partition, from a checkpoint on. It feeds one event at
// a time, and lets all that follows from it happen before the next. That keeps the
// order of handlers the same on every run.
type turn[E any] struct {
	*session[E]
	partition *Partition[E]
	join      *durable.Join[E]
	progress

	ctx     context.Context
	grace   context.Context // ends a while after ctx
	release <-chan struct{}
	leaving time.Time // when it was first asked to
	tick    *time.Ticker

	records chan []record
	batch   []record // received from there, and yet to be fed
	call    call
	others  int // how many handlers since the last event were given none
	asking  trouble
}

// errLeaving unwinds a turn that has been asked to end.
var errLeaving = errors.New("the partition is being handed on")

// own runs a partition from a checkpoint that names this session as its owner. It
// returns nil when the partition is handed on or lost, and otherwise what ends Run.
func (s *session[E]) own(ctx context.Context, number int, from *checkpoint, release <-chan struct{}) error {
	for cause := error(nil); ; {
		t := &turn[E]{
			session: s, release: release, records: make(chan []record), progress: progressOf(from),
			join: durable.New[E](fmt.Sprintf("%s/%d", s.stream.name, number), s.stream.now), asking: trouble{what: "asking for the time"},
		}
		t.partition = &Partition[E]{Number: number, Events: t.join.Events, turn: t}
		err := t.run(ctx, cause)
		again, ok := errors.AsType[*failed](err)
		if !ok {
			return err
		}
		cause = again.error
	}
}

// run returns a *failed if the partition stays here, for another turn.
func (t *turn[E]) run(outer context.Context, cause error) (err error) {
	ctx, cancel := context.WithCancel(outer)
	g, ctx := errgroup.WithContext(ctx)
	grace, endGrace := lingering(ctx)
	t.ctx, t.grace, t.tick = ctx, grace, time.NewTicker(t.worker.Interval)
	stay := false
	defer func() { // also in a panic, so that what has finished does not run again
		if !stay {
			t.handOn(outer)
		}
		cancel()
		endGrace()
		t.tick.Stop()
		if readErr := g.Wait(); err == nil && isPermanent(readErr) {
			err = t.stream.failure(readErr)
		}
	}()

	err = t.work(g, cause)
	if f, ok := errors.AsType[*failed](err); ok && !t.cutShort(f.error) {
		if err = t.count(f); err == nil {
			stay = true
			return f
		}
	}
	if !isHandled(err) && t.cutShort(err) {
		return nil // a handler that did not finish will run again
	}
	return err
}

func (t *turn[E]) cutShort(err error) bool {
	return t.ctx.Err() != nil || errors.Is(err, errLeaving) || errors.Is(err, errFenced) || errors.Is(err, errLapsed)
}

func (t *turn[E]) work(g *errgroup.Group, cause error) (err error) {
	number := t.partition.Number
	t.list, err = t.stream.loadList(t.ctx, number, t.saved)
	if err != nil {
		return t.stream.failure(err)
	}
	cases := t.worker.Cases(t.ctx, t.partition)
	if len(cases) == 0 {
		return errors.New("natsjoin: Worker.Cases returned no cases")
	}
	if err := t.join.Build(cases, t.times); err != nil {
		return explain(err)
	}
	if err := t.expel(cause); err != nil {
		return err
	}
	listed := t.list.listed()
	r := &reader{
		remote: t.stream.remote, subject: t.stream.partitionSubject(number), wanted: listed, position: t.position,
		out: t.records, trouble: trouble{what: "reading"},
	}
	g.Go(func() error { return r.run(t.ctx) })

	if err := t.restore(listed); err != nil {
		return err
	}
	if err = t.settle(); err == nil {
		err = t.advance(t.until)
	}
	for err == nil {
		err = t.step()
	}
	return err
}

// explain adds to the selector's refusals what they mean here.
func explain(err error) error {
	if _, ok := errors.AsType[durable.Refusal](err); !ok {
		return err
	}
	return fmt.Errorf("natsjoin: a crash would change the results of %w (to store a value, use Partition.Emit)", err)
}

// step does the next thing, when the selector has nothing left to do.
func (t *turn[E]) step() error {
	records := t.records
	if t.join.Blocked() { // the source is at a Limit, so only a deadline can come next
		records = nil
		if t.join.Wakeup() <= t.stream.now() {
			return t.advance(t.join.Wakeup())
		}
	} else if len(t.batch) > 0 {
		r := t.batch[0]
		t.batch = t.batch[1:]
		return t.receive(r)
	}
	select {
	case t.batch = <-records:
		return nil
	case <-t.tick.C:
		if err := t.settle(); err != nil { // other sources may have values
			return err
		}
		if err := t.runOn(); err != nil {
			return err
		}
		return t.checkpoint()
	case <-t.release:
	case <-t.ctx.Done():
	}
	return errLeaving
}

// settle runs handlers until none is due.
func (t *turn[E]) settle() error {
	for resumable, early := true, false; ; {
		if err := t.pause(resumable); err != nil {
			return err
		}
		t.call = call{}
		ran, err := t.poll()
		if !isHandled(err) {
			return err
		}
		if kind, taken := t.join.Handling(); ran && len(taken) == 0 {
			t.others++
		} else if ran && kind == join.Expired && taken[0] == t.current {
			early = true // it has gone before the deadlines that it made due
		}
		if resumable = !ran || err != nil || !early && t.join.Resumable(); resumable {
			t.commit(!ran)
		}
		if !ran || err != nil {
			return err
		}
	}
}

// pause does what must not wait for the end of a burst. Where the state could not be
// saved, it lets the handlers go on for a while to where it can.
func (t *turn[E]) pause(resumable bool) error {
	if t.lapsed() {
		return errLapsed
	}
	if t.leaving.IsZero() && (t.ctx.Err() != nil || isClosed(t.release)) {
		t.leaving = time.Now()
	}
	if !t.leaving.IsZero() && (resumable || time.Since(t.leaving) > patience) {
		return errLeaving
	}
	if time.Since(t.savedAt) < 2*t.worker.Interval {
		return nil
	}
	return t.checkpoint()
}

func isClosed(ch <-chan struct{}) bool {
	select {
	case <-ch:
		return true
	default:
		return false
	}
}
