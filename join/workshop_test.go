package join_test

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

// A workshop runs a selector in a bubble, with handlers that return when the test says so. A handler
// is known by its arguments, as fmt.Sprint has them.
type workshop struct {
	*testing.T
	selector *join.Selector
	cancel   context.CancelFunc
	ended    chan error

	mu      sync.Mutex
	running map[string]chan func() error
	log     []string // of the handlers that have begun since the last look
}

func inWorkshop(t *testing.T, test func(w *workshop)) {
	synctest.Test(t, func(t *testing.T) {
		w := &workshop{T: t, running: map[string]chan func() error{}}
		defer w.tidy()
		test(w)
	})
}

// run starts a selector, or the last one again if there are no cases.
func (w *workshop) run(cases ...join.Case) {
	if len(cases) > 0 {
		w.selector = mustNew(w, cases...)
	}
	ctx, cancel := context.WithCancel(w.Context())
	w.cancel, w.ended = cancel, make(chan error, 1)
	go func() { w.ended <- w.selector.Run(ctx) }()
}

func (w *workshop) note(args ...any) (name string) {
	name = fmt.Sprint(args...)
	w.mu.Lock()
	defer w.mu.Unlock()
	w.log = append(w.log, name)
	return name
}

func (w *workshop) work(args ...any) error {
	name, end := w.note(args...), make(chan func() error)
	w.mu.Lock()
	w.running[name] = end
	w.mu.Unlock()
	return (<-end)()
}

// slow returns a handler that blocks until finish.
func slow[T any](w *workshop) func(T) error { return func(v T) error { return w.work(v) } }

func slow2[A, B any](w *workshop) func(A, B) error {
	return func(a A, b B) error { return w.work(a, "+", b) }
}

// quick returns one that does not block.
func quick[T any](w *workshop, prefix string) func(T) error {
	return func(v T) error {
		w.note(prefix, " ", v)
		return nil
	}
}

// begun checks which handlers have begun since the last call, in any order.
func (w *workshop) begun(names ...string) {
	w.Helper()
	synctest.Wait()
	w.mu.Lock()
	defer w.mu.Unlock()
	require.ElementsMatch(w, names, w.log)
	w.log = nil
}

// finishBy has a handler end by calling a function.
func (w *workshop) finishBy(name string, end func() error) {
	w.Helper()
	synctest.Wait()
	w.mu.Lock()
	handler := w.running[name]
	delete(w.running, name)
	w.mu.Unlock()
	require.NotNil(w, handler, "%s does not run", name)
	handler <- end
	synctest.Wait()
}

func (w *workshop) fail(name string, err error) {
	w.Helper()
	w.finishBy(name, func() error { return err })
}

// finish has a handler return nil, and checks which then begin.
func (w *workshop) finish(name string, next ...string) {
	w.Helper()
	w.fail(name, nil)
	w.begun(next...)
}

func (w *workshop) stats() join.Stats {
	synctest.Wait()
	return w.selector.Stats()
}

func (w *workshop) stillRuns() {
	w.Helper()
	synctest.Wait()
	assert.Empty(w, w.ended, "Run has returned")
}

func (w *workshop) result() error {
	w.Helper()
	synctest.Wait()
	require.Len(w, w.ended, 1, "Run has not returned")
	return <-w.ended
}

// tidy ends what is left.
func (w *workshop) tidy() {
	if w.cancel != nil {
		w.cancel()
	}
	synctest.Wait()
	for _, end := range w.running {
		end <- func() error { return nil }
	}
}

// put queues values, and waits until the selector has dealt with them.
func putAll[T any](s join.Source[T], vs ...T) {
	for v := range slices.Values(vs) {
		s.Put(v)
	}
	synctest.Wait()
}

func initial(s string) byte { return s[0] }

func sum[T int | string](a, b T) T { return a + b }
