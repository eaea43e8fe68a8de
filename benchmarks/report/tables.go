package main

import (
	"fmt"
	"strings"

	"github.com/joinery/joinery/internal/bench/savina"
)

var sections = map[string]func(*table, *results){
	"machine": machine, "headline": headline, "select": againstSelect, "timers": timers, "shapes": otherJoins, "calls": calls,
	"rules": rules, "next": next, "latency": latency, "waiting": waiting, "growth": growth, "sizes": sizes, "channels": channels,
	"patterns": patterns, "memory": memory, "paper": paper, "indexed": indexed, "techniques": techniques,
	"actors": actors, "idle": idle, "jetstream": jetstream, "takeover": takeover,
	"concurrent": concurrent, "byKey": byKey,
}

func machine(t *table, r *results) {
	c := r.config
	fmt.Fprintf(t, "Measured with %s on %s/%s, on %s cores (%s).\n", c["go"], c["goos"], c["goarch"], c["cores"], strings.TrimSpace(c["cpu"]))
}

type choice struct{ id, label string }

var (
	joins = []choice{{"Keyed", "Keyed join"}, {"Timeout", "With timeouts"}, {"OneSlot", "One-slot patterns"}, {"Watched", "Under `Watch`"}}
	feeds = []choice{{"backlog", "backlog"}, {"live", "capacity 1,024"}, {"narrow", "capacity 16"}, {"unbuffered", "unbuffered"}}
)

// A contest has the times of one workload, by contender.
type contest func(impl string) sample

func (r *results) contest(name string) contest {
	return func(impl string) sample { return r.time("%s/impl=%s", name, impl) }
}

// loops starts a table of contests.
func (t *table) loops(heading string) {
	t.row(heading, "Plain loop", "Tuned loop", "Joinery", "÷ plain", "÷ tuned")
}

func (t *table) contest(label string, of contest) {
	plain, tuned, ours := of("select"), of("tuned"), of("join")
	t.row(label, plain.duration(), tuned.duration(), ours.duration(), number(ours.overEach(plain)), number(ours.overEach(tuned)))
}

func headline(t *table, r *results) {
	t.row("Time, where a plain `select` loop takes 1", "`join.Select`", "A tuned loop")
	for _, c := range []choice{
		{"Shapes/shape=readme", "The join above, with a backlog"},
		{"Keyed/feed=live", "Three-way keyed join, channels of 1,024"},
		{"Keyed/feed=narrow", "The same, channels of 16"},
		{"Keyed/feed=unbuffered", "The same, unbuffered"},
	} {
		of := r.contest(c.id)
		t.row(c.label, number(of("join").overEach(of("select"))), number(of("tuned").overEach(of("select"))))
	}
}

func againstSelect(t *table, r *results) {
	t.loops("Time for a match")
	for _, j := range joins {
		for _, f := range feeds {
			t.contest(j.label+", "+f.label, r.contest(j.id+"/feed="+f.id))
		}
	}
}

func timers(t *table, r *results) {
	t.row("With timeouts", "Loop with a timer for each entry", "Joinery", "Ratio")
	for _, f := range feeds {
		of := r.contest("Timeout/feed=" + f.id)
		t.row(f.label, of("timers").duration(), of("join").duration(), number(of("join").overEach(of("timers"))))
	}
}

func otherJoins(t *table, r *results) {
	t.loops("Other joins, with a backlog")
	for _, c := range []choice{
		{"strings", "String keys"}, {"guard", "A guard beside the keys"}, {"readme", "The README's join, with `Expire`"}, {"as", "One channel split by `As`"},
	} {
		t.contest(c.label, r.contest("Shapes/shape="+c.id))
	}
}

func calls(t *table, r *results) {
	t.row("One call, with its cases built each time", "`select`", "`join.Select`", "Ratio", "Allocations")
	for _, c := range []choice{{"one", "Two one-slot patterns, one value"}, {"fresh", "Two new channels joined once, under a timeout"}} {
		of := r.contest("Short/call=" + c.id)
		t.row(c.label, of("select").duration(), of("join").duration(), number(of("join").overEach(of("select"))),
			whole(r.get("allocs/op", "Short/call=%s/impl=join", c.id).median()))
	}
}

func rules(t *table, r *results) {
	t.loops("Time for")
	for _, c := range []choice{
		{"Rules/shape=lookup", "`Keep`: a look-up among 1,000 rows"},
		{"Rules/shape=gather", "`Gather`: eight lines and their end"},
		{"Rules/shape=priority", "`Priority`: a job among 10,000"},
		{"Unbounded/feed=live", "`SendTo`: a value, capacity 1,024"},
		{"Unbounded/feed=unbuffered", "`SendTo`: a value, unbuffered"},
		{"Merge/feed=live", "`Merge` and `SendTo`: a value, capacity 1,024"},
		{"Merge/feed=slow", "The same with an unbuffered output, so most merge"},
		{"Merge/feed=unbuffered", "The same, both unbuffered"},
		{"Batch", "`Batch`: a group of 100, capacity 1,024"},
	} {
		t.contest(c.label, r.contest(c.id))
	}
	of := r.contest("Batch")
	fmt.Fprintf(t, "\n`rill.Batch` v0.9.0 takes %s for such a group, so `Batch` takes %s of its time. Its allocations for a group: %s.\n",
		of("rill").duration(), number(of("join").overEach(of("rill"))), whole(r.get("allocs/op", "Batch/impl=join").median()))
}

func next(t *table, r *results) {
	t.row("With a backlog", "`Run`", "Loop of `Next`", "Ratio")
	for _, j := range []choice{joins[0], joins[2]} {
		of := r.contest(j.id + "/feed=backlog")
		t.row(j.label, of("join").duration(), of("next").duration(), number(of("next").overEach(of("join"))))
	}
}

func latency(t *table, r *results) {
	t.loops("Latency of a round")
	for _, q := range []choice{{"p50-ns", "Median"}, {"p99-ns", "99th percentile"}} {
		t.contest(q.label, func(impl string) sample { return r.get(q.id, "Latency/impl=%s", impl) })
	}
}

var keyCounts = []float64{1e3, 1e4, 2e5, 1e6}

func waiting(t *table, r *results) {
	t.loops("Keys waiting")
	for _, n := range keyCounts {
		t.contest(whole(n), r.contest(fmt.Sprintf("Waiting/keys=%.0f", n)))
	}
}

func growth(t *table, r *results) {
	t.row("An operation, beside what it does not use", "Time", "With ten times as many", "Ratio")
	t.growth(r, []choice{
		{"token", "Two keyed slots and a token; 1,000 unmatched a side"}, {"tokenGuard", "The same with a guard"},
		{"twoKeys", "Two keys on each view; 2,000 share both"}, {"evict", "A keyed match under `Evict`; 50,000 wait"},
		{"drain", "`Drain` of every second value of 40,000"}, {"drainIndexed", "The same under `Using(Indexed)`"},
		{"lock", "Two `Select`s in turn; 5,000 acquirers wait"}, {"len", "`Len` of an `As` view; 5,000 of another type"},
		{"expireRules", "A match beside 200 `Expire` rules"}, {"stamps", "The same with a `Stamp` on each"},
		{"restart", "One of 1,000 restarts"}, {"batch", "Keyed `Batch`; 10,000 wait"},
		{"group", "Keyed `Group` with every bound; 10,000 wait"}, {"shuffled", "`Group` of one key, its stamps shuffled; 10,000 wait"},
		{"expireAt", "`ExpireAt`; 10,000 wait"},
		{"lookup", "`Keep`; 10,000 rows"}, {"gather", "Keyed `Gather`; 10,000 wait"}, {"priority", "`Priority`; 10,000 wait"},
		{"concurrent", "`Concurrent`; 10,000 are held"}, {"byKey", "`ConcurrentByKey`; 10,000 are held"},
		{"heldGroups", "The same on a `Group`"}, {"merge", "`Merge` and `SendTo`; 10,000 wait"},
	})
}

func sizes(t *table, r *results) {
	t.row("A value, in a selector with", "n = 100", "n = 1,000", "Ratio")
	t.growth(r, []choice{
		{"twoTimes", "Two `Times` of n on one source"}, {"twoTimesGuard", "The same with a guard"},
		{"twoTimesWhere", "The same with a filter on one"}, {"allSame", "`All` of one source n times"},
		{"allKeyed", "A keyed `All` of n sources"}, {"allGuard", "The same with a guard"}, {"allExpire", "The same with `Expire` on each"},
		{"singles", "n one-slot patterns"}, {"hub", "n joins that share a source"}, {"hubKeyed", "The same with keys"},
		{"gathers", "n joins that `Gather` one view"},
		{"flushes", "n sources with a `Batch` of duration 0"}, {"lastGroups", "n groups that go at the end of input"},
		{"sends", "n `SendTo` on one source"}, {"evicts", "n `Evict` on one source"},
	})
}

func (t *table) growth(r *results, cases []choice) {
	for _, c := range cases {
		small, large := r.time("Growth/case=%s/scale=1", c.id), r.time("Growth/case=%s/scale=10", c.id)
		t.row(c.label, small.duration(), large.duration(), number(large.overEach(small)))
	}
}

func channels(t *table, r *results) {
	t.row("Time for a value", "`reflect.Select`", "`chanset`", "`join.Select`")
	for _, c := range []choice{
		{"1000/busy=all", "1,000 channels with a backlog"},
		{"1000/busy=one", "One with a backlog among 1,000"},
		{"1000/busy=unbuffered", "One unbuffered sender among 1,000"},
	} {
		of := r.contest("Channels/channels=" + c.id)
		t.row(c.label, of("reflect").duration(), of("chanset").duration(), of("join").duration())
	}
}

func patterns(t *table, r *results) {
	t.row("Patterns on one source", "Time for a value", "Ratio")
	for _, c := range []choice{
		{"5", "5"}, {"200", "200 over 50 types, the others on types that do not arrive"}, {"200shared", "200 over 50 types, each type in several"},
	} {
		s := r.time("Patterns/patterns=%s", c.id)
		t.row(c.label, s.duration(), number(s.overEach(r.time("Patterns/patterns=5"))))
	}
}

func memory(t *table, r *results) {
	t.row("Live heap", "Bytes")
	for _, c := range []choice{
		{"low-B", "Over 50 million values, lowest sample"}, {"high-B", "Over 50 million values, highest sample"},
		{"burst-B", "With a burst of a million waiting"}, {"after-B", "After the burst has matched"},
	} {
		t.row(c.label, whole(r.get(c.id, "Soak").median()))
	}
	for _, c := range []choice{{"false", "For a waiting keyed value, beyond its own size"}, {"true", "The same under `Expire` on a filtered view"}} {
		t.row(c.label, whole(r.get("extra-B/value", "Footprint/expire=%s", c.id).median()))
	}
}

func actors(t *table, r *results) {
	t.row("Time for an operation", "Channels", "Simple actor", "Join actor", "Natural join", "Proto.Actor", "Join ÷ simple")
	for i, p := range savina.Programs {
		of := r.contest("Savina/program=" + p.Name)
		var natural, proto sample
		if p.Natural != nil {
			natural = of("natural")
		}
		if i < 5 {
			proto = of("protoactor")
		}
		t.row(p.Name, of("channels").duration(), of("simple").duration(), of("join").duration(), natural.duration(), proto.duration(),
			number(of("join").overEach(of("simple"))))
	}
}

func idle(t *table, r *results) {
	fmt.Fprintf(t, "An idle join actor takes %s bytes of heap and stack, among 100,000.\n", whole(r.get("B/actor", "Idle").median()))
}

func jetstream(t *table, r *results) {
	rate := func(id string) sample { return r.get("matches/s", "Consume/impl=%s", id) }
	t.row("Reading a backlog", "Matches a second", "Ratio")
	for _, c := range []choice{
		{"raw/partitions=1", "One consumer, not decoding"}, {"plain/partitions=1", "One consumer, decoding"},
		{"join/partitions=1", "`natsjoin`, 1 partition"}, {"join/partitions=8", "`natsjoin`, 8 partitions"},
		{"publish/partitions=8", "The same, storing a result for each match"},
	} {
		t.row(c.label, whole(rate(c.id).median()), number(rate(c.id).over(rate("plain/partitions=1"))))
	}
}

func takeover(t *table, r *results) {
	t.row("Events waiting", "First reading, for each", "Taking over, for each", "Ratio")
	for _, n := range []float64{1e5, 1e6} {
		read, take := r.get("read-ns/event", "Takeover/waiting=%.0f", n), r.get("take-ns/event", "Takeover/waiting=%.0f", n)
		t.row(whole(n), read.duration(), take.duration(), number(take.overEach(read)))
	}
}
