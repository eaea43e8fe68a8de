package main

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/joinery/joinery/join"
)

const (
	firstRetry   = 100 * time.Millisecond
	longestRetry = time.Minute
	maxWaiting   = 1_000_000
)

// A task asks for a name to be reconciled.
type task struct {
	name     string
	failures int       // in a row, since the name last changed
	due      time.Time // of a retry
}

func (t task) key() string { return t.name }

// cancels reports whether a task in the retries is there only to remove the one before it.
func (t task) cancels() bool { return t.failures == 0 }

// A controller reconciles the names that change, several at once but each on its own.
type controller struct {
	reconcile      func(name string) error
	queue, retries join.Source[task]
	selector       *join.Selector
}

func newController(workers int, reconcile func(name string) error) (c *controller, err error) {
	c = &controller{
		reconcile: reconcile,
		queue:     join.By(join.Mailbox[task]().Named("queue"), task.key),
		retries:   join.By(join.Mailbox[task]().Named("retries"), task.key),
	}
	c.selector, err = join.New(
		// While a name is being reconciled its next task is held, and later ones merge into that.
		join.On(c.queue).Do(c.attempt).ConcurrentByKey(workers).Named("reconcile"),
		c.queue.Merge(func(a, b task) task { return task{name: a.name, failures: min(a.failures, b.failures)} }),
		// Tasks merge only once they are received, which would otherwise pause at 1,024 names.
		c.queue.Limit(maxWaiting),

		c.retries.ExpireAt(func(t task) time.Time { return t.due }, func(t task) error {
			c.queue.PutNow(t)
			return nil
		}),
		join.On2(c.retries.Where(task.cancels), join.Gather(c.retries)).
			Do(func(task, []task) error { return nil }).Named("cancel retry"),
	)
	return c, err
}

// changed may be called from any goroutine, and never blocks.
func (c *controller) changed(name string) { c.queue.Put(task{name: name}) }

func (c *controller) attempt(t task) error {
	// This attempt takes the place of any retry that is pending. The mailbox keeps its
	// order, so it cancels the retry of the attempt before, and never its own.
	c.retries.Put(task{name: t.name})
	if c.reconcile(t.name) != nil {
		backoff := min(firstRetry<<min(t.failures, 20), longestRetry) // a longer shift could overflow
		c.retries.Put(task{t.name, t.failures + 1, time.Now().Add(backoff)})
	}
	return nil
}

// run reconciles until ctx is cancelled, and waits for the attempts that have begun.
// It returns the names that are still to be reconciled.
func (c *controller) run(ctx context.Context) (left []string, err error) {
	err = c.selector.Run(ctx)
	if errors.Is(err, context.Canceled) {
		err = nil
	}
	names := map[string]bool{}
	for _, t := range c.retries.Drain() {
		names[t.name] = true
		if t.cancels() {
			delete(names, t.name)
		}
	}
	for _, t := range c.queue.Drain() {
		names[t.name] = true
	}
	return slices.Sorted(maps.Keys(names)), err
}
