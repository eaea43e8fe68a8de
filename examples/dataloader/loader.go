package main

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/joinery/joinery/join"
)

var errClosed = errors.New("the loader is closed")

// A loader turns many calls for one key each into a few for many.
type loader[K comparable, V any] struct {
	fetch    func(keys []K) (map[K]V, error)
	requests join.Source[request[K, V]]
	running  sync.WaitGroup

	mu     sync.RWMutex // so that no request is put after the last has been received
	closed bool
}

type request[K comparable, V any] struct {
	key    K
	gone   func() error
	answer func(V, error)
}

// newLoader fetches up to size keys at once, after at most wait, in at most so many calls at a time.
func newLoader[K comparable, V any](size int, wait time.Duration, fetchers int, fetch func([]K) (map[K]V, error)) (*loader[K, V], error) {
	l := &loader[K, V]{fetch: fetch, requests: join.Mailbox[request[K, V]]()}
	s, err := join.New(
		l.requests.Batch(size, wait, l.serve).Concurrent(fetchers),
		l.requests.Discard(func(r request[K, V]) bool { return r.gone() != nil }),
	)
	if err != nil {
		return nil, err
	}
	// It ends when the mailbox has closed and the last batch is served, and no handler fails.
	l.running.Go(func() { _ = s.Run(context.Background()) })
	return l, nil
}

// serve hands an error of fetch to the callers, since returning it would end the loader.
func (l *loader[K, V]) serve(batch []request[K, V]) error {
	var keys []K
	seen := map[K]bool{}
	for _, r := range batch {
		if !seen[r.key] {
			keys, seen[r.key] = append(keys, r.key), true
		}
	}
	values, err := l.fetch(keys)
	for _, r := range batch {
		if v, ok := values[r.key]; ok || err != nil {
			r.answer(v, err)
		} else {
			r.answer(v, fmt.Errorf("there is no %v", r.key))
		}
	}
	return nil
}

// Load returns the value of a key. If ctx ends first, the key is not fetched for it.
func (l *loader[K, V]) Load(ctx context.Context, key K) (zero V, _ error) {
	var value V
	done := make(chan error, 1)
	l.mu.RLock()
	if l.closed {
		done <- errClosed
	} else {
		l.requests.Put(request[K, V]{key, ctx.Err, func(v V, err error) { value = v; done <- err }})
	}
	l.mu.RUnlock()
	select {
	case err := <-done:
		return value, err
	case <-ctx.Done():
		return zero, ctx.Err()
	}
}

// Close refuses further calls of Load, and returns once the earlier ones are answered.
func (l *loader[K, V]) Close() {
	l.mu.Lock()
	l.closed = true
	l.requests.Close()
	l.mu.Unlock()
	l.running.Wait()
}
