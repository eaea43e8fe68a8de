package join_test

// Where Concurrent and ConcurrentByKey promise the outcomes of a serial run.

import (
	"context"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"
)

// forSomeSeeds is forEachSeed, with a tenth of them for the quick tests.
func forSomeSeeds(t *testing.T, test func(t *testing.T, seed uint64)) {
	if testing.Short() {
		forSeeds(t, *propertySeeds/10, test)
	} else {
		forEachSeed(t, test)
	}
}

// newConcurrentTrial returns one that suits, and has the setting on some case unless it is serial.
func newConcurrentTrial(t *testing.T, seed uint64, serial bool, restrict func(*modelRules), suits func(*trial) bool) *trial {
	for {
		tr := newTrial(t, seed, func(p *player) {
			p.loads = randomBytes(rand.New(rand.NewPCG(seed, 2)))
			p.concurrent, p.serial, p.restrict = true, serial, restrict
			p.outletRoom = 100 // so that no send keeps Run from ending
		})
		if tr.current.described.concurrent && !tr.sendsCompete() && suits(tr) {
			t.Log(describeCases(tr.current.described, modelSources))
			return tr
		}
		seed = tr.Uint64()
	}
}

// next is poll by way of Next, which it cancels if it blocks.
func (tr *trial) next() bool {
	ctx, cancel := context.WithCancel(tr.Context())
	done := make(chan error)
	go func() { done <- tr.current.Next(ctx) }()
	synctest.Wait()
	cancel()
	return <-done == nil
}

func TestConcurrentChangesNoOutcomeOfNextAndPoll(t *testing.T) {
	play := func(t *testing.T, seed uint64, serial bool) (outcome []any) {
		synctest.Test(t, func(t *testing.T) {
			tr := newConcurrentTrial(t, seed, serial, nil, func(*trial) bool { return true })
			for tr.poll() { // the first values of Values
			}
			for range 80 {
				tr.step(true)
				for call := []func() bool{tr.poll, tr.next}[tr.IntN(2)]; call(); {
					outcome = append(outcome, len(tr.log)) // a handler has run by the time that its call returns
				}
			}
			outcome = append(outcome, tr.log, tr.outcome(), tr.current.Stats())
		})
		return outcome
	}
	forSomeSeeds(t, func(t *testing.T, seed uint64) { require.Equal(t, play(t, seed, true), play(t, seed, false)) })
}

// finishWhile has handlers return, in a random order, for as long as a condition holds.
func (tr *trial) finishWhile(order *rand.Rand, cond func() bool) (lines []string) {
	for {
		synctest.Wait()
		handlers := tr.blocked.sorted()
		if len(handlers) == 0 || !cond() {
			return lines
		}
		h := handlers[order.IntN(len(handlers))]
		lines = append(lines, h.line)
		tr.blocked.finish(h, nil)
	}
}

// runStamped feeds one value at a time to Run, so that it has no choice among its inputs. It returns
// the lines of the handlers that were on other goroutines.
func (tr *trial) runStamped(vs []item, order *rand.Rand) (lines []string) {
	done := make(chan error, 1)
	go func() { done <- tr.current.Run(tr.Context()) }()
	isBehind := func() bool {
		queued := int64(0)
		for _, s := range tr.current.Stats().Sources {
			require.Zero(tr, s.Held, "nothing is held beside a Stamp")
			queued += s.Queued
		}
		return queued > 0 || order.IntN(8) == 0
	}
	for _, v := range vs {
		tr.sources[v.source].Put(v)
		lines = append(lines, tr.finishWhile(order, isBehind)...)
	}
	for i, s := range tr.sources {
		lines = append(lines, tr.finishWhile(order, func() bool { return true })...)
		s.Close()
		if tr.channels[i] != nil {
			close(tr.channels[i])
		}
	}
	lines = append(lines, tr.finishWhile(order, func() bool { return true })...)
	require.NoError(tr, <-done)
	return lines
}

func TestConcurrentChangesNoOutcomeUnderStamp(t *testing.T) {
	restrict := func(r *modelRules) {
		r.stamped = r.stamped || r.view.source == 0 || r.merge == nil && r.expire%2 == 0
		// A Limit may stall the run, and a duration of 0 goes by what a source holds at some moment.
		r.limit, r.secondLimit = 0, 0
		for _, b := range r.groups() {
			b.form = asGroup
		}
	}
	allOpen := func(tr *trial) bool { return !tr.closed[1] && !tr.closed[lastSource] }
	play := func(t *testing.T, seed uint64, serial bool) (outcome []any) {
		synctest.Test(t, func(t *testing.T) {
			tr := newConcurrentTrial(t, seed, serial, restrict, allOpen)
			tr.inRun = !serial
			lines := tr.runStamped(tr.stampedItems(), rand.New(rand.NewPCG(seed, 3)))
			for _, line := range lines {
				if _, values, _ := strings.Cut(line, "["); strings.HasPrefix(line, "group") {
					line = "batched[" + values
				}
				tr.log = append(tr.log, line)
			}
			events := only(tr.log, func(line string) bool { return strings.HasPrefix(line, "watcher") })
			tr.take(0)
			tr.take(1)
			outcome = []any{events, slices.Sorted(slices.Values(tr.log)), tr.sent, tr.left(), tr.current.Stats()}
		})
		return outcome
	}
	forSomeSeeds(t, func(t *testing.T, seed uint64) { require.Equal(t, play(t, seed, true), play(t, seed, false)) })
}
