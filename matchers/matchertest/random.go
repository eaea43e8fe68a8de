package matchertest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/joinery/joinery/matchers"
)

// mostWaiting keeps random cases within reach of the exponential matchers.
const mostWaiting = 14

func pick[T any](r *rand.Rand, from ...T) T { return from[r.IntN(len(from))] }

// randomScript makes up patterns and arrivals, and records what BruteForce does.
func randomScript(r *rand.Rand) string {
	types := []string{"A", "B", "C", "D"}[:1+r.IntN(4)]
	var patterns, lines []string
	for range 1 + r.IntN(3) {
		patterns = append(patterns, randomPattern(r, types))
		lines = append(lines, "pattern "+patterns[len(patterns)-1])
	}
	g := newGame(patterns)
	g.matcher = matchers.BruteForce(g.spec)

	keys := 1 + r.IntN(4)
	for range 50 {
		waiting := slices.DeleteFunc(slices.Clone(g.values), func(v *value) bool { return v.gone })
		command := fmt.Sprintf("offer %s %d k=%d m=%d", pick(r, types...), r.IntN(10), r.IntN(keys), r.IntN(keys))
		if len(waiting) >= mostWaiting || len(waiting) > 0 && r.IntN(15) == 0 {
			command = fmt.Sprint("remove ", pick(r, waiting...).Handle)
		}
		outcome := g.step(command)
		// As under a Discard rule: drop one of the match, and search again.
		for outcome != "" && len(g.match) > 1 && r.IntN(6) == 0 {
			drop := fmt.Sprint("remove ", slices.Min(g.match))
			lines = append(lines, command+" => "+outcome+" keep", drop)
			g.step(drop)
			command = "again"
			outcome = g.step(command)
		}
		if outcome != "" {
			command += " => " + outcome
			g.consume()
		}
		lines = append(lines, command)
	}
	return strings.Join(lines, "\n")
}

func randomPattern(r *rand.Rand, types []string) string {
	keys := pick(r, []string{""}, []string{"/k"}, []string{"/k", "/k", ""}, []string{"/k", "/m", "/km", "/mk"})
	var slots []string
	for size := pick(r, 1, 2, 2, 3, 3, 3, 4, 4, 5); size > 0; {
		count := min(size, pick(r, 1, 1, 1, 1, 2, 3))
		size -= count
		slots = append(slots, fmt.Sprintf("%d*%s%s%s", count, pick(r, types...),
			pick(r, "", "", "", "", "[even]", "[odd]", "[<6]", "[>2]"), pick(r, keys...)))
	}
	return strings.Join(slots, " & ") + pick(r, "", "", "", " when sum%3", " when sum%7", " when descending")
}
