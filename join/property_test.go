package join_test

// Properties that hold for any mix of rules. Unlike the model, most of them do not say what the
// outcome is, but that two ways of getting there have the same.

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

var propertySeeds = flag.Int("property.seeds", 300, "how many mixes of rules each property is tried on")

func forEachSeed(t *testing.T, test func(t *testing.T, seed uint64)) {
	forSeeds(t, *propertySeeds, test)
}

func forSeeds(t *testing.T, n int, test func(t *testing.T, seed uint64)) {
	for seed := range uint64(n) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { test(t, seed) })
	}
}

// A trial has a random mix of patterns and rules, which a player has drawn. The same seed gives the same.
type trial struct {
	*player
	*rand.Rand
	sent []int
}

func randomBytes(r *rand.Rand) []byte {
	bytes := make([]byte, 2000)
	for i := range bytes {
		bytes[i] = byte(r.Uint32())
	}
	return bytes
}

// newTrial calls prepare before anything is drawn.
func newTrial(t *testing.T, seed uint64, prepare func(*player)) *trial {
	r := rand.New(rand.NewPCG(seed, 0))
	p := &player{
		T: t, program: randomBytes(r), twists: randomBytes(r), extras: randomBytes(r),
		using: choices()[seed%2].using, start: time.Now(), gone: map[int]bool{}, outletRoom: 2,
	}
	if seed%3 == 1 { // from a stream of its own, like the others
		p.loads = randomBytes(rand.New(rand.NewPCG(seed, 2)))
	}
	prepare(p)
	for i := range p.outlets {
		p.outlets[i] = outlet{out: make(chan item, p.outletRoom)}
	}
	p.makeSources(new(model))
	p.resume()
	return &trial{player: p, Rand: r}
}

func (tr *trial) newItem() item {
	id := len(tr.made) + 1
	tr.made = append(tr.made, id)
	v := item{id: id, source: tr.IntN(modelSources), n: tr.IntN(10), stamp: id/2 - tr.IntN(5), born: tr.now()}
	if tr.dense {
		v.source = 0
	}
	return v
}

// step gives the selector one thing to do. It has no choice among its inputs, since a value is only
// queued if no other source can have one.
func (tr *trial) step(mayQueue bool) {
	switch op := tr.IntN(12); {
	case op < 2:
		time.Sleep(inSeconds(tr.IntN(5)))
	case op == 2:
		tr.take(tr.IntN(modelOutlets))
	case op == 3:
		tr.shut = false
	default:
		v, pausing := tr.newItem(), tr.pausing()
		if op < 6 || !mayQueue || len(pausing) > 0 && v.source != pausing[0] {
			tr.sources[v.source].PutNow(v)
		} else {
			tr.sources[v.source].Put(v)
		}
	}
}

// pausing returns the sources whose queues may be paused.
func (tr *trial) pausing() (sources []int) {
	for i, r := range tr.current.described.rules {
		if r.while || r.limit > 0 && i == lastSource {
			sources = append(sources, i)
		}
	}
	return sources
}

func (tr *trial) take(outlet int) {
	for out := tr.outlets[outlet].out; len(out) > 0; {
		v := <-out
		tr.sent, tr.absorbed = append(tr.sent, v.id), append(tr.absorbed, absorbedIDs(v)...)
	}
}

// poll reports whether a handler ran.
func (tr *trial) poll() bool {
	ran, _ := tr.current.Poll() // the input may have ended or stalled, for now
	return ran
}

func (tr *trial) left() []item {
	return slices.Concat(peek(tr.sources[0]), peek(tr.sources[1]), peek(tr.sources[2]))
}

// outcome leaves out Closed, which runs again in each selector, and the values that get no turn there.
func (tr *trial) outcome() []string {
	log := only(tr.log, func(line string) bool { return !strings.HasPrefix(line, "closed") })
	return append(log, fmt.Sprint("sent ", tr.sent, " left ", labels(only(tr.left(), tr.current.described.uses))))
}

// sendsCompete reports whether it matters whose turn it is to send, which each selector starts afresh.
func (tr *trial) sendsCompete() bool {
	var outlets []int
	for _, r := range tr.current.described.rules {
		for i, s := range r.sends {
			if i > 0 || slices.Contains(outlets, s.outlet) {
				return true
			}
			outlets = append(outlets, s.outlet)
		}
	}
	return false
}

// hasLongSteps reports whether one piece of work may take several handlers, and would go another way
// if it were started afresh: a pass, a round of sends, two evictions with a deadline between them,
// or the groups of duration 0 that many children make.
func (tr *trial) hasLongSteps() bool {
	sends, evictsTwo := 0, false
	for _, r := range tr.current.described.rules {
		sends += len(r.sends)
		evictsTwo = evictsTwo || r.secondEvict > 0 || r.bothKeys
	}
	flushesMany := tr.dense && slices.ContainsFunc(tr.current.described.rules[0].groups(), (*modelBatch).flushes)
	return tr.current.described.catchUp || sends > 1 || evictsTwo || flushesMany
}

// mayHaveNextGroup reports whether the last handler had a group, and another may be ready: one of full
// weight, which a new selector hands over after the deadlines, or one of duration 0, which starts afresh.
func (tr *trial) mayHaveNextGroup() bool {
	goesInParts := func(r modelRules) bool {
		return slices.ContainsFunc(r.groups(), func(b *modelBatch) bool { return b.weight > 0 || b.flushes() })
	}
	handlers := only(tr.log, func(line string) bool { return !strings.HasPrefix(line, "watcher") })
	wasGroup := len(handlers) > 0 && strings.HasPrefix(handlers[len(handlers)-1], "batched")
	return wasGroup && slices.ContainsFunc(tr.current.described.rules[:], goesInParts)
}

// newTrialOfFreeSends returns one in which no sends compete. Half of them are dense.
func newTrialOfFreeSends(t *testing.T, seed uint64, restrict func(*modelRules)) *trial {
	for {
		tr := newTrial(t, seed, func(p *player) { p.restrict, p.dense = restrict, seed%4 >= 2 })
		if !tr.sendsCompete() {
			return tr
		}
		seed = tr.Uint64()
	}
}

// interrupted plays a trial, and calls interrupt between some of its handlers.
func interrupted(t *testing.T, seed uint64, restrict func(*modelRules), interrupt func(*trial)) (outcome []string) {
	synctest.Test(t, func(t *testing.T) {
		tr := newTrialOfFreeSends(t, seed, restrict)
		t.Log(describeCases(tr.current.described, modelSources))
		for tr.poll() { // the first values of Values
		}
		for range 80 {
			tr.step(true)
			for ran := true; ran; {
				logged := len(tr.log)
				ran = tr.poll()
				if len(tr.log) > logged && strings.HasPrefix(tr.log[len(tr.log)-1], "closed") {
					continue
				}
				if tr.IntN(2) == 0 && (!ran || !tr.hasLongSteps() && !tr.mayHaveNextGroup()) {
					interrupt(tr)
				}
				if ran && tr.IntN(8) == 0 {
					tr.step(false)
				}
			}
		}
		outcome = tr.outcome()
	})
	return outcome
}

func TestARebuiltIndexChangesNoOutcome(t *testing.T) {
	asDrawn := func(*modelRules) {}
	rebuild := func(tr *trial) { tr.current.Rebuild() }
	forEachSeed(t, func(t *testing.T, seed uint64) {
		require.Equal(t, interrupted(t, seed, asDrawn, func(*trial) {}), interrupted(t, seed, asDrawn, rebuild))
	})
}

func TestANewSelectorChangesNoOutcome(t *testing.T) {
	neverSilent := func(r *modelRules) { r.silent = 0 }
	takeOver := func(tr *trial) {
		tr.current.Selector = mustNew(tr, tr.current.cases...)
		ctx, cancel := context.WithCancel(tr.Context())
		cancel()
		require.ErrorIs(tr, tr.current.Run(ctx), context.Canceled) // it takes the sources, and does no more
	}
	forEachSeed(t, func(t *testing.T, seed uint64) {
		require.Equal(t, interrupted(t, seed, neverSilent, func(*trial) {}), interrupted(t, seed, neverSilent, takeOver))
	})
}

func TestResumingIsLikeArriving(t *testing.T) {
	// These rules see all the values that are taken over from the start.
	restrict := func(r *modelRules) {
		r.priority, r.secondPriority, r.limit, r.secondLimit, r.while = nil, false, 0, 0, false
		r.expire, r.secondExpire, r.expireAt = 0, 0, false
		for _, b := range r.groups() {
			b.form = asGroup // a duration of 0 would wait for them all
		}
	}
	play := func(t *testing.T, seed uint64, resumes bool) (outcome []string) {
		synctest.Test(t, func(t *testing.T) {
			tr := newTrialOfFreeSends(t, seed, restrict)
			for tr.closed[1] || tr.closed[lastSource] { // a source that has ended hands over its groups
				tr = newTrialOfFreeSends(t, tr.Uint64(), restrict)
			}
			first := tr.current.Selector
			if resumes {
				nothing := func() error { return nil }
				first = mustNew(t, tr.sources[0].Closed(nothing), tr.sources[1].Closed(nothing), tr.sources[2].Closed(nothing))
			}
			for _, v := range drawn(30, tr.newItem) {
				tr.sources[v.source].Put(v)
				settle(t, first)
			}
			settle(t, tr.current.Selector)
			outcome = only(tr.outcome(), func(line string) bool { return !strings.HasPrefix(line, "watcher") })
		})
		return outcome
	}
	forEachSeed(t, func(t *testing.T, seed uint64) { require.Equal(t, play(t, seed, false), play(t, seed, true)) })
}

func TestAPanicThatDoesNotRecurChangesNoOutcome(t *testing.T) {
	// Deadlines that have passed would go before the work that a panic has cut short.
	restrict := func(r *modelRules) { r.silent = 0; r.dropDeadlines() }
	// A value that was sent leaves even if a comparison panics, and the next is then not promoted.
	sendsByPriority := func(r modelRules) bool { return r.priority != nil && len(r.sends) > 0 }
	play := func(t *testing.T, seed uint64, panics bool) (outcome []string) {
		synctest.Test(t, func(t *testing.T) {
			tr := newTrialOfFreeSends(t, seed, restrict)
			for tr.hasLongSteps() || slices.ContainsFunc(tr.current.described.rules[:], sendsByPriority) {
				tr = newTrialOfFreeSends(t, tr.Uint64(), restrict)
			}
			t.Log(describeCases(tr.current.described, modelSources))
			tr.panicsAnywhere = true
			for tr.poll() { // the first values of Values
			}
			for range 80 {
				tr.step(true)
				if calls := tr.IntN(20); panics {
					tr.trap.Store(int64(calls))
				}
				for again := true; again; {
					ran, caught, _ := catchTrap(tr.current.Poll)
					again = ran || caught
				}
				tr.trap.Store(0)
			}
			outcome = only(tr.outcome(), func(line string) bool { return !strings.HasPrefix(line, "watcher") })
		})
		return outcome
	}
	forEachSeed(t, func(t *testing.T, seed uint64) { require.Equal(t, play(t, seed, false), play(t, seed, true)) })
}

func drawn[T any](n int, draw func() T) (vs []T) {
	for range n {
		vs = append(vs, draw())
	}
	return vs
}

func TestAPanicInAnyFunctionLosesNothing(t *testing.T) {
	forEachSeed(t, func(t *testing.T, seed uint64) {
		synctest.Test(t, func(t *testing.T) {
			tr := newTrial(t, seed, func(p *player) { p.panicsAnywhere, p.dense = true, seed%4 == 3 })
			survive := func(f func()) { _, _, _ = catchTrap(func() (bool, error) { f(); return false, nil }) }
			for range 80 {
				tr.trap.Store(int64(tr.IntN(12)))
				switch op := tr.IntN(20); {
				case op == 0:
					survive(func() {
						drained := tr.drain(modelView{source: tr.IntN(modelSources), filter: 1})
						tr.handled = slices.Concat(tr.handled, ids(drained), absorbedIDs(drained...))
					})
				case op == 1:
					tr.resume()
				case op < 4 && len(tr.made) > 0:
					tr.gone[tr.made[len(tr.made)-1-tr.IntN(min(5, len(tr.made)))]] = true
				default:
					survive(func() { tr.step(true) })
				}
				for again := true; again; {
					survive(func() { again = tr.poll() })
				}
			}
			tr.take(0)
			tr.take(1)
			found := slices.Concat(tr.handled, tr.sent, ids(tr.left()), tr.absorbed, absorbedIDs(tr.left()...))
			dropped := only(tr.made, func(id int) bool { return tr.gone[id] && !slices.Contains(found, id) })
			require.ElementsMatch(t, tr.made, append(found, dropped...))
		})
	})
}
