package join_test

import (
	"fmt"
	"slices"
	"time"
)

// The model is the documented semantics in the plainest code that can run: lists
// that are searched from the start, and every combination tried. It shares
// nothing with the matchers.

const modelSources = 3

type item struct {
	id, source int
	n          int // what filters, keys and guards look at
	stamp      int // in seconds
}

func (v item) shortKey() int8 { return int8(v.n % 2) }
func (v item) longKey() int64 { return int64(v.n / 4) }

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

// A modelTerm is Times(times, views[0]) if times is set, and else All(views...).
type modelTerm struct {
	times int
	views []modelView
}

type modelPattern struct {
	terms   []modelTerm
	divisor int // the guard wants a weighted sum that this divides; 0 for no guard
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
	follows bool
}

func (p modelPattern) slots() (slots []modelSlot) {
	for _, t := range p.terms {
		for i := range max(t.times, len(t.views)) {
			slots = append(slots, modelSlot{t.views[i%len(t.views)], t.times > 0 && i > 0})
		}
	}
	return slots
}

// modelRules are those of one source. A zero field is no rule.
type modelRules struct {
	view             modelView
	expire           time.Duration
	evict            int
	perKey           bool
	otherwise        bool
	discard, stamped bool
	limit            int
}

type modelCases struct {
	patterns []modelPattern
	rules    [modelSources]modelRules
}

type model struct {
	modelCases
	channels [modelSources][]item
	waiting  []item // oldest first
	since    map[int]time.Time
	gone     map[int]bool
	clock    int // only one source is ever stamped
	dropped  []int
	log      []string
}

func ids(vs []item) (out []int) {
	for _, v := range vs {
		out = append(out, v.id)
	}
	return out
}

func (m *model) take(keep func(item) bool) (taken []item) {
	m.waiting = slices.DeleteFunc(m.waiting, func(v item) bool {
		if keep(v) {
			taken = append(taken, v)
		}
		return keep(v)
	})
	return taken
}

func (m *model) hand(what string, vs ...item) {
	m.take(func(v item) bool { return slices.Contains(vs, v) })
	m.log = append(m.log, fmt.Sprint(what, ids(vs)))
}

func (m *model) count(keep func(item) bool) (vs []item) {
	return slices.DeleteFunc(slices.Clone(m.waiting), func(v item) bool { return !keep(v) })
}

func (m *model) accepted(v item) bool {
	return slices.ContainsFunc(m.patterns, func(p modelPattern) bool {
		slots := p.slots()
		return slices.ContainsFunc(slots, func(s modelSlot) bool { return s.has(v) }) && (len(slots) > 1 || p.holds([]item{v}))
	})
}

func (m *model) refused(v item) bool {
	r := m.rules[v.source]
	return r.otherwise && r.view.has(v) && !m.accepted(v)
}

func (m *model) expires(v item) bool {
	r := m.rules[v.source]
	return r.expire > 0 && r.view.has(v) && !m.refused(v)
}

func (m *model) startWait(v item) {
	if _, ok := m.since[v.id]; !ok && m.expires(v) && !m.rules[v.source].stamped {
		m.since[v.id] = time.Now()
	}
}

// expire hands over what is due among the waiting values and those in later.
func (m *model) expire(later *[]item) {
	for _, stamped := range []bool{true, false} {
		left := func(v item) time.Duration {
			if stamped {
				return time.Duration(v.stamp-m.clock)*time.Second + m.rules[v.source].expire
			}
			return time.Until(m.since[v.id]) + m.rules[v.source].expire
		}
		due := slices.DeleteFunc(slices.Concat(m.waiting, *later), func(v item) bool {
			return !m.expires(v) || m.rules[v.source].stamped != stamped || left(v) > 0
		})
		slices.SortStableFunc(due, func(a, b item) int { return int(left(a) - left(b)) })
		for _, v := range due {
			m.hand("expired", v)
			*later = slices.DeleteFunc(*later, func(w item) bool { return w == v })
		}
	}
}

func (m *model) discard(v item) bool {
	if r := m.rules[v.source]; !r.discard || !r.view.has(v) || !m.gone[v.id] {
		return false
	}
	m.dropped = append(m.dropped, ids(m.take(func(w item) bool { return w == v }))...)
	return true
}

// arrive takes values in order, whether new or left by another selector.
func (m *model) arrive(values ...item) {
	for _, v := range values {
		m.startWait(v)
	}
	for m.expire(&values); len(values) > 0; {
		v := values[0]
		if m.rules[v.source].stamped && v.stamp > m.clock {
			m.clock = v.stamp
			m.expire(&values)
			continue
		}
		m.waiting, values = append(m.waiting, v), values[1:]
		switch {
		case m.discard(v):
		case m.refused(v):
			m.hand("otherwise", v)
		case !m.match():
			m.evict(v)
		}
	}
}

func (m *model) evict(v item) {
	r := m.rules[v.source]
	crowd := m.count(func(w item) bool { return r.view.has(w) && (!r.perKey || w.longKey() == v.longKey()) })
	if r.evict > 0 && len(crowd) > r.evict {
		m.hand("evicted", crowd[0])
	}
}

func (m *model) match() bool {
	for {
		var best []item
		var rank [][]int
		for number, p := range m.patterns {
			m.combine(p.slots(), nil, func(match []item) {
				var ages []int
				for _, v := range match {
					ages = append(ages, slices.Index(m.waiting, v))
				}
				this := [][]int{slices.Sorted(slices.Values(ages)), {number}, ages}
				if p.holds(match) && (best == nil || slices.CompareFunc(this, rank, slices.Compare) < 0) {
					best, rank = slices.Clone(match), this
				}
			})
		}
		if best == nil {
			return false
		}
		if len(slices.DeleteFunc(slices.Clone(best), m.discard)) == len(best) {
			m.hand(fmt.Sprint("pattern ", rank[1][0]), best...)
			return true
		}
	}
}

func (m *model) combine(slots []modelSlot, match []item, found func([]item)) {
	i := len(match)
	if i == len(slots) {
		found(match)
		return
	}
	for age, v := range m.waiting {
		ok := slots[i].has(v) && !slices.Contains(match, v) && (!slots[i].follows || age > slices.Index(m.waiting, match[i-1]))
		for j, w := range match {
			ok = ok && (!slots[i].short || !slots[j].short || v.shortKey() == w.shortKey()) &&
				(!slots[i].long || !slots[j].long || v.longKey() == w.longKey())
		}
		if ok {
			m.combine(slots, append(match, v), found)
		}
	}
}

// settle does all that a selector would do before it blocks.
func (m *model) settle() {
	m.arrive()
	for source := 0; source < modelSources; source++ {
		limit := m.rules[source].limit
		if len(m.channels[source]) > 0 && (limit == 0 || len(m.count(modelView{source: source}.has)) < limit) {
			v := m.channels[source][0]
			m.channels[source] = m.channels[source][1:]
			m.arrive(v)
			source = -1 // a match may have made room in an earlier one
		}
	}
}

func (m *model) resume(cases modelCases) {
	left := m.waiting
	m.modelCases, m.waiting = cases, nil
	m.arrive(left...)
}
