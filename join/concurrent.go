package join

// The cases whose handlers run on other goroutines, and how a Run that has them ends.

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/joinery/joinery/internal/crew"
	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/rules"
	"github.com/joinery/joinery/internal/store"
)

// Concurrent returns the same case with a handler that runs on other goroutines, at most n at
// once, while the selector goes on. It is for a pattern, and for Group, Batch and Debounce.
//
// While n run, a value that a slot of the pattern accepts is held. It waits in its source, where
// Expire, Evict, Merge and Priority govern the backlog, and is offered when a handler has returned,
// oldest first. A group waits likewise, and meanwhile grows up to its bounds. A source delivers
// nothing while 1,024 of its values are held, unless a [Source.Limit] replaces that bound. In a
// selector with a [Source.Stamp] nothing is held: the selector waits instead.
//
// The handler is like any other goroutine: it may call Put, Close and Stats, and not Len, Peek,
// Drain, PutNow or Clock. However Run ends, it waits for the handlers that run and receives
// nothing meanwhile, so hand results back with Put. Held values stay in their sources. [Selector.Run]
// says what becomes of errors and panics. Next and Poll run the handler on the caller's goroutine.
func (c Case) Concurrent(n int) Case { return c.concurrently(concurrency{what: "Concurrent", n: n}) }

// ConcurrentByKey is [Case.Concurrent], and also holds a value while a handler of its key runs. So
// those of one key run one at a time and in order, each seeing what the last one wrote, and a busy
// key holds up no other until its source stops delivering.
//
// Exactly one type of key from [By] must be common to all slots, even if there is just one.
func (c Case) ConcurrentByKey(n int) Case {
	return c.concurrently(concurrency{what: "ConcurrentByKey", n: n, byKey: true})
}

// concurrency is what those two add to a case.
type concurrency struct {
	what    string
	n       int
	byKey   bool
	keyType reflect.Type
	flaw    string
}

func (c Case) concurrently(k concurrency) Case {
	views := c.handledViews()
	switch {
	case c.concurrency != nil:
		k.flaw = fmt.Sprintf("%s after %s; a case can have one of them, once", k.what, c.concurrency.what)
	case len(views) == 0:
		k.flaw = k.what + " is for patterns, and for Group, Batch and Debounce"
	case k.n < 1:
		k.flaw = fmt.Sprintf("%s needs a count of at least 1, not %d", k.what, k.n)
	case k.byKey:
		k.keyType, k.flaw = commonKey(views)
	}
	c.concurrency = &k
	return c
}

// group returns the rule of c if that is a Group, or else nil.
func (c *Case) group() *rules.Group {
	if c.rule == nil {
		return nil
	}
	g, _ := c.rule.Rule.(*rules.Group)
	return g
}

// handledViews returns the views of the slots of a pattern, or that of a group rule.
func (c *Case) handledViews() (views []*store.View) {
	if g := c.group(); g != nil {
		return []*store.View{g.View}
	}
	for i := 0; c.shape != nil && i < len(c.shape.Slots); i++ {
		views = append(views, c.shape.Slots[i].View)
	}
	return views
}

// commonKey returns the one type of key that all the views have.
func commonKey(views []*store.View) (keyType reflect.Type, flaw string) {
	common := slices.DeleteFunc(slices.Clone(views[0].Keys), func(k *store.Key) bool {
		return slices.ContainsFunc(views, func(v *store.View) bool { return v.Key(k.Type) == nil })
	})
	switch {
	case len(common) == 1:
		return common[0].Type, ""
	case len(common) > 1:
		return nil, fmt.Sprintf("ConcurrentByKey cannot choose between the keys of type %v and %v; make them one, which may be a struct",
			common[0].Type, common[1].Type)
	case len(views) == 1:
		return nil, "ConcurrentByKey needs a key, and the view has none; add one with By"
	}
	return nil, "ConcurrentByKey needs a key of a type that all slots have, and there is none"
}

// addConcurrent gives the builder a concurrent case, which is a copy with another handler.
func (l *loop) addConcurrent(b *engine.Builder, c *Case, name string) {
	if l.dispatcher == nil {
		l.dispatcher = new(rules.Dispatcher)
		l.dispatcher.Await = func() { l.set.WaitForBell(l.ctx.Done()) }
	}
	d, k := l.dispatcher, c.concurrency
	if g := c.group(); g != nil {
		own := *g
		rule := d.Add(g.View, rules.NoPattern, g.Handler.(rules.Detacher), k.n, k.keyType)
		own.Handler = rule
		b.AddRule(rule)
		b.AddRule(&own)
		return
	}
	own := c.shape.Pattern
	rule := d.Add(own.Slots[0].View, b.AddPattern(&own, name), own.Handler.(rules.Detacher), k.n, k.keyType)
	own.Handler = rule
	b.AddRule(rule)
}

// runWithCrew is run for a Run that has concurrent cases.
func (l *loop) runWithCrew(ctx context.Context) (ran bool, err error) {
	c := &l.dispatcher.Crew
	c.Open(l.set.Bell())
	defer c.Close() // for a panic on this goroutine, which goes on as it is
	ran, err = l.run(ctx, untilEnd)
	l.engine.Publish()
	failures := c.Close()
	if !failures.Any() {
		return ran, err
	}
	if err != nil && !errors.Is(err, rules.ErrHandlerFailed) {
		failures.Errors = slices.Insert(failures.Errors, 0, err)
	}
	if failures.Fatal() {
		return true, &fatalError{failures}
	}
	return true, weightiest(ctx, failures.Errors)
}

// A fatalError takes a panic or a Goexit to Run, which raises it when the call has ended in good order.
type fatalError struct{ crew.Failures }

func (*fatalError) Error() string { return "join: a concurrent handler has not returned" }

// weightiest returns the real errors among some, or else Stop if there is one, or else that of the context.
func weightiest(ctx context.Context, errs []error) error {
	isStop := func(err error) bool { return errors.Is(err, Stop) }
	//nolint:errorlint // An error that wraps that of the context says more, and is the handler's own.
	failures := slices.DeleteFunc(slices.Clone(errs), func(err error) bool { return isStop(err) || err == ctx.Err() })
	switch {
	case len(failures) == 1:
		return failures[0]
	case len(failures) > 1:
		return errors.Join(failures...)
	case slices.ContainsFunc(errs, isStop):
		return Stop
	}
	return ctx.Err()
}
