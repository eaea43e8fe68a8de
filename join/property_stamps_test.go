package join_test

// In event time, the stamps decide the outcomes and the order of arrival does not.

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

// newStampedTrial draws a mix of all rules with every source stamped. It leaves out what the manual
// says goes by the clock.
func newStampedTrial(t *testing.T, seed uint64, late int) *trial {
	allKeyed := seed%5 > 0     // else most values are rivals, and so stay in order
	needsGroups := seed%3 == 0 // which few mixes have that are not left out
	for {
		r := rand.New(rand.NewPCG(seed, 1))
		tr := newTrial(t, seed, func(p *player) {
			p.allKeyed = allKeyed
			p.restrict = func(rules *modelRules) {
				rules.stamped, rules.late = true, late
				rules.goByStamps(r.IntN(2) == 0)
				if allKeyed {
					rules.goByKey()
				}
			}
		})
		mix := tr.current.described
		allOpen := !tr.closed[1] && !tr.closed[lastSource] // another source does not hold the clock back
		if allOpen && !mix.joinsByTheClock() && (mix.hasWindows() || !needsGroups) {
			return tr
		}
		seed = tr.Uint64()
	}
}

// goByStamps drops either the deadlines, or else the rules that would count a value whose deadline
// is yet to run.
func (r *modelRules) goByStamps(keepDeadlines bool) {
	if r.limit > 0 {
		r.limit, r.secondLimit = 1000, 0
	}
	if !keepDeadlines {
		r.dropDeadlines()
		return
	}
	r.evict, r.secondEvict, r.priority, r.secondPriority = 0, 0, nil, false
	for _, b := range r.groups() {
		b.form = asGroup
		if r.expire > 0 || r.expireAt {
			b.n, b.weight = 0, 0
			if !b.timed() {
				b.gap = 1
			}
		}
	}
}

func (r *modelRules) dropDeadlines() {
	r.expire, r.secondExpire, r.expireAt = 0, 0, false
	for _, b := range r.groups() {
		b.wait, b.gap, b.window = 0, 0, 0
		b.form, b.n = asGroup, max(b.n, 2)
	}
}

func (r *modelRules) goByKey() {
	r.perKey, r.bothKeys, r.secondEvict, r.secondPriority = true, false, 0, false
	if r.priority != nil {
		r.priority.long = true
	}
	for _, b := range r.groups() {
		b.long = true
	}
}

// joinedViews returns those of the patterns that take several items.
func (c *modelCases) joinedViews() (views []modelView) {
	for _, p := range c.patterns {
		if len(p.slots())+len(p.gathers) > 1 && !p.slots()[0].twins {
			for _, t := range slices.Concat(p.terms, p.gathers) {
				views = append(views, t.views...)
			}
		}
	}
	return views
}

// joinsByTheClock reports whether a match may take a value that a punctual clock would have taken
// first: one of a group that is due, or an overdue partner of one that is promoted.
func (c *modelCases) joinsByTheClock() bool {
	var grouped, promoted, expiring bool
	for _, w := range c.joinedViews() {
		r := &c.rules[w.source]
		grouped = grouped || slices.ContainsFunc(r.groups(), (*modelBatch).timed)
		promoted = promoted || r.priority != nil
		expiring = expiring || r.expire > 0 || r.expireAt
	}
	return grouped || promoted && expiring
}

// contested returns the views whose values compete for a partner or a place. Age decides among those.
func (c *modelCases) contested() []modelView {
	views := c.joinedViews()
	for source, r := range c.rules[:modelSources] {
		if r.evict > 0 {
			views = append(views, modelView{source: source, filter: r.view.filter, long: r.perKey && r.secondEvict == 0 && !r.bothKeys})
		}
		if r.priority != nil {
			views = append(views, *r.priority)
		}
		if r.secondPriority {
			views = append(views, modelView{source: source})
		}
		for _, b := range r.groups() {
			// Of two that expire together the older goes first, which may open a gap for the other.
			if b.n+b.weight > 0 || b.gap > 0 && (r.expireAt || r.secondExpire > 0) {
				views = append(views, b.modelView)
			}
		}
	}
	return views
}

// stampedItems returns some in the order of their stamps. Their handlers do no more than log them,
// and Discard is true of some from the start.
func (tr *trial) stampedItems() (vs []item) {
	for stamp := 20; len(vs) < 80; { // which is after any ClockFrom
		stamp += tr.IntN(3)/2 + tr.IntN(40)/39*20
		v := tr.newItem()
		v.stamp = stamp
		if _, puts := v.offspring(0); !puts && !v.switches() {
			vs = append(vs, v)
			tr.gone[v.id] = tr.IntN(6) == 0
		}
	}
	return vs
}

// delay reorders values by up to late, but keeps rivals in order.
func (tr *trial) delay(vs []item, late int) {
	contested := tr.current.described.contested()
	keyed := !slices.ContainsFunc(contested, func(w modelView) bool { return !w.long })
	arrival, latestRival := map[item]int{}, map[int64]int{}
	for _, v := range vs {
		// The clock comes nearest to the stamp of a value that is as late as it may be, among punctual ones.
		arrival[v] = v.stamp + []int{0, 0, 0, tr.IntN(late), late}[tr.IntN(5)]
		if slices.ContainsFunc(contested, func(w modelView) bool { return w.has(v) }) {
			var key int64
			if keyed {
				key = v.longKey()
			}
			arrival[v] = max(arrival[v], latestRival[key])
			latestRival[key] = arrival[v]
		}
	}
	slices.SortStableFunc(vs, func(a, b item) int { return arrival[a] - arrival[b] })
}

// flow polls until nothing is left to do, and takes all that is sent.
func (tr *trial) flow() {
	for tr.poll() {
		tr.take(0)
		tr.take(1)
	}
}

// unorderedOutcome is outcome with no order among handlers, nor within a group.
func (tr *trial) unorderedOutcome() (lines []string) {
	for _, line := range tr.log {
		what, values, _ := strings.Cut(line, "[")
		if what == "batched" {
			line = fmt.Sprint(what, slices.Sorted(strings.FieldsSeq(strings.TrimSuffix(values, "]"))))
		}
		if !strings.HasPrefix(line, "watcher") {
			lines = append(lines, line)
		}
	}
	slices.Sort(lines)
	return append(lines, fmt.Sprint("sent ", slices.Sorted(slices.Values(tr.sent)), " left ", slices.Sorted(slices.Values(ids(tr.left())))))
}

func TestStampsWithinLateGiveTheSameOutcomesInAnyOrder(t *testing.T) {
	play := func(t *testing.T, seed uint64, delays bool) (outcome []string) {
		synctest.Test(t, func(t *testing.T) {
			late := 1 + int(seed%7)
			tr := newStampedTrial(t, seed, late)
			vs := tr.stampedItems()
			if delays {
				tr.delay(vs, late)
				t.Log(describeCases(tr.current.described, modelSources), "\n", vs)
			}
			for _, v := range vs {
				tr.sources[v.source].Put(v)
				tr.flow()
			}
			for i, s := range tr.sources {
				if s.Close(); tr.channels[i] != nil {
					close(tr.channels[i])
				}
				tr.flow()
			}
			outcome = tr.unorderedOutcome()
		})
		return outcome
	}
	forEachSeed(t, func(t *testing.T, seed uint64) { require.Equal(t, play(t, seed, false), play(t, seed, true)) })
}

// An eventMix has what a trial lacks: a window that feeds another, and partners that come in either order.
type eventMix struct {
	late, expire, joinExpire int
	short, long              join.Grouping[item]
	keyed, discards, alerts  bool
}

func drawBounds(r *rand.Rand, most int) (g join.Grouping[item]) {
	for g.Wait+g.Gap+g.Window == 0 {
		for _, bound := range []*time.Duration{&g.Wait, &g.Gap, &g.Window} {
			*bound = inSeconds(r.IntN(2) * r.IntN(most))
		}
	}
	return g
}

// run returns the outcomes of some values, in no order. Those of source 0 are grouped, and the groups
// grouped again; those of the others are joined by n.
func (mix eventMix) run(t *testing.T, vs []item) (outcomes []string) {
	note := func(what string, vs ...item) error {
		return into(&outcomes)(fmt.Sprint(what, slices.Sorted(slices.Values(ids(vs)))))
	}
	noteOne := func(what string) func(item) error { return func(v item) error { return note(what, v) } }
	stamp, n := func(v item) time.Time { return stampTime(v.stamp) }, func(v item) int { return v.n }
	sources, earliest := drawn(modelSources, join.Mailbox[item]), join.Values[item]()
	grouped := sources[0]
	if mix.keyed {
		grouped, earliest = join.By(grouped, item.shortKey), join.By(earliest, item.shortKey)
	}
	cases := []join.Case{
		grouped.Group(mix.short, func(vs []item) error {
			earliest.PutNow(slices.MinFunc(vs, func(a, b item) int { return cmp.Or(a.stamp-b.stamp, a.id-b.id) }))
			return note("short", vs...)
		}),
		earliest.Stamp(stamp), earliest.Group(mix.long, func(vs []item) error { return note("long", vs...) }),
		grouped.Expire(inSeconds(mix.expire), noteOne("expired")),
		grouped.Discard(func(v item) bool { return mix.discards && v.id%5 == 0 }),
		join.On(grouped.Where(func(v item) bool { return mix.alerts && v.id%7 == 0 })).Do(noteOne("alert")),
		join.On2(join.By(sources[1], n), join.By(sources[2], n)).Do(func(a, b item) error { return note("joined", a, b) }),
		sources[1].Expire(inSeconds(mix.joinExpire), noteOne("unpaid")),
	}
	for _, s := range sources {
		cases = append(cases, s.Stamp(stamp), s.Tolerate(join.Tolerance{Late: inSeconds(mix.late)}))
	}
	selector := mustNew(t, cases...)
	for _, v := range vs {
		sources[v.source].Put(v)
		settle(t, selector)
	}
	for _, s := range slices.Backward(sources) {
		s.Close()
		for ran := true; ran; {
			ran, _ = selector.Poll()
		}
	}
	slices.Sort(outcomes)
	return outcomes
}

func TestWindowsThatFeedWindowsGiveTheSameOutcomesInAnyOrder(t *testing.T) {
	forEachSeed(t, func(t *testing.T, seed uint64) {
		r := rand.New(rand.NewPCG(seed, 0))
		mix := eventMix{
			late: 1 + r.IntN(100), expire: 1 + r.IntN(40), joinExpire: 1 + r.IntN(40), short: drawBounds(r, 12), long: drawBounds(r, 60),
			keyed: r.IntN(2) == 0, discards: r.IntN(2) == 0, alerts: r.IntN(2) == 0,
		}
		var vs []item
		var keys [modelSources]int
		for id, at := 1, 0; id <= 120; id++ {
			at += r.IntN(3) + r.IntN(30)/29*100
			source := max(r.IntN(6)-3, 0)
			keys[source]++
			vs = append(vs, item{id: id, source: source, n: keys[source], stamp: at})
		}
		want := mix.run(t, vs)

		// Each value is delayed by no more than Late, and each source by any time.
		lag, arrival := drawn(modelSources, func() int { return r.IntN(200) }), map[item]int{}
		for _, v := range vs {
			arrival[v] = v.stamp + r.IntN(mix.late+1) + lag[v.source]
		}
		slices.SortStableFunc(vs, func(a, b item) int { return arrival[a] - arrival[b] })
		require.Equal(t, want, mix.run(t, vs), "%+v", mix)
	})
}
