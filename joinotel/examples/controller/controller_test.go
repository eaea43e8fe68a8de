package main

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const ms = time.Millisecond

// times has, for each name, some milliseconds since the start.
type times = map[string][]int

// A scenario has two workers, and each attempt takes a second.
type scenario struct {
	changes  times
	failures map[string]int // how many of a name's first attempts fail
	stop     time.Duration

	attempts times // when they begin
	left     []string
	ends     time.Duration // if later than stop
}

func (s scenario) play(t *testing.T) {
	var mu sync.Mutex
	start, attempts, running := time.Now(), times{}, map[string]bool{}
	c, err := newController(2, func(name string) error {
		mu.Lock()
		assert.False(t, running[name], "%s runs twice at once", name)
		running[name] = true
		attempts[name] = append(attempts[name], int(time.Since(start)/ms))
		mu.Unlock()
		time.Sleep(time.Second)
		mu.Lock()
		defer mu.Unlock()
		delete(running, name)
		if len(attempts[name]) <= s.failures[name] {
			return assert.AnError
		}
		return nil
	})
	require.NoError(t, err)
	for name, changes := range s.changes {
		for _, at := range changes {
			time.AfterFunc(time.Duration(at)*ms, func() { c.changed(name) })
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	time.AfterFunc(s.stop, cancel)

	left, err := c.run(ctx)
	require.NoError(t, err)
	assert.Equal(t, s.attempts, attempts)
	assert.Equal(t, s.left, left)
	assert.Equal(t, max(s.stop, s.ends), time.Since(start))
	assert.Empty(t, running)
}

func TestScenarios(t *testing.T) {
	for name, s := range map[string]scenario{
		"changes during an attempt give exactly one more": {
			changes: times{"a": {0, 100, 200, 300}}, stop: time.Hour,
			attempts: times{"a": {0, 1000}},
		},
		"a busy name holds up no other": {
			changes: times{"a": {0, 100}, "b": {200}, "c": {300}}, stop: time.Hour,
			attempts: times{"a": {0, 1000}, "b": {200}, "c": {1200}},
		},
		"the pause doubles until it succeeds": {
			changes: times{"a": {0}}, failures: map[string]int{"a": 3}, stop: time.Hour,
			attempts: times{"a": {0, 1100, 2300, 3700}},
		},
		"a change does not wait for a retry, and its success cancels that": {
			changes: times{"a": {0, 1050}}, failures: map[string]int{"a": 1}, stop: time.Hour,
			attempts: times{"a": {0, 1050}},
		},
		"a change during an attempt that fails takes the place of its retry": {
			changes: times{"a": {0, 500}}, failures: map[string]int{"a": 1}, stop: time.Hour,
			attempts: times{"a": {0, 1000}},
		},
		"a change starts the backoff afresh, and leaves one chain of retries": {
			changes: times{"a": {0, 3400}}, failures: map[string]int{"a": 5}, stop: time.Hour,
			attempts: times{"a": {0, 1100, 2300, 3400, 4500, 5700}},
		},
		"a change merges with a retry that waits for a worker": {
			changes: times{"a": {0, 1200}, "b": {900}, "c": {950}}, failures: map[string]int{"a": 2}, stop: time.Hour,
			attempts: times{"a": {0, 1900, 3000}, "b": {900}, "c": {1000}},
		},
		"shutdown waits for those that run, and reports those that wait": {
			changes: times{"a": {0, 300}, "b": {100}, "c": {200, 250}, "late": {700}}, stop: 500 * ms,
			attempts: times{"a": {0}, "b": {100}}, left: []string{"a", "c", "late"}, ends: 1100 * ms,
		},
		"shutdown reports a pending retry, and an attempt that fails meanwhile": {
			changes: times{"a": {0}, "b": {500}}, failures: map[string]int{"a": 1, "b": 1}, stop: 1050 * ms,
			attempts: times{"a": {0}, "b": {500}}, left: []string{"a", "b"}, ends: 1500 * ms,
		},
		"shutdown does not report a failure that has been mended": {
			changes: times{"a": {0, 500}}, failures: map[string]int{"a": 1}, stop: 1050 * ms,
			attempts: times{"a": {0, 1000}}, ends: 2000 * ms,
		},
	} {
		t.Run(name, func(t *testing.T) { synctest.Test(t, s.play) })
	}
}

func TestThePauseStopsGrowing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		var pauses []time.Duration
		last := time.Now()
		c, err := newController(1, func(string) error {
			pauses = append(pauses, time.Since(last))
			last = time.Now()
			if len(pauses) == 100 {
				cancel()
			}
			return assert.AnError
		})
		require.NoError(t, err)
		c.changed("a")
		left, err := c.run(ctx)
		require.NoError(t, err)
		assert.Equal(t, []string{"a"}, left)
		assert.Equal(t, slices.Repeat([]time.Duration{longestRetry}, 89), pauses[11:])
	})
}

func TestALongQueueStillMerges(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const names = 3000
		attempts := 0
		c, err := newController(1, func(string) error {
			attempts++
			time.Sleep(time.Second)
			return nil
		})
		require.NoError(t, err)
		for i := range 3 * names {
			c.changed(fmt.Sprint(i % names))
		}
		ctx, cancel := context.WithCancel(t.Context())
		time.AfterFunc(24*time.Hour, cancel)
		left, err := c.run(ctx)
		require.NoError(t, err)
		assert.Empty(t, left)
		assert.Equal(t, names+1, attempts, "only the first name changes while it is being reconciled")
	})
}

// Attempts that run during shutdown put values that the selector never receives.
func TestShutdownReadsTheLastOutcomeOfEachName(t *testing.T) {
	var outcome error
	c, err := newController(1, func(string) error { return outcome })
	require.NoError(t, err)
	for name, outcomes := range map[string][]error{"fine": {nil}, "mended": {assert.AnError, nil}, "broken": {nil, assert.AnError}} {
		for _, outcome = range outcomes {
			require.NoError(t, c.attempt(task{name: name}))
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	left, err := c.run(ctx)
	require.NoError(t, err)
	assert.Equal(t, []string{"broken"}, left)
}
