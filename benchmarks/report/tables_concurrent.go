package main

import "slices"

var pools = []choice{{"errgroup", "`errgroup` with `SetLimit`"}, {"conc", "`conc` pool"}, {"rill", "`rill.ForEach`"}}

func concurrent(t *table, r *results) {
	t.row("Eight at once, in any order", "Time for a job", "`Concurrent` ÷ this")
	of := r.contest("Concurrent/order=none")
	for _, c := range slices.Concat(pools, []choice{{"join", "`Concurrent(8)`"}}) {
		t.row(c.label, of(c.id).duration(), number(of("join").overEach(of(c.id))))
	}
}

func byKey(t *table, r *results) {
	t.row("Eight at once, one for each key", "Time for a job", "`ConcurrentByKey` ÷ this", "Beside a busy key, median wait", "99th percentile")
	of := r.contest("Concurrent/order=key")
	for _, c := range slices.Concat(pools, []choice{
		{"hash", "By hash, unbuffered"}, {"hashBuffered", "By hash, capacity 1,024"},
		{"queues", "A queue for each key"}, {"join", "`ConcurrentByKey(8)`"},
	}) {
		wait := func(unit string) string { return r.get(unit, "BusyKey/impl=%s", c.id).duration() }
		t.row(c.label, of(c.id).duration(), number(of("join").overEach(of(c.id))), wait("p50-ns"), wait("p99-ns"))
	}
}
