package natsjoin_test

// Nothing runs twice that need not, and nothing is stored twice.

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
	"github.com/joinery/joinery/natsjoin"
)

func counting() (natsjoin.Worker[event], *atomic.Int64) {
	n := new(atomic.Int64)
	return worker(func(_ context.Context, p *partition) []join.Case {
		return []join.Case{join.On2(keyed[bid](p.Events), keyed[ask](p.Events)).Do(func(bid, ask) error { n.Add(1); return nil })}
	}), n
}

// interrupted runs cases on the one partition, ending Run at each result that ends says,
// until there are as many as in a Select. They must be the same.
func (r *rig) interrupted(cases joinOf, ends func(n int, cancel func()) error) {
	want := reference(r, cases, r.sent["0"])
	var got []string
	for calls := 0; len(got) < len(want); {
		ctx, cancel := context.WithCancel(r.Context())
		err := r.stream.Run(ctx, natsjoin.Worker[event]{Interval: time.Hour, Cases: func(_ context.Context, p *partition) []join.Case {
			return cases(p.Events, func(s string) error {
				calls++
				err := ends(calls, cancel)
				if err == nil || errors.Is(err, join.Stop) {
					got = append(got, s)
				}
				if len(got) == len(want) {
					cancel()
				}
				return err
			})
		}})
		cancel()
		require.True(r, err == nil || errors.Is(err, context.Canceled) || errors.Is(err, assert.AnError), err)
		require.Equal(r, want[:len(got)], got)
	}
}

func TestNothingFinishedRunsAgain(t *testing.T) {
	t.Parallel()
	burst := func(events join.Source[event], emit func(string) error) []join.Case {
		return []join.Case{events.Stamp(stampOf), events.Expire(time.Minute, func(e event) error { return emit(fmt.Sprint(e)) })}
	}
	for name, ends := range map[string]func(int, func()) error{
		"cancel": func(_ int, cancel func()) error { cancel(); return nil },
		"Stop":   func(int, func()) error { return join.Stop },
		"error":  func(int, func()) error { return assert.AnError },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, 1)
			r.flood(1000, func(i int) event { return bid{fields{N: i, Second: i % 50}} })
			r.publish(bid{fields{Second: 1000}})
			r.interrupted(burst, func(n int, cancel func()) error {
				if n%170 == 0 {
					return ends(n, cancel)
				}
				return nil
			})
		})
	}
}

func TestEachRuleGoesOnFromAnyHandler(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	n := 1500
	if testing.Short() {
		n = 400
	}
	r.flood(n, func(int) event { return r.anyEvent(4) })
	r.interrupted(everyRule, func(_ int, cancel func()) error { cancel(); return nil })
}

func TestAValueThatWasPutIsNotLostToAStop(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	r.flood(10, func(i int) event { return bid{fields{N: i}} })
	r.interrupted(func(events join.Source[event], emit func(string) error) []join.Case {
		next := join.Values[int]()
		return []join.Case{
			join.On(events).Do(func(e event) error { next.Put(e.head().N); return emit("first") }),
			join.On(next).Do(func(n int) error { return emit(strconv.Itoa(n)) }),
		}
	}, func(_ int, cancel func()) error { cancel(); return nil })
}

func TestAStopLetsAHandlerPublish(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	r.publish(bid{})
	ctx, cancel := context.WithCancel(t.Context())
	require.ErrorIs(t, r.stream.Run(ctx, worker(func(ctx context.Context, p *partition) []join.Case {
		return []join.Case{join.On(p.Events).Do(func(event) error {
			cancel()
			return errors.Join(emitter(ctx, p)("one"), emitter(ctx, p)("two"))
		})}
	})), context.Canceled)
	require.Equal(t, []string{"one", "two"}, r.stored()["0"])
	require.EqualValues(t, 1, r.checkpoint(t.Context(), t, "0").Position)
}

func TestPublishingAgainAfterATimeOut(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	l := newLink(t, r.url)
	r.publish(bid{})
	require.NoError(t, r.open(l.url(), config(1)).stream.Run(t.Context(), worker(func(ctx context.Context, p *partition) []join.Case {
		return []join.Case{join.On(p.Events).Do(func(event) error {
			l.deafen()
			brief, cancel := context.WithTimeout(ctx, 50*time.Millisecond)
			defer cancel()
			assert.ErrorIs(t, emitter(brief, p)("one"), context.DeadlineExceeded)
			l.mend()
			emit := emitter(ctx, p)
			if err := errors.Join(emit("one"), emit("one"), emit("two")); err != nil {
				return err
			}
			return join.Stop
		})}
	})))
	require.Equal(t, []string{"one", "one", "two"}, r.stored()["0"])
}

func TestNothingIsSentAfterTheLease(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	l := newLink(t, r.url)
	cfg, log := logged(config(1))
	away := r.open(l.url(), cfg)
	stop := away.start(worker(func(ctx context.Context, p *partition) []join.Case {
		return []join.Case{join.On(p.Events).Do(func(event) error {
			for l.cut(); away.js.Conn().IsConnected(); {
				time.Sleep(time.Millisecond)
			}
			return emitter(ctx, p)("late")
		})}
	}))
	r.publish(bid{})
	r.awaitLog(log, "level=ERROR.*the lease ran out.*remedy=.*network")
	stop()
	r.eventually(func(_ context.Context, t *assert.CollectT) { require.Zero(t, r.info("MARKET_WORKERS").State.Msgs) })
	l.mend()
	r.eventually(func(ctx context.Context, t *assert.CollectT) {
		_, err := away.js.AccountInfo(ctx) // it follows whatever was buffered
		require.NoError(t, err)
	})
	require.Empty(t, r.stored())
	require.Zero(t, r.info("MARKET_WORKERS").State.Msgs)
}

func TestPublishStopsAtTheDuplicateWindow(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	r.reconfigure("MARKET", func(c *jetstream.StreamConfig) { c.Duplicates = 200 * time.Millisecond })
	l := newLink(t, r.url)
	cfg, log := logged(config(1))
	away, result := r.open(l.url(), cfg), make(chan error)
	l.deafen()
	go func() { result <- away.stream.Publish(t.Context(), bid{}) }()
	r.awaitLog(log, "publishing failed")
	l.mend()
	require.ErrorContains(t, <-result, "duplicate window is 200ms")
	require.EqualValues(t, 1, r.info("MARKET").State.Msgs)
}

func TestEmitStoresOnce(t *testing.T) {
	t.Parallel()
	r := newRig(t, 4)
	r.publish(bid{fields{Key: "a"}})
	var seen []string
	tries := 0
	w := worker(func(ctx context.Context, p *partition) []join.Case {
		return []join.Case{
			join.On(join.As[bid](p.Events)).Do(func(bid) error {
				err := errors.Join(p.Emit(ctx, ask{fields{Key: "b", N: 1}}), p.Emit(ctx, ask{fields{Key: "b", N: 2}}))
				if tries++; err == nil && tries < 3 {
					return assert.AnError
				}
				return err
			}),
			join.On(join.As[ask](p.Events)).Do(func(a ask) error { return emitter(ctx, p)(fmt.Sprint(a)) }),
		}
	})
	for range 2 {
		require.Same(t, assert.AnError, r.stream.Run(t.Context(), w))
	}
	stop := r.start(w)
	r.settle()
	r.eventually(func(_ context.Context, t *assert.CollectT) {
		seen = nil
		for _, results := range r.stored() {
			seen = slices.Concat(seen, results)
		}
		require.Equal(t, []string{"{{b 1 0}}", "{{b 2 0}}"}, seen)
	})
	stop()
	require.EqualValues(t, 3, r.info("MARKET").State.Msgs)
}

func TestACutWhileHandingOn(t *testing.T) {
	t.Parallel()
	cfg := config(2)
	cfg.Lease = 4 * time.Second
	r := rigAt(t, newServer(t).ClientURL(), cfg)
	l := newLink(t, r.url)
	r.open(l.url(), cfg).start(trader())
	r.awaitShares(2)
	sprung := l.cutAt(`","position":0`) // the next checkpoint is the one that hands a partition on
	r.start(trader())
	<-sprung
	l.mend()
	r.awaitShares(1, 1)
	r.trade(100)
	r.verify()
}
