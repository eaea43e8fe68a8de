package natsjoin_test

import (
	"context"
	"fmt"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

type joinOf func(events join.Source[event], emit func(string) error) []join.Case

func stampOf(e event) time.Time { return time.Unix(int64(e.head().Second), 0) }

// everyRule is in event time, and has nothing to do with calls and answers.
func everyRule(events join.Source[event], emit func(string) error) []join.Case {
	bids, asks, alarms := keyed[bid](events), keyed[ask](events), keyed[alarm](events)
	rates, lines, jobs := keyed[rate](events), keyed[line](events), keyed[job](events)
	odd := func(a alarm) bool { return a.N%2 == 1 }
	stamped := events.Where(func(e event) bool { return e.head().Second != 0 })
	return []join.Case{
		stamped.Stamp(stampOf), events.Tolerate(join.Tolerance{Late: 5 * time.Second}),

		join.On2(bids, join.Keep(rates)).When(func(b bid, r rate) bool { return b.N >= r.N }).
			Do(func(b bid, r rate) error { return emit(fmt.Sprint("priced", b, r)) }),
		rates.EvictPerKey(1, func(r rate) error { return emit(fmt.Sprint("replaced", r)) }),
		bids.Expire(60*time.Second, func(b bid) error { return emit(fmt.Sprint("expired", b)) }),

		join.On2(alarms.Where(odd), join.Gather(lines)).Do(func(a alarm, ls []line) error { return emit(fmt.Sprint("gathered", a, ls)) }),
		lines.Debounce(4, 40*time.Second, func(ls []line) error { return emit(fmt.Sprint("burst", ls)) }),
		lines.Expire(70*time.Second, func(l line) error { return emit(fmt.Sprint("stale", l)) }),
		asks.Group(join.Grouping[ask]{Weight: 20, Weigh: func(a ask) int { return a.N }, Gap: 25 * time.Second, Window: time.Minute},
			func(as []ask) error { return emit(fmt.Sprint("window", as)) }),
		alarms.Batch(3, 50*time.Second, func(as []alarm) error { return emit(fmt.Sprint("batch", as)) }),

		join.On2(jobs, asks).When(func(j job, a ask) bool { return j.N <= a.N+3 }).
			Do(func(j job, a ask) error { return emit(fmt.Sprint("ran", j, a)) }),
		jobs.Priority(func(a, b job) int { return b.N - a.N }),
		jobs.ExpireAt(func(j job) time.Time { return stampOf(j).Add(time.Duration(j.N) * 20 * time.Second) },
			func(j job) error { return emit(fmt.Sprint("overdue", j)) }),
	}
}

// anyEvent returns one for everyRule. The stamps rise, with jumps, and some are late.
func (r *rig) anyEvent(keys int) event {
	f := fields{strconv.Itoa(r.random.IntN(keys)), r.random.IntN(10), 100 + r.count + r.count/50*40 - r.random.IntN(20)}
	return []event{bid{f}, bid{f}, ask{f}, alarm{f}, rate{f}, line{f}, line{f}, job{f}}[r.random.IntN(8)]
}

// reference returns the results of a selector in this process, whose input stays open.
func reference(t testing.TB, cases joinOf, events []event) (results []string) {
	ch := make(chan event, 1)
	s, err := join.New(cases(join.From(ch), func(s string) error { results = append(results, s); return nil })...)
	require.NoError(t, err)
	for _, e := range events {
		ch <- e
		for ran := true; ran; {
			ran, err = s.Poll()
			require.NoError(t, err)
		}
	}
	return results
}

func TestRefusals(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	r.publish(bid{})
	one, two := func(bid) error { return nil }, func(bid, ask) error { return nil }
	group, byN := func([]bid) error { return nil }, func(a, b bid) int { return a.N - b.N }
	type source = join.Source[event]
	for _, tt := range []struct {
		want  string
		cases func(source) []join.Case
	}{
		{"SendTo", func(s source) []join.Case { return []join.Case{s.SendTo(make(chan event))} }},
		{"Concurrent:", func(s source) []join.Case { return []join.Case{join.On(keyed[bid](s)).Do(one).Concurrent(2)} }},
		{"ConcurrentByKey:", func(s source) []join.Case {
			return []join.Case{keyed[bid](s).Batch(2, time.Second, group).ConcurrentByKey(2)}
		}},
		{"Merge:", func(s source) []join.Case { return []join.Case{keyed[bid](s).Merge(func(a, _ bid) bid { return a })} }},
		{"While", func(s source) []join.Case { return []join.Case{s.While(func() bool { return true })} }},
		{"duration of 0", func(s source) []join.Case { return []join.Case{keyed[bid](s).Batch(2, 0, group)} }},
		{"Priority", func(s source) []join.Case {
			return []join.Case{join.On2(keyed[bid](s), keyed[ask](s)).Do(two), join.As[bid](s).Priority(byN)}
		}},
		{"PutNow", func(s source) []join.Case { s.PutNow(bid{}); return []join.Case{join.On(keyed[bid](s)).Do(one)} }},
		{"PutNow", func(s source) []join.Case {
			return []join.Case{join.On(keyed[bid](s)).Do(func(bid) error { s.PutNow(ask{}); return nil })}
		}},
	} {
		err := r.stream.Run(t.Context(), worker(func(_ context.Context, p *partition) []join.Case { return tt.cases(p.Events) }))
		require.ErrorContains(t, err, "a crash would change the results of")
		require.ErrorContains(t, err, tt.want)
		require.Zero(t, r.checkpoint(t.Context(), t, "0").Position)
	}
}

// calling gives a call some wall time to be answered.
func calling(d time.Duration) joinOf {
	return func(events join.Source[event], emit func(string) error) []join.Case {
		calls := keyed[call](events)
		return []join.Case{
			join.On2(calls, keyed[answer](events)).Do(func(c call, _ answer) error { return emit("call " + c.Key + " answered") }),
			calls.Expire(d, func(c call) error { return emit("call " + c.Key + " missed") }),
		}
	}
}

func (cases joinOf) cases(ctx context.Context, p *partition) []join.Case {
	return cases(p.Events, emitter(ctx, p))
}

func (r *rig) awaitResults(want ...string) {
	r.Helper()
	r.eventually(func(_ context.Context, t *assert.CollectT) { require.Equal(t, want, r.stored()["0"]) })
}

// outlast returns once the server's clock is more than d past its last event.
func (r *rig) outlast(d time.Duration) {
	r.eventually(func(_ context.Context, t *assert.CollectT) {
		info := r.info("MARKET")
		require.Greater(t, info.TimeStamp.Sub(info.State.LastTime), d)
	})
}

func TestAWaitOutlastsItsWorkers(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	r.publish(call{fields{Key: "a"}})
	r.eventually(func(_ context.Context, t *assert.CollectT) {
		defer r.start(worker(calling(time.Second).cases))()
		time.Sleep(100 * time.Millisecond) // how long each worker lives
		require.Equal(t, []string{"call a missed"}, r.stored()["0"])
	})
}

func TestABacklogIsJoinedByItsStoredTimes(t *testing.T) {
	t.Parallel()
	const d = time.Second
	r := newRig(t, 1)
	r.flood(3, func(i int) event {
		return []event{call{fields{Key: "late"}}, call{fields{Key: "soon"}}, answer{fields{Key: "soon"}}}[i]
	})
	r.outlast(d)
	r.publish(answer{fields{Key: "late"}})
	r.start(worker(calling(d).cases))
	r.awaitResults("call soon answered", "call late missed")
}

// The owner is lost after the handler of an expiry, and then the answer comes.
func TestATimeOutHoldsInAReplay(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	r.publish(call{fields{Key: "a"}})
	require.Same(t, assert.AnError, r.stream.Run(t.Context(), worker(func(ctx context.Context, p *partition) []join.Case {
		return calling(50*time.Millisecond)(p.Events, func(s string) error {
			assert.NoError(t, emitter(ctx, p)(s))
			return assert.AnError
		})
	})))
	r.publish(answer{fields{Key: "a"}})
	r.start(worker(calling(50 * time.Millisecond).cases))
	require.Equal(t, 1, r.settle())
	r.awaitResults("call a missed")
}

func TestEventTimeRunsOnInAQuietPartition(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	w := worker(func(ctx context.Context, p *partition) []join.Case {
		return append(calling(time.Second).cases(ctx, p), p.Events.Stamp(stampOf), p.Events.Tolerate(join.Tolerance{Silent: 100 * time.Millisecond}))
	})
	r.publish(call{fields{Key: "a", Second: 7}})
	r.eventually(func(_ context.Context, t *assert.CollectT) {
		defer r.start(w)()
		time.Sleep(100 * time.Millisecond) // how long each worker lives
		require.Equal(t, []string{"call a missed"}, r.stored()["0"])
	})
}

func TestWallDeadlinesOfOtherRules(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	r.flood(4, func(i int) event { return []event{job{fields{Second: 1}}, line{}, line{}, bid{}}[i] })
	r.start(worker(func(ctx context.Context, p *partition) []join.Case {
		emit := emitter(ctx, p)
		return []join.Case{
			keyed[job](p.Events).ExpireAt(func(j job) time.Time { return stampOf(j) }, func(job) error { return emit("overdue") }),
			keyed[line](p.Events).Debounce(9, time.Second, func(ls []line) error { return emit(fmt.Sprint(len(ls), " lines")) }),
			keyed[bid](p.Events).Batch(9, 1100*time.Millisecond, func([]bid) error { return emit("bids") }),
		}
	}))
	r.awaitResults("overdue", "2 lines", "bids")
}

func TestALimitIsFreedByTheWallClock(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	r.flood(3, func(i int) event { return call{fields{Key: strconv.Itoa(i)}} })
	r.start(worker(func(ctx context.Context, p *partition) []join.Case {
		return append(calling(200*time.Millisecond).cases(ctx, p), p.Events.Limit(2))
	}))
	r.awaitResults("call 0 missed", "call 1 missed", "call 2 missed")
}
