package join_test

// The cases of a race, and what their handlers check.

import (
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/joinery/joinery/join"
)

// A racer is a value of a race. The ids of one source and inlet rise in the order of arrival.
type racer struct {
	id, source, key int
	inlet           int
	born            time.Time
	absorbed        *[2]racer // the two that Merge has made it of
}

// The ways by which a racer reaches its source.
const (
	viaChannel = iota
	viaPut
	viaHandler // in no order
)

func (v racer) keyOf() int { return v.key }

func (v racer) absorb(arrival racer) racer {
	v.absorbed = &[2]racer{v, arrival}
	return v
}

// A raceCase is a pattern or a group rule.
type raceCase struct {
	name     string
	n        int // 0 unless it is concurrent
	byKey    bool
	consumes []int // sources, through its slots
	accepts  []int // likewise, with those that it keeps
	inOrder  bool  // it takes the oldest value that it can
	isGroup  bool

	running atomic.Int64
	keys    []raceKey
}

// A raceKey has plain fields, for the race detector to check that each handler sees what the last wrote.
type raceKey struct {
	busy atomic.Int64
	last [raceSources][viaHandler]int
}

// raceRules is what the checks must know of the rules of a source.
type raceRules struct {
	merges, prioritized, limited, grouped, joined bool
}

func (r *race) oneIn(n int) bool { return r.IntN(n) == 0 }

func (r *race) view(source int) join.Source[racer] {
	s := r.sources[source]
	if r.oneIn(3) {
		rest := r.IntN(5)
		s = s.Where(func(v racer) bool { r.mayPanic(); return v.id%5 != rest })
	}
	return s
}

func (r *race) keyed(source int) join.Source[racer] { return join.By(r.view(source), racer.keyOf) }

func (r *race) addCase(c *raceCase, made join.Case) {
	c.name, c.keys = fmt.Sprint("case ", len(r.drawn)), make([]raceKey, r.keys)
	if c.accepts == nil {
		c.accepts = c.consumes
	}
	switch n := 1 + r.IntN(6); {
	case len(r.drawn) > 0 && r.oneIn(4):
	case r.oneIn(3):
		c.n, made = n, made.Concurrent(n)
	default:
		c.n, c.byKey, made = n, true, made.ConcurrentByKey(n)
	}
	r.drawn, r.cases = append(r.drawn, c), append(r.cases, made.Named(c.name))
	r.Logf("%s: n %d, by key %v, consumes %v of %v, group %v", c.name, c.n, c.byKey, c.consumes, c.accepts, c.isGroup)
}

func (r *race) drawCase() {
	a := r.IntN(raceSources)
	b := (a + 1 + r.IntN(raceSources-1)) % raceSources
	c := &raceCase{consumes: []int{a}, inOrder: true}
	one := func(v racer) error { return r.handle(c, []racer{v}, nil) }
	two := func(v, w racer) error { return r.handle(c, []racer{v, w}, nil) }
	all := func(vs []racer) error { return r.handle(c, vs, nil) }
	shape := r.IntN(10)
	r.Log("shape ", shape)
	switch {
	case shape == 0, shape == 1:
		c.consumes = []int{a, b}
		r.rules[a].joined, r.rules[b].joined = true, true
		pair := join.On2(r.keyed(a), r.keyed(b))
		// A guard would make a burst take quadratic time.
		if shape == 1 && r.burst == 0 && !r.rules[a].merges && !r.rules[b].merges {
			c.inOrder = false
			pair = pair.When(func(v, w racer) bool { r.mayPanic(); return (v.id+w.id)%3 > 0 })
		}
		r.addCase(c, pair.Do(two))
	case shape == 2 && !r.rules[a].merges && !r.rules[a].prioritized:
		r.rules[a].joined = true
		r.addCase(c, join.On(join.Times(2, r.keyed(a))).Do(all))
	case shape == 3:
		c.accepts = []int{a, b}
		r.rules[a].joined, r.rules[b].joined = true, true
		r.addCase(c, join.On2(r.keyed(a), join.Keep(r.keyed(b))).Do(func(v, _ racer) error { return one(v) }))
	case shape == 4:
		r.addCase(c, join.On2(r.keyed(a), join.Gather(r.keyed(b))).Do(func(v racer, ws []racer) error { return r.handle(c, []racer{v}, ws) }))
	case shape == 5, shape == 6:
		c.isGroup, r.rules[a].grouped = true, true
		r.addCase(c, r.drawGroup(a, all))
	default:
		r.addCase(c, join.On(r.keyed(a)).Do(one))
	}
}

func (r *race) duration() time.Duration { return time.Duration(1+r.IntN(20)) * time.Millisecond }

func (r *race) drawGroup(source int, fn func([]racer) error) join.Case {
	s, g := r.keyed(source), join.Grouping[racer]{Count: 1 + r.IntN(8)}
	switch r.IntN(6) {
	case 0:
		return s.Batch(g.Count, 0, fn)
	case 1:
		return s.Debounce(g.Count, 0, fn)
	case 2:
		g.Wait = r.duration()
	case 3:
		g.Gap = r.duration()
	case 4:
		g.Window = r.duration()
	}
	if !r.rules[source].merges && r.oneIn(3) {
		g.Weight, g.Weigh = 6, func(v racer) int { return v.id % 4 }
	}
	return s.Group(g, fn)
}

func (r *race) drawCases() {
	r.stamped = r.oneIn(6)
	for i := range r.rules {
		// Merge would keep a burst from building up.
		r.rules[i].merges = r.oneIn(4) && (i > 0 || !r.stamped) && (r.burst == 0 || r.oneIn(3))
		r.rules[i].prioritized = !r.rules[i].merges && r.oneIn(5)
	}
	for range 1 + r.IntN(4) {
		r.drawCase()
	}
	for source := range r.sources {
		r.drawRules(source)
	}
	r.add("CatchUp", r.oneIn(4), join.CatchUp())
	r.add("Watch", r.oneIn(3), join.Watch(func(join.Event) {}))
	r.add("Using", r.burst == 0, choices()[r.IntN(len(choices()))].using)
}

func (r *race) add(what string, used bool, c join.Case) {
	if used {
		r.cases = append(r.cases, c)
		r.Log(what)
	}
}

func (r *race) drawRules(source int) {
	s, rules, left := r.sources[source], &r.rules[source], &r.left[source]
	keyed := join.By(s, racer.keyOf)
	hand := func(count *atomic.Int64) func(racer) error {
		return func(v racer) error {
			count.Add(1)
			r.leave(v)
			return r.serialEnding()
		}
	}
	seldom := 5
	if r.burst > 0 { // these too would keep it from building up
		seldom = 12
	}
	r.Log("source ", source)
	r.add("Merge", rules.merges, keyed.Merge(func(v, w racer) racer { r.mayPanic(); return v.absorb(w) }))
	r.add("Priority", rules.prioritized, keyed.Priority(func(v, w racer) int { return v.id%7 - w.id%7 }))
	r.add("Expire", r.oneIn(seldom), r.view(source).Expire(r.duration(), hand(&left.expired)))
	deadline := func(v racer) time.Time { return v.born.Add(time.Duration(v.id%30) * time.Millisecond) }
	r.add("ExpireAt", r.oneIn(2*seldom), r.view(source).ExpireAt(deadline, hand(&left.expired)))
	r.add("Evict", r.oneIn(2*seldom), s.Evict(1+r.IntN(30), hand(&left.evicted)))
	r.add("EvictPerKey", r.oneIn(2*seldom), keyed.EvictPerKey(1+r.IntN(5), hand(&left.evicted)))
	r.add("Otherwise", r.oneIn(3), s.Otherwise(hand(&left.refused)))
	r.add("Discard", r.oneIn(5), s.Discard(r.isGone))
	r.add("SendTo", r.oneIn(seldom), r.view(source).SendTo(r.out))
	r.add("Stamp", r.stamped && !rules.merges && (source == 0 || r.oneIn(2)), s.Stamp(func(v racer) time.Time { return v.born }))

	// Only the return of a handler makes the condition true again.
	most := int64(1 + r.IntN(4))
	r.add("While", r.oneIn(6), s.While(func() bool { return r.running.Load() < most }))
	rules.limited = r.oneIn(5)
	r.add("Limit", rules.limited, s.Limit(2+r.IntN(10)+r.burst*r.IntN(2)))
	r.add("Closed", true, s.Closed(func() error { r.checkClosed(source); return nil }))
}

// keepsOrder reports whether a case must get the values of one key and source in the order of their arrival.
// Another concurrent pattern may hold one of them, and let the next go.
func (r *race) keepsOrder(c *raceCase, source int) bool {
	mayHold := func(other *raceCase) bool {
		return other != c && other.n > 0 && !other.isGroup && slices.Contains(other.accepts, source)
	}
	passesOver := r.stamped && r.rules[source].joined // a partner whose time is up
	return c.inOrder && !passesOver && !r.rules[source].prioritized && !slices.ContainsFunc(r.drawn, mayHold)
}

// handle is the handler of a pattern or a group.
func (r *race) handle(c *raceCase, vs, gathered []racer) error {
	if c.byKey {
		defer r.enterKey(c, vs)()
	}
	for _, v := range slices.Concat(vs, gathered) {
		r.leave(v)
		if c.isGroup {
			r.left[v.source].batched.Add(1)
		} else {
			r.left[v.source].matched.Add(1)
		}
	}
	if c.n == 0 {
		r.mayPut(vs[0], join.Source[racer].PutNow)
		return r.serialEnding()
	}
	r.running.Add(1)
	defer r.running.Add(-1)
	assert.LessOrEqual(r, c.running.Add(1), int64(c.n), "handlers of %s at once", c.name)
	defer c.running.Add(-1)
	for _, v := range slices.Concat(vs, gathered) {
		r.consuming[v.source].Add(1)
		defer r.consuming[v.source].Add(-1)
	}
	r.dawdle(vs[0])
	r.mayPut(vs[0], join.Source[racer].Put)
	return r.concurrentEnding()
}

// enterKey checks that no other handler has the key, and returns the function that gives it up.
func (r *race) enterKey(c *raceCase, vs []racer) (exit func()) {
	key := &c.keys[vs[0].key]
	last := key.last
	assert.Equal(r, int64(1), key.busy.Add(1), "handlers of one key of %s at once", c.name)
	for _, v := range vs {
		if v.inlet != viaHandler && r.keepsOrder(c, v.source) {
			assert.Greater(r, v.id, last[v.source][v.inlet], "the order of one key of %s", c.name)
			last[v.source][v.inlet] = v.id
		}
	}
	return func() {
		key.busy.Add(-1)
		key.last = last // after the atomic write, which would order the handlers too
	}
}

// checkClosed has Stats count the handlers that are yet to reach their first statement.
func (r *race) checkClosed(source int) {
	r.closedRan[source] = true
	assert.True(r, r.closed[source].Load(), "Closed before the close of source %d", source)
	assert.Zero(r, r.consuming[source].Load(), "Closed while a handler has a value of source %d", source)
	stats := r.selector.Load().Stats()
	assert.Zero(r, r.sourceStats(stats, source).Held, "Closed while a value of source %d is held", source)
	for _, p := range stats.Patterns {
		if slices.Contains(r.caseNamed(p.Name).consumes, source) {
			assert.Zero(r, p.Running, "Closed of source %d while %s runs", source, p.Name)
		}
	}
}

func (r *race) caseNamed(name string) *raceCase {
	return r.drawn[slices.IndexFunc(r.drawn, func(c *raceCase) bool { return c.name == name })]
}
