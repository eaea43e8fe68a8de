package join_test

// The model is the documented semantics in the plainest code that can run: lists that
// are searched from the start, and every combination tried. It shares nothing with the
// engine. This file describes its cases; the other model files run them.

import "slices"

const (
	modelSources  = 3
	modelPatterns = 4 // at most
)

type item struct {
	id, source int
	n          int // what filters, keys and guards look at
	stamp      int // in seconds, as all times are
	born       int // in wall time
}

func (v item) shortKey() int8 { return int8(v.n % 2) }
func (v item) longKey() int64 { return int64(v.n / 4) }

func byUrgency(a, b item) int { return a.n%4 - b.n%4 }

// named returns the deadline for ExpireAt, if the item has one.
func (v item) named(stamped bool) (at int, ok bool) {
	if stamped {
		return v.stamp + v.n - 2, v.n%4 != 0
	}
	return v.born + v.n - 2, v.n%4 != 0
}

// Some handlers put a value with PutNow, and some switch the condition of While.
func (v item) offspring(now int) (item, bool) {
	return item{id: -v.id, source: v.id % modelSources, n: (v.n + 3) % 10, stamp: v.stamp, born: now}, v.id > 0 && v.id%7 == 0
}

func (v item) switches() bool { return v.id%11 == 0 }

func ids(vs []item) (out []int) {
	for _, v := range vs {
		out = append(out, v.id)
	}
	return out
}

type modelView struct {
	source, filter int
	short, long    bool // its keys
}

var modelFilters = []func(item) bool{
	func(item) bool { return true },
	func(v item) bool { return v.n%3 != 0 },
	func(v item) bool { return v.n < 6 },
}

func (w modelView) has(v item) bool { return v.source == w.source && modelFilters[w.filter](v) }

// agree reports whether two values have the same keys, of those that both views have.
func agree(a modelView, v item, b modelView, w item) bool {
	return (!a.short || !b.short || v.shortKey() == w.shortKey()) && (!a.long || !b.long || v.longKey() == w.longKey())
}

// together reports whether the view has w, under the keys of v.
func (w modelView) together(v, other item) bool { return w.has(other) && agree(w, v, w, other) }

// A modelTerm is Times(times, views[0]) if times is set, and else All(views...).
type modelTerm struct {
	times int
	views []modelView
	keep  bool
}

type modelPattern struct {
	terms   []modelTerm
	gathers []modelTerm // each of one view
	divisor int         // the guard wants a weighted sum that this divides; 0 for no guard
}

func (p modelPattern) holds(match []item) bool {
	sum := 0
	for i, v := range match {
		sum += (i + 1) * v.n
	}
	return p.divisor == 0 || sum%p.divisor == 0
}

type modelSlot struct {
	modelView
	follows, keep bool
}

func (p modelPattern) slots() (slots []modelSlot) {
	for _, t := range p.terms {
		for i := range max(t.times, len(t.views)) {
			slots = append(slots, modelSlot{t.views[i%len(t.views)], t.times > 0 && i > 0, t.keep})
		}
	}
	return slots
}

// modelRules are those of one source. A zero field is no rule.
type modelRules struct {
	view               modelView // with the long key, for all rules that have no view here
	expire             int
	expireAt           bool
	evict              int
	perKey             bool
	otherwise, discard bool
	limit              int
	while, closed      bool

	priority *modelView // view, perhaps without its key
	send     *modelView
	batch    *modelBatch

	stamped      bool
	late, silent int
	ahead        bool
}

type modelBatch struct {
	modelView
	n, wait  int
	debounce bool
}

type modelCases struct {
	patterns  []modelPattern
	rules     [modelSources]modelRules
	catchUp   bool
	clockFrom int // or unstarted
	watching  watching
}

func (c *modelCases) accepted(v item) bool {
	r := c.rules[v.source]
	return r.send != nil && r.send.has(v) || c.batched(v) || slices.ContainsFunc(c.patterns, func(p modelPattern) bool {
		slots := p.slots()
		return slices.ContainsFunc(slots, func(s modelSlot) bool { return s.has(v) }) && (len(slots) > 1 || p.holds([]item{v})) ||
			slices.ContainsFunc(p.gathers, func(g modelTerm) bool { return g.views[0].has(v) })
	})
}

func (c *modelCases) batched(v item) bool {
	b := c.rules[v.source].batch
	return b != nil && b.has(v)
}

func (c *modelCases) refused(v item) bool {
	r := c.rules[v.source]
	return r.otherwise && r.view.has(v) && !c.accepted(v)
}

// covered reports whether the rules on the common view apply to v.
func (c *modelCases) covered(v item) bool { return c.rules[v.source].view.has(v) && !c.refused(v) }
