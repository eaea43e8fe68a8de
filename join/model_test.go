package join_test

// The model is the documented semantics in the plainest code that can run: lists that
// are searched from the start, and every combination tried. It shares nothing with the
// engine. This file describes its cases; the other model files run them.

import "slices"

const (
	modelSources  = 3                // of items
	lastSource    = modelSources - 1 // it has no channel
	modelSignals  = 2                // at most; they are numbered after the others
	allSources    = modelSources + modelSignals
	modelOutlets  = 2 // the channels of SendTo
	modelPatterns = 6 // at most
)

type item struct {
	id, source int
	n          int  // what filters, keys and guards look at
	stamp      int  // in seconds, as all times are
	born       int  // in wall time
	twin       bool // it is put as a twin
	ancestors  int  // how many handlers it follows from, if it may have offspring too

	absorbed string // the ids of the values that Merge has made part of it, as in "+4+7"
}

// A twin is the second type of value in the last source, whose own type is an interface.
// The rules of that source are for items only.
type twin item

// The value of a Signal is an empty struct. The model tells one from another by an id, but
// a handler cannot, so all are logged as the id 0.
func (v item) isSignal() bool { return v.source >= modelSources }

// signalValue returns the nth value that is sent or put on a Signal. The 0th is that of its close.
func signalValue(source, n int) item { return item{id: 1<<20 + n*allSources + source, source: source} }

func (v item) shortKey() int8 { return int8(v.n % 2) }
func (v item) longKey() int64 { return int64(v.n / 4) }

func byUrgency(a, b item) int { return a.n%4 - b.n%4 }

func byPatience(a, b item) int { return b.n%3 - a.n%3 }

// named returns the deadline for ExpireAt, if the item has one.
func (v item) named(stamped bool) (at int, ok bool) {
	if stamped {
		return v.stamp + v.n - 2, v.n%4 != 0
	}
	return v.born + v.n - 2, v.n%4 != 0
}

// Some handlers put a value with PutNow, and some switch the condition of While. Some of those values
// have a stamp that may make a deadline due, and offspring of their own.
func (v item) offspring(now int) (item, bool) {
	child := item{id: -v.id, source: v.id % modelSources, n: (v.n + 3) % 10, stamp: v.stamp, born: now}
	later := min(v.stamp+3, farAhead)
	switch {
	case v.isSignal():
		return child, false
	case v.id < 0:
		child.id, child.source, child.stamp, child.ancestors = v.id-1000, v.source, later, v.ancestors+1
		return child, v.ancestors == 1 || v.ancestors == 2
	case v.id%7 == 3:
		child.source, child.stamp, child.ancestors = v.source, later, 1
		return child, true
	}
	return child, v.id%7 == 0
}

func (v item) switches() bool { return !v.isSignal() && v.id%11 == 0 }

func ids(vs []item) (out []int) {
	for _, v := range vs {
		if v.isSignal() {
			v.id = 0
		}
		out = append(out, v.id)
	}
	return out
}

type modelView struct {
	source, filter int
	short, long    bool // its keys
	twins          bool // it has those, and no items
}

var modelFilters = []func(item) bool{
	func(item) bool { return true },
	func(v item) bool { return v.n%3 != 0 },
	func(v item) bool { return v.n < 6 },
}

func (w modelView) has(v item) bool {
	return v.source == w.source && v.twin == w.twins && modelFilters[w.filter](v)
}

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

	concurrency *modelConcurrency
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
	bothKeys           bool // the view of an EvictPerKey has the short key too
	otherwise, discard bool
	limit              int
	while, closed      bool

	priority *modelView // view, perhaps without its key
	sends    []*modelSend
	batch    *modelBatch
	merge    *modelView

	// A second rule of a kind is written after the first. Its view has no filter, but for
	// the Evict, which counts by key if the first does not, and the other way round.
	secondExpire, secondEvict, secondLimit int
	secondPriority                         bool // by byPatience, with no key
	secondBatch                            *modelBatch
	secondClosed                           bool

	// These are written before or after the first of their kind, and must change nothing.
	idleWhile     place // its condition always holds
	idleTolerance place // before, it sets the same fields otherwise; after, it sets none

	stamped      bool
	late, silent int
	ahead        bool
}

// A place is where a rule is written, relative to another.
type place int

const (
	nowhere place = iota
	beforeIt
	afterIt
)

type modelSend struct {
	modelView
	outlet int
}

// A modelBatch is a Group. With no bound but its count, it may be a Batch or Debounce of duration 0.
type modelBatch struct {
	modelView
	n, weight         int
	wait, gap, window int
	form              batchForm
	concurrency       *modelConcurrency
}

type batchForm int

const (
	asBatch batchForm = iota
	asDebounce
	asGroup
)

// newBatch returns a Batch or a Debounce.
func newBatch(view modelView, n, duration int, debounce bool) *modelBatch {
	if debounce {
		return &modelBatch{modelView: view, n: n, gap: duration, form: asDebounce}
	}
	return &modelBatch{modelView: view, n: n, wait: duration}
}

func (b *modelBatch) timed() bool { return b.wait+b.gap+b.window > 0 }

func (b *modelBatch) flushes() bool { return b.form != asGroup && !b.timed() }

func (v item) weight() int { return v.n%6 - 1 }

type modelCases struct {
	patterns   []modelPattern
	rules      [allSources]modelRules
	catchUp    bool
	clockFrom  int // or unstarted
	watchers   []watching
	concurrent bool // its cases may have a modelConcurrency
}

func (c *modelCases) accepted(v item) bool {
	return c.sendsOut(v) || c.batched(v) || slices.ContainsFunc(c.patterns, func(p modelPattern) bool {
		slots := p.slots()
		return slices.ContainsFunc(slots, func(s modelSlot) bool { return s.has(v) }) && (len(slots) > 1 || p.holds([]item{v})) ||
			slices.ContainsFunc(p.gathers, func(g modelTerm) bool { return g.views[0].has(v) })
	})
}

// groups returns its Group rules, in the order written.
func (r *modelRules) groups() []*modelBatch {
	return without([]*modelBatch{r.batch, r.secondBatch}, nil)
}

// closers returns the number of Closed rules.
func (r *modelRules) closers() int {
	switch {
	case !r.closed:
		return 0
	case r.secondClosed:
		return 2
	}
	return 1
}

func (c *modelCases) sendsOut(v item) bool {
	return slices.ContainsFunc(c.rules[v.source].sends, func(s *modelSend) bool { return s.has(v) })
}

func (c *modelCases) batched(v item) bool { return c.batchOf(v) != nil }

// batchOf returns the first such rule for a value, or nil.
func (c *modelCases) batchOf(v item) *modelBatch {
	r := &c.rules[v.source]
	for _, b := range []*modelBatch{r.batch, r.secondBatch} {
		if b != nil && b.has(v) {
			return b
		}
	}
	return nil
}

// priorityOf returns the view and the order of the first Priority for a value, or nil.
func (c *modelCases) priorityOf(v item) (*modelView, func(a, b item) int) {
	switch r := &c.rules[v.source]; {
	case v.twin || c.refused(v):
	case r.priority != nil && r.priority.has(v):
		return r.priority, byUrgency
	case r.secondPriority:
		return &modelView{source: v.source}, byPatience
	}
	return nil, nil
}

// patience returns the shortest duration of an Expire for a value, or 0.
func (c *modelCases) patience(v item) int {
	r, shortest := &c.rules[v.source], 0
	if c.covered(v) {
		shortest = r.expire
	}
	if r.secondExpire > 0 && !v.twin && !c.refused(v) && (shortest == 0 || r.secondExpire < shortest) {
		shortest = r.secondExpire
	}
	return shortest
}

func (c *modelCases) refused(v item) bool {
	r := c.rules[v.source]
	return r.otherwise && r.view.has(v) && !c.accepted(v)
}

// covered reports whether the rules on the common view apply to v.
func (c *modelCases) covered(v item) bool { return c.rules[v.source].view.has(v) && !c.refused(v) }

// uses reports whether any case may have a use for values of the type of v. If not, a selector
// that takes one over gives it no turn.
func (c *modelCases) uses(v item) bool {
	r := &c.rules[v.source]
	for _, p := range c.patterns {
		for _, t := range slices.Concat(p.terms, p.gathers) {
			if slices.ContainsFunc(t.views, func(w modelView) bool { return w.source == v.source && w.twins == v.twin }) {
				return true
			}
		}
	}
	takes := r.expire > 0 || r.expireAt || r.evict > 0 || r.otherwise || r.batch != nil || len(r.sends) > 0
	return !v.twin && (takes || r.discard || r.stamped || r.priority != nil || r.merge != nil)
}

// hasWindows reports whether some group has a deadline in event time.
func (c *modelCases) hasWindows() bool {
	return slices.ContainsFunc(c.rules[:], func(r modelRules) bool {
		return r.stamped && (r.batch != nil && r.batch.timed() || r.secondBatch != nil && r.secondBatch.timed())
	})
}
