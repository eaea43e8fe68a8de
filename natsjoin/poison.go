package natsjoin

// With Worker.Poison, a failure is counted in the checkpoint and the partition starts
// again from there. A turn that finds the count used up takes the events out first.

import (
	"cmp"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"time"
)

// Poisoned is what [Worker.Poison] is given.
type Poisoned[E any] struct {
	// Events are those that the handler would have consumed, in its order, or the one on
	// whose arrival a filter, key, stamp or guard panicked. Seqs has their numbers.
	Events []E
	Seqs   []uint64
	// Err is the last failure. If that was in another process, it has only the text.
	Err error
}

// A failure is the part of a checkpoint that counts.
type failure struct {
	Events []uint64 `json:"events"`
	Count  int      `json:"count"`
	Cause  string   `json:"cause"`
}

// failed is the error of user code that some events are to blame for.
type failed struct {
	error
	events []uint64
}

func (t *turn[E]) poll() (ran bool, err error) {
	if t.worker.Poison == nil {
		ran, err = t.join.Poll()
		return ran, explain(err)
	}
	defer func() {
		panicked := recover()
		if panicked == nil && (!ran || isHandled(err)) {
			err = explain(err)
			return
		}
		kind, events := t.join.Handling()
		if suspect := cmp.Or(t.join.Suspect(), t.current); kind == "" && panicked != nil && suspect != 0 {
			events = []uint64{suspect}
		}
		if panicked != nil && len(events) == 0 {
			panic(panicked)
		} else if panicked != nil {
			err = fmt.Errorf("panic: %v\n\n%s", panicked, debug.Stack())
		}
		if len(events) > 0 {
			err = &failed{err, slices.Clone(events)}
		}
	}()
	return t.join.Poll()
}

// count saves a failure, and waits before the next try.
func (t *turn[E]) count(f *failed) error {
	n := 1
	if last := t.saved.Failure; last != nil && slices.Equal(last.Events, f.events) {
		n += last.Count
	}
	t.saved.Failure = &failure{f.events, n, fmt.Sprintf("%.500s", f.Error())}
	t.stream.log.WarnContext(t.ctx, "natsjoin: a handler failed", "partition", t.partition.Number,
		"seqs", f.events, "attempt", n, "of", t.worker.Attempts, "error", f.error)
	if err := t.save(t.grace); err != nil {
		return err
	}
	if n < t.worker.Attempts && !sleep(t.ctx, min(100*time.Millisecond<<min(n-1, 10), t.stream.lease)) {
		return errLeaving
	}
	return nil
}

// expel hands Worker.Poison the events that have failed too often, if there are any.
func (t *turn[E]) expel(cause error) error {
	f := t.saved.Failure
	if t.worker.Poison == nil || f == nil || f.Count < t.worker.Attempts {
		return nil
	}
	records, err := t.stream.fetch(t.ctx, f.Events)
	if err != nil {
		return t.stream.failure(err)
	}
	poisoned := Poisoned[E]{Seqs: slices.Clone(f.Events), Err: cmp.Or(cause, errors.New(f.Cause))}
	for _, r := range records {
		e, err := t.stream.decode(r)
		if err != nil { // it will go to Fault, so there is no such match here
			t.saved.Failure = nil
			return nil //nolint:nilerr // As above.
		}
		poisoned.Events = append(poisoned.Events, e)
	}
	t.call = call{kind: "poisoned", seqs: f.Events}
	if err = t.worker.Poison(t.ctx, t.partition, poisoned); !isHandled(err) {
		return err
	}
	for _, seq := range f.Events {
		if seq > t.position {
			t.pass(seq)
		} else {
			t.set(mark{seq, gone})
		}
	}
	return cmp.Or(t.save(t.grace), err)
}
