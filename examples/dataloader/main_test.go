package main

import (
	"context"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestOutput(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		require.NoError(t, run(t.Context(), &out))
		require.Equal(t, `user 0 to user 249 took 3 queries
a hasty caller got "context deadline exceeded"; queries in all: 3
`, out.String())
	})
}

func TestCloseAnswersAllOnFewGoroutines(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var busy, answered atomic.Int64
		l, err := newLoader(4, time.Hour, 2, func(keys []int) (map[int]int, error) {
			defer busy.Add(-1)
			assert.LessOrEqual(t, busy.Add(1), int64(2))
			time.Sleep(time.Second)
			squares := map[int]int{}
			for _, k := range keys {
				squares[k] = k * k
			}
			return squares, nil
		})
		require.NoError(t, err)
		var callers sync.WaitGroup
		for k := range 21 {
			callers.Go(func() {
				if v, err := l.Load(t.Context(), k); assert.NoError(t, err) && assert.Equal(t, k*k, v) {
					answered.Add(1)
				}
			})
		}
		synctest.Wait()
		start := time.Now()
		l.Close()
		callers.Wait()
		require.EqualValues(t, 21, answered.Load())
		require.Equal(t, 3*time.Second, time.Since(start), "six batches, two at a time")
		_, err = l.Load(t.Context(), 1)
		require.ErrorIs(t, err, errClosed)
	})
}

func TestACallerThatLeavesWhileAllFetchersAreBusyIsNotFetchedFor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var fetched []string
		l, err := newLoader(1, time.Hour, 1, func(keys []string) (map[string]int, error) {
			fetched = append(fetched, keys...)
			time.Sleep(time.Minute)
			return map[string]int{keys[0]: 1}, nil
		})
		require.NoError(t, err)
		for _, key := range []string{"running", "waiting"} {
			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			_, err = l.Load(ctx, key)
			cancel()
			assert.ErrorIs(t, err, context.DeadlineExceeded)
		}
		l.Close()
		assert.Equal(t, []string{"running"}, fetched)
	})
}

func TestErrors(t *testing.T) {
	l, err := newLoader(1, time.Hour, 1, func(keys []string) (map[string]int, error) {
		return nil, map[string]error{"broken": assert.AnError}[keys[0]]
	})
	require.NoError(t, err)
	defer l.Close()
	_, err = l.Load(t.Context(), "broken")
	require.Same(t, assert.AnError, err)
	_, err = l.Load(t.Context(), "unicorn")
	require.EqualError(t, err, "there is no unicorn")
	_, err = newLoader[int, int](0, 0, 1, nil)
	require.ErrorContains(t, err, "Batch")
	_, err = newLoader[int, int](1, 0, 0, nil)
	require.ErrorContains(t, err, "Concurrent")
}
