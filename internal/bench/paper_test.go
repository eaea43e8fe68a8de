package bench_test

// The suite of the JoinActors paper, on every matcher.

import (
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/joinery/joinery/internal/bench/workload"
	"github.com/joinery/joinery/matchers"
)

// onMatchers runs a workload of the paper on each matcher but those that would
// take minutes. An operation is a whole run, from the first Put, New included.
func onMatchers(b *testing.B, name string, want int, build func() workload.Run, tooSlow ...string) {
	run := sync.OnceValue(build)
	// Whichever goes first is slowed by the heap of the workload before.
	first := rand.IntN(len(workload.Matchers))
	for _, m := range slices.Concat(workload.Matchers[first:], workload.Matchers[:first]) {
		if slices.Contains(tooSlow, m.Name) {
			continue
		}
		b.Run(name+"/matcher="+m.Name, func(b *testing.B) {
			run := run()
			debug.FreeOSMemory()
			for start := time.Now(); time.Since(start) < 10*time.Millisecond; { // warms up
				_, _ = run(matchers.Indexed)
			}
			b.ReportAllocs()
			for b.Loop() {
				if got, err := run(m.Factory); err != nil || got != want {
					b.Fatalf("got %d matches, want %d: %v", got, want, err)
				}
			}
			b.ReportMetric(float64(want*b.N)/b.Elapsed().Seconds(), "matches/s")
		})
	}
}

var allButIndexed = []string{"BruteForce", "StatefulTree", "WhileLazy", "LazyParallel", "FilteringParallel"}

func BenchmarkSynthetic(b *testing.B) {
	for _, guard := range []string{"none", "When", "By"} {
		for _, noise := range []string{"none", "type", "payload"} {
			for size := 1; size <= 5 && (guard != "none" || noise != "payload"); size++ {
				run := func(matches int, tooSlow ...string) {
					onMatchers(b, fmt.Sprintf("guard=%s/noise=%s/matches=%d/size=%d", guard, noise, matches, size), matches,
						func() workload.Run { return workload.Synthetic(size, guard, noise, matches) }, tooSlow...)
				}
				switch run(10); {
				case noise != "payload" || size == 1:
					run(1000)
				case size == 2:
					run(100, "BruteForce")
				case guard == "By":
					run(1000, allButIndexed...)
				}
			}
		}
	}
}

func BenchmarkSurplus(b *testing.B) {
	onMatchers(b, "matches=100", 100, func() workload.Run { return workload.Surplus(100) })
}

func BenchmarkSmartHouse(b *testing.B) {
	run := func(guard string, noise, matches int, tooSlow ...string) {
		onMatchers(b, fmt.Sprintf("guard=%s/matches=%d/noise=%d", guard, matches, noise), matches,
			func() workload.Run { return workload.SmartHouse(guard, noise, matches) }, tooSlow...)
	}
	for noise := 0; noise <= 24; noise += 4 {
		run("Where", noise, 10)
		run("When", noise, 10)
		// The guard calls grow with the cube of all the noise in a run.
		run("Slow", noise, 2, "BruteForce")
	}
	run("Slow", 0, 10)
	run("Slow", 4, 10)
	run("Where", 0, 100)
	run("When", 0, 100)
	run("Where", 24, 100)
}

func BenchmarkBoundedBuffer(b *testing.B) {
	for _, items := range []int{5, 1000} { // for each producer: 10 matches, and a long run
		for producers := 1; producers <= 10; producers++ {
			onMatchers(b, fmt.Sprintf("items=%d/producers=%d", items, producers), 2*items*producers,
				func() workload.Run { return workload.BoundedBuffer(producers, items) })
		}
	}
}
