package natsjoin_test

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
	"github.com/joinery/joinery/natsjoin"
)

func TestAnOlderWorkerKeepsWhatItDoesNotKnow(t *testing.T) {
	t.Parallel()
	r, cfg := newRig(t, 1), config(1)
	stop := r.start(trader())
	r.publish(bid{fields{Key: "waits"}})
	r.settle()
	stop()
	r.publish(bid{fields{Key: "unread"}})

	cfg.Codec = natsjoin.JSON(map[string]event{"ask": ask{}})
	w, faults := collectFaults(trader())
	for _, key := range []string{"waits", "unread"} {
		stop = r.open(r.url, cfg).start(w)
		r.publish(ask{fields{Key: key}})
		r.settle()
		stop()
		require.NoError(t, r.stream.Trim(t.Context()))
	}
	require.Len(t, faults, 2, "each is reported once")
	require.ErrorIs(t, (<-faults).Err, natsjoin.ErrUnknownKind)
	status, err := r.stream.Status(t.Context())
	require.NoError(t, err)
	require.Equal(t, [2]int{2, 2}, [2]int{status[0].Waiting, status[0].Aside})

	r.start(trader())
	r.publish(alarm{})
	r.verify()
}

func TestAPublisherWithAnotherKey(t *testing.T) {
	t.Parallel()
	r, cfg := newRig(t, 125), config(125)
	cfg.Key = func(event) string { return "a" }
	other := r.open(r.url, cfg)
	other.publish(bid{fields{Key: "foobar"}}, ask{fields{Key: "foobar", N: -1}}, bid{fields{Key: "a"}}, bid{})
	w, faults := collectFaults(trader())
	r.start(w)
	r.verify()
	require.Len(t, faults, 1, "a and foobar share a partition, and the empty key has another")
	f := <-faults
	require.ErrorIs(t, f.Err, natsjoin.ErrMisplaced)
	require.ErrorContains(t, f.Err, "its key belongs in 11, not 95")
}

func TestPoison(t *testing.T) {
	t.Parallel()
	for name, tt := range map[string]struct {
		inFilter bool
		fail     func() error
		events   []event
	}{
		"an error":         {false, func() error { return errors.New("bad") }, []event{bid{fields{Key: "1"}}, ask{fields{Key: "1"}}}},
		"a panic":          {false, func() error { panic("bad") }, []event{bid{fields{Key: "1"}}, ask{fields{Key: "1"}}}},
		"a filter's panic": {true, func() error { panic("bad") }, []event{ask{fields{Key: "1"}}}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, 1)
			r.flood(6, pairs(0))
			var handled []string
			var poisoned []natsjoin.Poisoned[event]
			failures := 0
			w := worker(func(_ context.Context, p *partition) []join.Case {
				try := func(here bool, a ask) error {
					if !here || a.Key != "1" {
						return nil
					}
					failures++
					return tt.fail()
				}
				//joinvet:ignore It only counts.
				asks := keyed[ask](p.Events).Where(func(a ask) bool { return try(tt.inFilter, a) == nil })
				return []join.Case{join.On2(keyed[bid](p.Events), asks).Do(func(_ bid, a ask) error {
					if err := try(!tt.inFilter, a); err != nil {
						return err
					}
					if handled = append(handled, a.Key); a.Key == "2" {
						return join.Stop
					}
					return nil
				})}
			})
			w.Attempts = 3
			w.Poison = func(_ context.Context, _ *partition, match natsjoin.Poisoned[event]) error {
				if poisoned = append(poisoned, match); len(poisoned) == 1 {
					return assert.AnError
				}
				return nil
			}
			// The first worker is stopped between two attempts.
			cfg, log := logged(config(1))
			stop := r.open(r.url, cfg).start(w)
			r.awaitLog(log, "attempt=1 of=3")
			stop()
			require.Same(t, assert.AnError, r.stream.Run(t.Context(), w))
			require.NoError(t, r.stream.Run(t.Context(), w))

			require.Equal(t, 3, failures)
			require.Equal(t, []string{"0", "2"}, handled)
			require.Len(t, poisoned, 2)
			require.Equal(t, tt.events, poisoned[1].Events)
			require.ErrorContains(t, poisoned[1].Err, "bad")
			require.Equal(t, 2-len(tt.events), r.settle())
		})
	}
}

func TestAFailureThatPassesIsNoPoison(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	r.flood(3, func(i int) event { return bid{fields{N: i}} })
	tries := 0
	w := worker(func(ctx context.Context, p *partition) []join.Case {
		return []join.Case{join.On(p.Events).Do(func(e event) error {
			if tries++; tries%2 == 1 {
				return assert.AnError
			}
			return emitter(ctx, p)(strconv.Itoa(e.head().N))
		})}
	})
	w.Attempts, w.Poison = 2, func(_ context.Context, _ *partition, match natsjoin.Poisoned[event]) error {
		return fmt.Errorf("poisoned: %v", match.Events)
	}
	r.start(w)
	r.awaitResults("0", "1", "2")
}
