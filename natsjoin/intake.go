package natsjoin

// How stored events reach the selector, or Worker.Fault.

import (
	"errors"
	"fmt"

	"github.com/joinery/joinery/join"
)

// restore makes the listed events wait again. Those that this worker cannot decode
// stay listed, for one that can.
func (t *turn[E]) restore(listed []mark) error {
	for _, m := range listed {
		for len(t.batch) == 0 {
			select {
			case t.batch = <-t.records:
			case <-t.release:
				return errLeaving
			case <-t.ctx.Done():
				return errLeaving
			}
		}
		r := t.batch[0]
		t.batch = t.batch[1:]
		e, err := t.stream.decode(r)
		to := waits
		switch {
		case err == nil:
			t.join.Restore(r.seq, e, r.stored)
		case r.removed:
			to, err = gone, t.report(r, err)
		case m.state == aside: // it has been reported
			to, err = aside, nil
		default:
			to, err = aside, t.report(r, err)
		}
		if to != m.state && isHandled(err) {
			t.set(mark{r.seq, to})
		}
		if err != nil {
			return err
		}
	}
	if n := t.list.counts[aside]; n > 0 {
		t.stream.log.WarnContext(t.ctx, "natsjoin: keeping events that this worker cannot decode", "partition", t.partition.Number, "events", n,
			"remedy", "run workers whose Codec knows them, or delete them from the stream and restart the workers")
	}
	return nil
}

// receive deals with the next event of the partition.
func (t *turn[E]) receive(r record) error {
	if err := t.advance(r.stored); err != nil {
		return err
	}
	t.others = 0
	e, problem := t.stream.decode(r)
	if problem != nil {
		err := t.report(r, problem)
		if isHandled(err) {
			t.pass(r.seq)
			if errors.Is(problem, ErrUnknownKind) {
				t.list.add(mark{r.seq, aside})
			}
		}
		if err != nil {
			return err
		}
		return t.settle()
	}
	if home := t.stream.partitionOf(t.stream.cfg.Key(e)); home != t.partition.Number {
		err := t.report(r, fmt.Errorf("%w: its key belongs in %d, not %d", ErrMisplaced, home, t.partition.Number))
		if errors.Is(err, join.Stop) { // the next owner offers it
			t.list.add(mark{r.seq, waits})
			t.pass(r.seq)
		}
		if err != nil {
			return err
		}
	}
	t.current = r.seq
	t.join.Feed(r.seq, e, r.stored)
	return t.settle()
}

func (t *turn[E]) report(r record, problem error) error {
	t.call = call{kind: "fault", seqs: []uint64{r.seq}}
	return t.worker.Fault(t.ctx, t.partition, Fault{r.seq, r.header, r.data, problem})
}

func isHandled(err error) bool { return err == nil || errors.Is(err, join.Stop) }
