package main

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/joinery/joinery/internal/bench/savina"
	"github.com/joinery/joinery/internal/bench/workload"
)

var sections = map[string]func(*table, *results){
	"machine": machine, "headline": headline, "select": againstSelect, "next": next, "latency": latency,
	"waiting": waiting, "channels": channels, "patterns": patterns, "memory": memory, "paper": paper,
	"indexed": indexed, "techniques": techniques, "actors": actors, "idle": idle, "jetstream": jetstream,
}

func machine(t *table, r *results) {
	c := r.config
	fmt.Fprintf(t, "Measured with %s on %s/%s, on %s cores (%s).\n", c["go"], c["goos"], c["goarch"], c["cores"], strings.TrimSpace(c["cpu"]))
}

type choice struct{ id, label string }

var (
	joins = []choice{{"Keyed", "Keyed join"}, {"Timeout", "Keyed join with timeouts"}, {"OneSlot", "One-slot patterns"}}
	feeds = []choice{{"backlog", "backlog"}, {"live", "live"}, {"unbuffered", "unbuffered"}}
)

func (r *results) pair(join, feed string) (loop, selector sample) {
	return r.time("%s/feed=%s/impl=select", join, feed), r.time("%s/feed=%s/impl=join", join, feed)
}

func headline(t *table, r *results) {
	t.row("Time, against a hand-written loop", "Ratio")
	for _, h := range [][3]string{
		{"Three-way keyed join, live producers", "Keyed", "live"},
		{"The same with a timeout on each value", "Timeout", "live"},
		{"Three-way keyed join, unbuffered channels", "Keyed", "unbuffered"},
	} {
		loop, selector := r.pair(h[1], h[2])
		t.row(h[0], number(selector.over(loop)))
	}
	const many = "Channels/channels=1000/busy=all/impl="
	t.row("1,000 busy channels, against `reflect.Select`", "1/"+whole(r.time(many+"reflect").over(r.time(many+"join"))))
}

func againstSelect(t *table, r *results) {
	t.row("Time for a match", "Loop", "`join.Select`", "Ratio", "Target", "Allocations")
	for _, j := range joins {
		for i, f := range feeds {
			loop, selector := r.pair(j.id, f.id)
			ratio, target := selector.over(loop), []float64{0.5, 1, 1.4}[i]
			if j.id == "Timeout" {
				target = 0.5
			}
			allocations := r.get("allocs/op", "%s/feed=%s/impl=join", j.id, f.id).median()
			t.row(j.label+", "+f.label, loop.duration(), selector.duration(), number(ratio), atMost(ratio, target), whole(allocations))
		}
	}
}

func next(t *table, r *results) {
	t.row("With a backlog", "`Run`", "Loop of `Next`", "Ratio", "Target")
	for _, j := range []choice{joins[0], joins[2]} {
		run, loop := r.time("%s/feed=backlog/impl=join", j.id), r.time("%s/feed=backlog/impl=next", j.id)
		t.row(j.label, run.duration(), loop.duration(), number(loop.over(run)), atMost(loop.over(run), 1.25))
	}
}

func latency(t *table, r *results) {
	t.row("Latency of a round", "Loop", "`join.Select`", "Ratio", "Target")
	for _, q := range []choice{{"p50-ns", "Median"}, {"p99-ns", "99th percentile"}} {
		loop, selector, target := r.get(q.id, "Latency/impl=select"), r.get(q.id, "Latency/impl=join"), ""
		if q.id == "p50-ns" {
			target = atMost(selector.over(loop), 2.5)
		}
		t.row(q.label, loop.duration(), selector.duration(), number(selector.over(loop)), target)
	}
}

var keyCounts = []float64{1e3, 1e4, 1e5, 1e6}

func waiting(t *table, r *results) {
	at := func(keys float64, impl string) sample { return r.time("Waiting/keys=%.0f/impl=%s", keys, impl) }
	t.row("Keys waiting", "Loop", "`join.Select`", "One map look-up", "Target")
	for _, n := range keyCounts {
		t.row(whole(n), at(n, "select").duration(), at(n, "join").duration(), at(n, "map").duration(), "")
	}
	growth := func(from, to, target float64) {
		of := func(impl string) float64 { return at(to, impl).over(at(from, impl)) }
		t.row("Growth from "+whole(from)+" to "+whole(to), number(of("select")), number(of("join")), number(of("map")), atMost(of("join"), target))
	}
	growth(1e4, 1e5, 2.5)
	growth(1e3, 1e6, math.Round(10*at(1e6, "map").over(at(1e3, "map")))/10)
}

func channels(t *table, r *results) {
	t.row("Time for a value", "`reflect.Select`", "`chanset`", "`join.Select`", "Times as fast", "Target")
	for i, c := range []choice{
		{"1000/busy=all", "1,000 channels with a backlog"},
		{"1000/busy=one", "One with a backlog among 1,000"},
		{"1000/busy=unbuffered", "One unbuffered sender among 1,000"},
	} {
		at := func(impl string) sample { return r.time("Channels/channels=%s/impl=%s", c.id, impl) }
		gain, target := at("reflect").over(at("join")), ""
		if i == 0 {
			target = atLeast(gain, 20)
		}
		t.row(c.label, at("reflect").duration(), at("chanset").duration(), at("join").duration(), number(gain), target)
	}
}

func patterns(t *table, r *results) {
	few := r.time("Patterns/patterns=5")
	t.row("Patterns on one source", "Time for a value", "Ratio", "Target")
	t.row("5", few.duration(), "", "")
	apart, shared := r.time("Patterns/patterns=200"), r.time("Patterns/patterns=200shared")
	t.row("200 over 50 types, the others on types that do not arrive", apart.duration(), number(apart.over(few)), atMost(apart.over(few), 2))
	t.row("200 over 50 types, each type in several", shared.duration(), number(shared.over(few)), atMost(shared.over(few), 2))
}

func memory(t *table, r *results) {
	t.row("Live heap", "Bytes", "Target")
	for _, c := range []choice{
		{"low-B", "Over 50 million values, lowest sample"}, {"high-B", "Over 50 million values, highest sample"},
		{"burst-B", "With a burst of a million waiting"}, {"after-B", "After the burst has matched"},
	} {
		t.row(c.label, whole(r.get(c.id, "Soak").median()), "")
	}
	for _, c := range []choice{{"false", "For a waiting keyed value, beyond its own size"}, {"true", "The same under `Expire`"}} {
		extra := r.get("extra-B/value", "Footprint/expire=%s", c.id).median()
		t.row(c.label, whole(extra), atMost(extra, 64))
	}
}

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
	t.row("`Indexed`", "Times as fast", "Target")
	lead := func(label string, target float64, of func(matcher string) sample) {
		best := math.Inf(1)
		for _, m := range workload.Matchers[1:] {
			best = min(best, of(m.Name).over(of("Indexed")))
		}
		t.row(label+", against the best other", number(best), atLeast(best, target))
	}
	lead("With `By`, size 5, payloads that cannot match", 1000, func(m string) sample { return r.time(hopeless, "By", m) })
	lead("With `Where`, smart house at noise 24", 10, func(m string) sample { return r.time(house, "Where", 10, m) })
	lead("The same over 100 matches", 100, func(m string) sample { return r.time(house, "Where", 100, m) })

	logs, worst, n, faster, slower := 0.0, math.NaN(), 0, 0, 0
	for _, name := range slices.Sorted(maps.Keys(r.values)) {
		work, ok := strings.CutSuffix(name, "/matcher=WhileLazy")
		if !ok || strings.Contains(name, "guard=By") || strings.Contains(name, "guard=Where") {
			continue
		}
		lazy, ours := r.time("%s", name), r.time("%s/matcher=Indexed", work)
		gain := lazy.over(ours)
		if logs, n = logs+math.Log(gain), n+1; n == 1 || gain < worst {
			worst = gain
		}
		if lazy.differs(ours) && gain > 1 {
			faster++
		} else if lazy.differs(ours) {
			slower++
		}
	}
	t.row(fmt.Sprintf("With no `By` or `Where`, against `WhileLazy`: geometric mean of %d workloads", n), number(math.Exp(logs/float64(n))), "")
	t.row(fmt.Sprintf("The worst of them; %d are faster and %d slower with significance", faster, slower), number(worst), atLeast(worst, 1))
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

func actors(t *table, r *results) {
	t.row("Time for an operation", "Channels", "Simple actor", "Join actor", "Natural join", "Proto.Actor", "Join / simple", "Target", "Proto.Actor / join", "Target")
	for i, p := range savina.Programs {
		at := func(impl string) sample { return r.time("Savina/program=%s/impl=%s", p.Name, impl) }
		var natural, proto sample
		ours, target := at("join"), ""
		if p.Natural != nil {
			natural = at("natural")
		}
		if i < 5 {
			proto = at("protoactor")
			target = atLeast(proto.over(ours), []float64{4, 1, 1, 1, 1}[i])
		}
		cost := ours.overEach(at("simple"))
		t.row(p.Name, at("channels").duration(), at("simple").duration(), ours.duration(), natural.duration(), proto.duration(),
			number(cost), atMost(cost, 1.25), number(proto.over(ours)), target)
	}
}

func idle(t *table, r *results) {
	const game = "Savina/program=PingPong/impl="
	size, cost := r.get("B/actor", "Idle").median(), r.time(game+"join").over(r.time(game+"channels"))
	t.row("A join actor", "Measured", "Target")
	t.row("Ping-pong, relative to bare channels", number(cost), atMost(cost, 3))
	t.row("Bytes of heap and stack when idle, among 100,000", whole(size), atMost(size, 8192))
}

func jetstream(t *table, r *results) {
	rate := func(id string) sample { return r.get("matches/s", "Consume/impl=%s", id) }
	t.row("Reading a backlog", "Matches a second", "Ratio", "Target")
	for _, c := range []choice{
		{"raw/partitions=1", "One consumer, not decoding"}, {"plain/partitions=1", "One consumer, decoding"},
		{"join/partitions=1", "`natsjoin`, 1 partition"}, {"join/partitions=8", "`natsjoin`, 8 partitions"},
		{"publish/partitions=8", "The same, storing a result for each match"},
	} {
		ratio, target := rate(c.id).over(rate("plain/partitions=1")), ""
		if strings.HasPrefix(c.id, "join") {
			target = atLeast(ratio, 0.5)
		}
		t.row(c.label, whole(rate(c.id).median()), number(ratio), target)
	}
}
