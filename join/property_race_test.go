package join_test

// Concurrent handlers race with senders, cancellation and their own failures. The seed fixes the
// cases and the values, and the scheduler the rest. Goroutines in a bubble do run in parallel; the
// bubble makes sleeps free, and fails the test if one is left.

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

const (
	raceSources  = 3    // the last is a Mailbox
	mostHeld     = 1024 // unless there is a Limit
	rebuildBurst = 9000 // the index is built again once so many have come and gone
)

type race struct {
	*testing.T
	*rand.Rand // for the test's own goroutine

	values, burst, keys int
	pace                int // one handler in so many sleeps
	puts                bool

	channels [raceSources]chan racer
	sources  [raceSources]join.Source[racer]
	out      chan racer
	cases    []join.Case
	drawn    []*raceCase
	rules    [raceSources]raceRules
	stamped  bool

	selector atomic.Pointer[join.Selector]
	earlier  []join.Stats // of the selectors before it

	lastID    atomic.Int64
	places    []atomic.Int32 // by id, how often the value has left
	gone      []atomic.Bool  // by id, whether Discard has said so
	made      [raceSources]atomic.Int64
	left      [raceSources]raceExits
	running   atomic.Int64
	consuming [raceSources]atomic.Int64
	closed    [raceSources]atomic.Bool
	closedRan [raceSources]bool

	raceFaults
}

// raceExits counts the values of a source by the way that they have left.
type raceExits struct{ matched, batched, expired, evicted, refused, sent atomic.Int64 }

func TestRacingHandlersKeepTheirPromises(t *testing.T) {
	forSomeSeeds(t, func(t *testing.T, seed uint64) {
		synctest.Test(t, func(t *testing.T) { newRace(t, seed).run() })
	})
}

func newRace(t *testing.T, seed uint64) *race {
	r := &race{T: t, Rand: rand.New(rand.NewPCG(seed, 4))}
	r.values, r.keys, r.pace, r.puts = 20+r.IntN(150), 1+r.IntN(8), 1+r.IntN(8), r.oneIn(3)
	switch {
	case seed%30 == 7:
		r.burst = rebuildBurst
	case seed%10 == 3:
		r.values, r.burst, r.pace = 2*mostHeld, mostHeld, 1
	}
	// Each value may have one child.
	r.places = make([]atomic.Int32, 2*(2*raceSources*r.values+r.burst)+1)
	r.gone = make([]atomic.Bool, len(r.places))
	r.period, r.salt = int64(20+r.IntN(r.values+r.burst/10)), r.Uint64()
	r.faults.Store(int64(r.IntN(30)))
	r.out = make(chan racer, r.IntN(2))
	for i := range raceSources - 1 {
		r.channels[i] = make(chan racer, []int{0, 1, 100}[r.IntN(3)])
		r.sources[i] = join.From(r.channels[i]).Named(fmt.Sprint(i))
	}
	r.sources[raceSources-1] = join.Mailbox[racer]().Named(fmt.Sprint(raceSources - 1))
	r.drawCases()
	r.selector.Store(mustNew(t, r.cases...))
	return r
}

func (r *race) newRacer(source, key, inlet int) racer {
	r.made[source].Add(1)
	return racer{id: int(r.lastID.Add(1)), source: source, key: key, inlet: inlet, born: time.Now()}
}

// send feeds one source and closes it. One key has half of the values.
func (r *race) send(ctx context.Context, source int, own *rand.Rand) {
	defer r.sources[source].Close()
	for range r.values {
		key := own.IntN(r.keys) * own.IntN(2)
		if r.channels[source] == nil || own.IntN(4) == 0 {
			r.sources[source].Put(r.newRacer(source, key, viaPut))
		} else {
			select {
			case r.channels[source] <- r.newRacer(source, key, viaChannel):
			case <-ctx.Done(): // the test has failed
			}
		}
		if r.burst == 0 && own.IntN(10) == 0 {
			time.Sleep(time.Duration(own.IntN(5)) * time.Millisecond)
		}
	}
	r.closed[source].Store(true)
	if r.channels[source] != nil {
		close(r.channels[source])
	}
}

// dawdle takes whole milliseconds, as all timers here do, so that many goroutines wake at once.
func (r *race) dawdle(v racer) {
	switch {
	case v.id%r.pace == 0:
		time.Sleep(time.Duration(1+v.id%3) * time.Millisecond)
	case v.id%2 == 0:
		runtime.Gosched()
	}
}

func (r *race) mayPut(parent racer, put func(join.Source[racer], racer)) {
	if r.puts && parent.inlet != viaHandler && parent.id%6 == 0 {
		source := parent.id / 6 % raceSources
		put(r.sources[source], r.newRacer(source, parent.key, viaHandler))
	}
}

// eachPart calls visit for a value, or for those that Merge has made it of.
func (v racer) eachPart(visit func(racer)) {
	for ; v.absorbed != nil; v = v.absorbed[0] {
		v.absorbed[1].eachPart(visit)
	}
	visit(v)
}

func (r *race) leave(v racer) {
	v.eachPart(func(part racer) { r.places[part.id].Add(1) })
}

func (r *race) isGone(v racer) bool {
	r.mayPanic()
	if v.id%11 != 0 {
		return false
	}
	v.eachPart(func(part racer) { r.gone[part.id].Store(true) })
	return true
}

// read takes what SendTo sends.
func (r *race) read(ctx context.Context) {
	take := func(v racer) {
		r.left[v.source].sent.Add(1)
		r.leave(v)
	}
	for {
		select {
		case v := <-r.out:
			take(v)
			r.dawdle(v)
		case <-ctx.Done():
			for len(r.out) > 0 {
				take(<-r.out)
			}
			return
		}
	}
}

// observe looks at the figures from outside, ever less often.
func (r *race) observe(ctx context.Context) {
	for pause := 1; ctx.Err() == nil; pause++ {
		stats := r.selector.Load().Stats()
		for source, rules := range r.rules {
			s := r.sourceStats(stats, source)
			assert.True(r, 0 <= s.Held && s.Held <= s.Waiting, "%+v", s)
			// Values that waited before may all come to be held at once, and so may those of PutNow.
			if rules == (raceRules{}) && !r.puts && r.burst != rebuildBurst && len(r.drawn) == 1 {
				assert.LessOrEqual(r, s.Held, int64(mostHeld))
			}
		}
		for _, p := range stats.Patterns {
			assert.True(r, 0 <= p.Running && p.Running <= int64(r.caseNamed(p.Name).n), "%+v", p)
		}
		select {
		case <-time.After(time.Duration(pause) * time.Millisecond):
		case <-ctx.Done():
		}
	}
}

func (r *race) sourceStats(stats join.Stats, source int) join.SourceStats {
	return stats.Sources[slices.IndexFunc(stats.Sources, func(s join.SourceStats) bool { return s.Name == fmt.Sprint(source) })]
}

func (r *race) run() {
	ctx, cancel := context.WithCancel(r.Context())
	var others sync.WaitGroup
	stop := func() {
		cancel()
		others.Wait()
	}
	defer stop()
	if r.burst == rebuildBurst {
		source := r.drawn[0].consumes[0]
		for range r.burst {
			r.sources[source].PutNow(r.newRacer(source, r.IntN(r.keys), viaPut))
		}
	}
	for source := range r.sources {
		own := rand.New(rand.NewPCG(r.Uint64(), 0))
		others.Go(func() { r.send(ctx, source, own) })
	}
	others.Go(func() { r.read(ctx) })
	others.Go(func() { r.observe(ctx) })
	for !r.runOnce() && !r.Failed() {
		if r.oneIn(3) && r.burst == 0 {
			r.takeOver()
		}
	}
	stop()
	r.drain()
	r.checkConservation()
}

// takeOver goes on with a new selector.
func (r *race) takeOver() {
	r.earlier = append(r.earlier, r.selector.Load().Stats())
	r.selector.Store(mustNew(r, r.cases...))
}

// drain empties the sources. A value that was still queued is in no figure.
func (r *race) drain() {
	done, cancel := context.WithCancel(r.Context())
	cancel()
	for source, s := range r.sources {
		// The selector counts only what leaves while it has the source, and a large Drain makes it let go of all.
		require.ErrorIs(r, r.selector.Load().Run(done), context.Canceled)
		drained := func() int64 { return r.sourceStats(r.selector.Load().Stats(), source).Drained }
		before, vs := drained(), s.Drain()
		for _, v := range vs {
			r.leave(v)
		}
		r.made[source].Add(drained() - before - int64(len(vs)))
	}
}

func (r *race) checkConservation() {
	for id := 1; id <= int(r.lastID.Load()); id++ {
		if places := r.places[id].Load(); places > 1 || places == 0 && !r.gone[id].Load() {
			r.Fatalf("value %d has left %d times", id, places)
		}
	}
	for source := range r.sources {
		var sum join.SourceStats
		for _, stats := range append(r.earlier, r.selector.Load().Stats()) {
			s := r.sourceStats(stats, source)
			sum.Received += s.Received
			sum.Expired += s.Expired
			sum.Evicted += s.Evicted
			sum.Otherwise += s.Otherwise
			sum.Sent += s.Sent
			sum.Batched += s.Batched
			sum.Discarded += s.Discarded
			sum.Merged += s.Merged
			sum.Drained += s.Drained
			sum.Waiting, sum.Held = s.Waiting, s.Held
		}
		left := &r.left[source]
		want := join.SourceStats{
			Received: r.made[source].Load(), Expired: left.expired.Load(), Evicted: left.evicted.Load(), Otherwise: left.refused.Load(),
			Sent: left.sent.Load(), Batched: left.batched.Load(), Drained: sum.Drained, Discarded: sum.Discarded, Merged: sum.Merged,
		}
		assert.Equal(r, want, sum, "source %d", source)
		byRules := sum.Expired + sum.Evicted + sum.Otherwise + sum.Sent + sum.Batched + sum.Discarded + sum.Merged
		assert.Equal(r, sum.Received, left.matched.Load()+byRules+sum.Drained, "source %d", source)
		assert.True(r, r.closedRan[source], "Closed of source %d", source)
	}
}

// runOnce checks how one Run ends, and reports whether the input has ended.
func (r *race) runOnce() (ended bool) {
	errHung := errors.New("Run has hung for an hour")
	outer, release := context.WithTimeoutCause(r.Context(), time.Hour, errHung)
	defer release()
	ctx, cancel := context.WithCancel(outer)
	defer cancel()
	r.cancel.Store(&cancel)
	if r.oneIn(4) && r.faults.Add(-1) >= 0 {
		defer time.AfterFunc(r.duration(), cancel).Stop()
	}
	s := r.selector.Load()
	got := runToAnyEnd(ctx, s)
	require.NoError(r, context.Cause(outer), "%v", s.Stats())
	require.Zero(r, r.running.Load(), "handlers that run after Run")
	for _, p := range s.Stats().Patterns {
		require.Zero(r, p.Running)
	}
	if errors.Is(got.err, join.ErrStalled) {
		require.True(r, slices.ContainsFunc(r.rules[:], func(rules raceRules) bool { return rules.limited }), "stalled with no Limit")
		r.drain()
	}
	return r.checkEnding(ctx, got)
}
