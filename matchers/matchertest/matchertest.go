// Package matchertest checks that a matcher gives the fair matches.
//
//	func TestMatcher(t *testing.T) {
//		if err := matchertest.Check(NewMatcher); err != nil {
//			t.Fatal(err)
//		}
//	}
//
// An error shows the failing case as a scenario, cut off at the failing line:
//
//	pattern A/k & 2*B[even]/k when sum=10
//	offer A 2 k=1
//	offer B 4 k=1
//	offer B 4 k=1 => 0: 1 2 3
//
// A slot is a type, perhaps with a count before it, a filter (even, odd, <n, >n)
// and keys. A guard is sum=n, sum%n (divisible by n), descending or never. A value
// has a type, a number and keys, which default to 0. Values get the handles 1, 2,
// 3 and so on. After "=>" stand the pattern and the match that are expected; its
// other values are then removed, unless "keep" follows. "remove n" removes a
// waiting value, and "again" offers once more the last value that matched.
package matchertest

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"strings"
	"sync/atomic"

	"github.com/joinery/joinery/matchers"
)

//go:embed scenarios/*.txt
var scenarios embed.FS

const randomCases = 1500

// Check runs the matchers that f makes through written scenarios, and through
// seeded random ones that are judged by [matchers.BruteForce]. It also checks
// that they pass on a guard's panic and give up a search when told to. It returns
// the first failure, and is the same on every run.
func Check(f matchers.Factory) error {
	if f == nil {
		return errors.New("matchertest: nil Factory")
	}
	names, err := fs.Glob(scenarios, "scenarios/*.txt")
	if err != nil {
		return err
	}
	for _, name := range names {
		text, err := scenarios.ReadFile(name)
		if err != nil {
			return err
		}
		for script := range strings.SplitSeq(strings.ReplaceAll(string(text), "\r", ""), "\n\n") {
			if err := play(f, script); err != nil {
				return fmt.Errorf("matchertest: %s: %w", name, err)
			}
		}
	}
	for seed := range uint64(randomCases) {
		if err := play(f, randomScript(rand.New(rand.NewPCG(seed, 1)))); err != nil {
			return fmt.Errorf("matchertest: random case %d: %w", seed, err)
		}
	}
	return errors.Join(checkPanic(f), checkStop(f))
}

// crowded returns a game in which offering a C searches 1,600 combinations.
func crowded(f matchers.Factory, guard func([]matchers.Handle) bool) *game {
	g := newGame([]string{"A & B & C"})
	g.spec.Patterns[0].Guard = guard
	g.matcher = f(g.spec)
	for range 40 {
		g.offer(g.add("A 0"))
		g.offer(g.add("B 0"))
	}
	return g
}

func checkPanic(f matchers.Factory) (err error) {
	boom := errors.New("boom")
	defer func() {
		if p := recover(); p != any(boom) {
			err = fmt.Errorf("matchertest: a guard panicked with %q, but the caller of Offer got %v", boom.Error(), p)
		}
	}()
	g := crowded(f, func(match []matchers.Handle) bool {
		if match[0] > 40 {
			panic(boom)
		}
		return false
	})
	g.offer(g.add("C 0"))
	return nil
}

func checkStop(f matchers.Factory) error {
	var calls atomic.Int64
	var g *game
	g = crowded(f, func(match []matchers.Handle) bool {
		if match[2] > 81 {
			return match[0] == 79
		}
		calls.Add(1)
		g.stopped.Store(true)
		return false
	})
	first := g.add("C 0")
	if got := g.offer(first); got != "" {
		return fmt.Errorf("matchertest: a stopped search gave the match %s, which its guard refuses", got)
	}
	if n := calls.Load(); n > 800 {
		return fmt.Errorf("matchertest: a search made %d guard calls after Stopped reported true", n)
	}
	g.stopped.Store(false)
	g.remove(first)
	if got, want := g.offer(g.add("C 0")), "0: 79 2 82"; got != want {
		return fmt.Errorf("matchertest: after a stopped search: got %q, want %q", got, want)
	}
	return nil
}
