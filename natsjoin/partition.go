package natsjoin

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/sync/errgroup"

	"github.com/joinery/joinery/join"
)

// A Partition is one worker's turn at owning one partition. Only its handlers may
// call its methods.
type Partition[E any] struct {
	// Number counts from 0.
	Number int
	// Events has the partition's events in their order. Split it with [join.As].
	Events join.Source[E]

	*session[E]
	selector *join.Selector
	feed     chan E // behind Events; it holds at most the event numbered fed
	fed      uint64
	ledger   ledger
	saved    *checkpoint
	unread   []uint64 // the events that waited at the takeover and are yet to arrive
}

// MatchID names the match that the running handler was given; for the handler of a
// rule or of a [Fault], it names the event. It is the same when another owner runs
// that handler again, and differs between matches, also of different streams. It
// has only letters, digits and -.
func (p *Partition[E]) MatchID() string { return p.stream.id + "-" + p.ledger.id(p.Number) }

// Publish stores a result in whichever stream takes the subject, with the
// [Partition.MatchID] as its message id. So a handler that runs again, within that
// stream's duplicate window, stores nothing more. A handler's further calls get ids
// of their own. Publish retries through a lost connection until ctx ends.
func (p *Partition[E]) Publish(ctx context.Context, subject string, data []byte) error {
	id := p.MatchID()
	if p.ledger.published++; p.ledger.published > 1 {
		id += "-n" + strconv.Itoa(p.ledger.published)
	}
	return p.stream.publish(ctx, &nats.Msg{Subject: subject, Data: data}, id)
}

// own runs a partition from a checkpoint that names this session as its owner. It
// returns nil when the partition is handed on or lost, and otherwise what ends Run.
func (s *session[E]) own(ctx context.Context, number int, from *checkpoint, release <-chan struct{}) error {
	p := &Partition[E]{Number: number, session: s, feed: make(chan E, 1), saved: from, unread: from.waiting}
	p.ledger.position = from.Position
	p.Events = join.From(p.feed).Named(fmt.Sprintf("%s/%d", s.stream.name, number))

	ctx, cancel := context.WithCancel(ctx)
	g, ctx := errgroup.WithContext(ctx)
	records := make(chan record, 256)
	waiting, position := from.waiting, from.Position
	g.Go(func() error { return s.stream.read(ctx, number, waiting, position, records) })

	err := p.prepare(ctx)
	if err == nil {
		err = p.loop(ctx, records, release)
	}
	if err == nil || errors.Is(err, join.Stop) {
		p.handOn(ctx)
	} else if ctx.Err() != nil || errors.Is(err, errFenced) || errors.Is(err, errLapsed) {
		err = nil // a handler that was cut short will run again
	}
	cancel()
	if readErr := g.Wait(); err == nil && isPermanent(readErr) {
		err = s.stream.failure(readErr)
	}
	return err
}

func (p *Partition[E]) prepare(ctx context.Context) (err error) {
	cases := p.worker.Cases(ctx, p)
	if len(cases) == 0 {
		return errors.New("natsjoin: Worker.Cases returned no cases")
	}
	// Closed never runs. It makes the selector take the events if no other case does.
	cases = append(cases[:len(cases):len(cases)], join.Watch(p.watch), p.Events.Closed(func() error { return nil }))
	if t := p.saved.Clock; t != nil {
		cases = append(cases, join.ClockFrom(time.Unix(t[0], t[1])))
	}
	p.selector, err = join.New(cases...)
	return err
}

func (p *Partition[E]) watch(e join.Event) {
	switch {
	case e.Kind != join.Arrived:
		p.ledger.remove(e)
	case p.fed != 0 && len(p.feed) == 0: // a selector does not read ahead, so this is it
		p.ledger.add(e.Seqs[0], p.fed)
		p.arrived()
	}
}

func (p *Partition[E]) arrived() {
	if p.fed = 0; len(p.unread) > 0 {
		p.unread = p.unread[1:]
	}
}

// loop feeds one event at a time, and lets all that follows from it happen before
// the next. That keeps the order of handlers the same on every run, even if they
// Put, and every point between two events fit for a checkpoint.
func (p *Partition[E]) loop(ctx context.Context, records <-chan record, release <-chan struct{}) error {
	tick := time.NewTicker(p.worker.Interval)
	defer tick.Stop()
	for {
		if err := p.settle(ctx); err != nil || ctx.Err() != nil {
			return err
		}
		next := records
		if p.fed != 0 { // the source is at a Limit
			next = nil
		}
		var err error
		select {
		case r := <-next:
			err = p.receive(ctx, r)
		case <-tick.C:
			err = p.checkpoint(ctx)
		case <-release:
			return nil
		case <-ctx.Done():
			return nil
		}
		if err != nil {
			return err
		}
	}
}

func (p *Partition[E]) settle(ctx context.Context) error {
	for ctx.Err() == nil {
		if p.lapsed() {
			return errLapsed
		}
		if ran, err := p.selector.Poll(); err != nil || !ran {
			return err
		}
	}
	return nil
}

func (p *Partition[E]) receive(ctx context.Context, r record) error {
	e, err := p.stream.decode(r)
	if err == nil {
		p.fed = r.seq
		p.feed <- e
		return nil
	}
	p.ledger.begin("fault")
	p.ledger.taken = append(p.ledger.taken, r.seq)
	if err = p.worker.Fault(ctx, p, Fault{r.seq, r.header, r.data, err}); err == nil || errors.Is(err, join.Stop) {
		p.ledger.pass(r.seq)
		p.arrived()
	}
	return err
}

func (p *Partition[E]) save(ctx context.Context) error {
	p.saved.Position, p.saved.waiting = p.ledger.position, append(p.ledger.waiting(), p.unread...)
	p.saved.setClock(p.selector.Clock())
	return within(ctx, patience, func(ctx context.Context) error { return p.stream.save(ctx, p.Number, p.saved) })
}

func (p *Partition[E]) checkpoint(ctx context.Context) error {
	if !p.ledger.changed {
		return nil
	}
	switch err := p.save(ctx); {
	case err == nil:
		p.ledger.changed = false
	case errors.Is(err, errFenced):
		return err
	case isPermanent(err):
		return p.stream.failure(err)
	default:
		p.stream.warn(ctx, "saving a checkpoint", err)
	}
	return nil
}

// handOn saves a last checkpoint, with no owner. If that fails, the next owner
// only has more to do again.
func (p *Partition[E]) handOn(ctx context.Context) {
	if p.saved.Owner = ""; !p.lapsed() && p.stream.js.Conn().IsConnected() {
		_ = p.save(context.WithoutCancel(ctx))
	}
}
