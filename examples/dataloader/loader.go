package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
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

// newLoader fetches up to size keys at once, after at most wait, on so many goroutines.
func newLoader[K comparable, V any](size int, wait time.Duration, fetchers int, fetch func([]K) (map[K]V, error)) (*loader[K, V], error) {
	if fetchers < 1 {
		return nil, fmt.Errorf("a loader needs at least one fetcher, not %d", fetchers)
	}
	l := &loader[K, V]{fetch: fetch, requests: join.Mailbox[request[K, V]]()}
	batches, work := join.Values[[]request[K, V]](), make(chan []request[K, V])
	s, err := join.New(
		l.requests.Discard(request[K, V].isGone),
		l.requests.Batch(size, wait, func(batch []request[K, V]) error { batches.Put(batch); return nil }),
		batches.SendTo(work),
	)
	if err != nil {
		return nil, err
	}
	l.running.Go(func() {
		defer close(work)
		// It ends when the mailbox has closed and the last batch is sent, and no handler fails.
		_ = s.Run(context.Background())
	})
	for range fetchers {
		l.running.Go(func() {
			for batch := range work {
				l.serve(batch)
			}
		})
	}
	return l, nil
}

func (r request[K, V]) isGone() bool { return r.gone() != nil }

func (l *loader[K, V]) serve(batch []request[K, V]) {
	batch = slices.DeleteFunc(batch, request[K, V].isGone) // some may have left while it waited
	var keys []K
	seen := map[K]bool{}
	for _, r := range batch {
		if !seen[r.key] {
			keys, seen[r.key] = append(keys, r.key), true
		}
	}
	if len(keys) == 0 {
		return
	}
	values, err := l.fetch(keys)
	for _, r := range batch {
		if v, ok := values[r.key]; ok || err != nil {
			r.answer(v, err)
		} else {
			r.answer(v, fmt.Errorf("there is no %v", r.key))
		}
	}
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
