package main

// The tables about the matchers.

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/joinery/joinery/internal/bench/workload"
)

const (
	hopeless = "Synthetic/guard=%s/noise=payload/matches=10/size=5/matcher=%s"
	house    = "SmartHouse/guard=%s/matches=%d/noise=24/matcher=%s"
)

func paper(t *table, r *results) {
	heading := []string{"Matches a second"}
	for _, m := range workload.Matchers {
		heading = append(heading, m.Name)
	}
	t.row(heading...)
	for _, w := range []choice{
		{"Synthetic/guard=none/noise=none/matches=1000/size=5", "Size 5, no guard, 1,000 matches"},
		{"Synthetic/guard=When/noise=none/matches=1000/size=5", "Size 5, `When`, 1,000 matches"},
		{"Synthetic/guard=When/noise=type/matches=1000/size=5", "The same with noise of another type"},
		{"Synthetic/guard=When/noise=payload/matches=10/size=5", "Size 5, `When`, payloads that cannot match"},
		{"Synthetic/guard=By/noise=payload/matches=10/size=5", "The same with `By`"},
		{"SmartHouse/guard=Where/matches=10/noise=24", "Smart house, noise 24"},
		{"SmartHouse/guard=Where/matches=100/noise=24", "The same over 100 matches"},
		{"SmartHouse/guard=Slow/matches=2/noise=24", "The same with one guard of 100 µs, 2 matches"},
		{"BoundedBuffer/items=1000/producers=10", "Bounded buffer, 10 producers"},
	} {
		cells := []string{w.label}
		for _, m := range workload.Matchers {
			cells = append(cells, number(sample(r.values[w.id+"/matcher="+m.Name]["matches/s"]).median()))
		}
		t.row(cells...)
	}
}

func indexed(t *table, r *results) {
	t.row("`Indexed`", "Times as fast")
	lead := func(label string, of func(matcher string) sample) {
		best := math.Inf(1)
		for _, m := range workload.Matchers[1:] {
			best = min(best, of(m.Name).over(of("Indexed")))
		}
		t.row(label+", against the best other", number(best))
	}
	lead("With `By`, size 5, payloads that cannot match", func(m string) sample { return r.time(hopeless, "By", m) })
	lead("With `Where`, smart house at noise 24", func(m string) sample { return r.time(house, "Where", 10, m) })
	lead("The same over 100 matches", func(m string) sample { return r.time(house, "Where", 100, m) })

	logs, worst, n, faster, slower := 0.0, math.NaN(), 0, 0, 0
	for _, name := range slices.Sorted(maps.Keys(r.values)) {
		work, ok := strings.CutSuffix(name, "/matcher=WhileLazy")
		if !ok || strings.Contains(name, "guard=By") || strings.Contains(name, "guard=Where") {
			continue
		}
		lazy, ours := r.time("%s", name), r.time("%s/matcher=Indexed", work)
		gain := lazy.over(ours)
		logs += math.Log(gain)
		n++
		if n == 1 || gain < worst {
			worst = gain
		}
		if lazy.differs(ours) && gain > 1 {
			faster++
		} else if lazy.differs(ours) {
			slower++
		}
	}
	t.row(fmt.Sprintf("With no `By` or `Where`, against `WhileLazy`: geometric mean of %d workloads", n), number(math.Exp(logs/float64(n))))
	t.row(fmt.Sprintf("The worst of them; %d are faster and %d slower with significance", faster, slower), number(worst))
}

func techniques(t *table, r *results) {
	t.row("Technique, and the workload", "Without", "With", "Times as fast")
	row := func(label string, without, with sample) {
		t.row(label, without.duration(), with.duration(), number(without.over(with)))
	}
	const surplus, three = "Surplus/matches=100/matcher=", "Channels/channels=3/busy=all/impl="
	row("**Filters**: `When` to `Where`; smart house at noise 24", r.time(house, "When", 10, "Indexed"), r.time(house, "Where", 10, "Indexed"))
	row("**Key index**: `When` to `By`; size 5, payloads that cannot match", r.time(hopeless, "When", "Indexed"), r.time(hopeless, "By", "Indexed"))
	row("**Lazy order** in a tree: `StatefulTree` to `WhileLazy`; 100 matches, each one of many", r.time(surplus+"StatefulTree"), r.time(surplus+"WhileLazy"))
	row("**Lazy order** with no tree: `BruteForce` to `Indexed`; the same", r.time(surplus+"BruteForce"), r.time(surplus+"Indexed"))
	row("**Typed polling**: `reflect.Select` to `chanset`; a value from three channels", r.time(three+"reflect"), r.time(three+"chanset"))
	row("**Parallel search**: `WhileLazy` to `LazyParallel`; a guard of 100 µs", r.time(house, "Slow", 2, "WhileLazy"), r.time(house, "Slow", 2, "LazyParallel"))
}
