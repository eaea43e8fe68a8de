package join_test

// How a player draws the rules of a source, for the model and for a selector.

import (
	"fmt"
	"time"

	"github.com/joinery/joinery/join"
)

func (p *player) drawRules(source int, sends, batches bool) modelRules {
	r := modelRules{
		view:      modelView{source: source, filter: p.draw(3), long: true},
		otherwise: p.oneIn(5), discard: p.oneIn(3), expireAt: p.oneIn(5), closed: p.oneIn(2), stamped: p.oneIn(2),
	}
	if p.oneIn(2) {
		r.expire = 1 + p.draw(6)
	}
	if p.oneIn(3) {
		r.evict, r.perKey = 1+p.draw(3), p.oneIn(2)
	}
	if p.oneIn(4) {
		r.priority = &modelView{source: source, filter: r.view.filter, long: p.oneIn(2)}
	}
	if sends {
		r.sends = []*modelSend{{modelView: modelView{source: source, filter: p.draw(3)}}}
	}
	if batches {
		r.batch = newBatch(modelView{source: source, filter: p.draw(3), long: p.oneIn(2)}, 1+p.draw(4), p.draw(4), p.oneIn(2))
	}
	// With a backlog in two channels there would be too many orders of receipt to try.
	if source == 0 {
		if r.while = p.oneIn(4); p.oneIn(3) {
			r.limit = 2 + p.draw(3)
		}
	}
	if r.stamped && p.oneIn(2) {
		if r.late, r.ahead = p.draw(3), p.oneIn(4); source == 1 {
			r.silent = p.draw(4)
		}
	}
	p.drawSecondRules(&r)
	return r
}

func (p *player) drawSecondRules(r *modelRules) {
	if r.expire > 0 && p.chance(4) {
		r.secondExpire = 1 + p.twist(6)
	}
	if r.evict > 0 && p.chance(3) {
		r.secondEvict = 1 + p.twist(3)
	}
	if r.limit > 0 && p.chance(3) {
		r.secondLimit = 2 + p.twist(3)
	}
	r.secondPriority = r.priority != nil && p.chance(3)
	if r.batch != nil && p.chance(3) {
		r.secondBatch = newBatch(modelView{source: r.view.source, long: p.chance(2)}, 1+p.twist(4), p.twist(4), p.chance(2))
	}
}

// addRules repeats some rules, and gives groups to any source, not only to the one that the
// program chose.
func (p *player) addRules(r *modelRules) {
	source := r.view.source
	if r.batch == nil && p.adds(6) {
		r.batch = newBatch(modelView{source: source, filter: p.extra(3), long: p.adds(2)}, 1+p.extra(4), p.extra(4), p.adds(2))
	}
	for _, b := range r.groups() {
		if p.adds(2) {
			p.addBounds(b)
		}
	}
	r.bothKeys = r.evict > 0 && r.priority == nil && p.adds(3)
	r.secondClosed = r.closed && p.adds(6)
	if r.while {
		r.idleWhile = place(p.extra(3))
	}
	if r.stamped {
		r.idleTolerance = place(p.extra(3))
	}
}

// addBounds makes a Group of a Batch or Debounce.
func (p *player) addBounds(b *modelBatch) {
	b.form = asGroup
	for _, bound := range []*int{&b.wait, &b.gap, &b.window} {
		if p.adds(3) {
			*bound = 1 + p.extra(5)
		}
	}
	if p.adds(3) {
		b.weight = 1 + p.extra(8)
	}
	if (b.timed() || b.weight > 0) && p.adds(2) {
		b.n = 0
	}
}

// isGone is the function of Discard. What was merged into a value is gone with it.
func (p *player) isGone(v item) bool {
	if !p.gone[v.id] {
		return false
	}
	for _, id := range absorbedIDs(v) {
		p.gone[id] = true
	}
	return true
}

func inSeconds(n int) time.Duration { return time.Duration(n) * time.Second }

func (p *player) rules(r modelRules) (cases []join.Case) {
	source := r.view.source
	whole, filtered := p.sources[source], p.view(modelView{source: source, filter: r.view.filter})
	s := join.By(filtered, trapped(p, item.longKey))
	perKey := s
	if r.bothKeys {
		perKey = join.By(s, item.shortKey)
	}
	hand := func(what string) func(item) error {
		return func(v item) error { return p.handle(what, []item{v}, []item{v}) }
	}
	named := func(v item) time.Time {
		switch at, ok := v.named(r.stamped); {
		case !ok:
			return time.Time{}
		case r.stamped:
			return stampTime(at)
		default:
			return p.start.Add(inSeconds(at))
		}
	}
	tolerance := join.Tolerance{Late: inSeconds(r.late), Silent: inSeconds(r.silent)}
	if r.ahead {
		tolerance.Ahead = time.Hour
	}
	add := func(used bool, c join.Case) {
		if used {
			cases = append(cases, c)
		}
	}
	add(r.expire > 0, s.Expire(inSeconds(r.expire), hand("expired")))
	add(r.expireAt, s.ExpireAt(trapped(p, named), hand("expired")))
	add(r.evict > 0 && !r.perKey, s.Evict(r.evict, hand("evicted")))
	add(r.evict > 0 && r.perKey, perKey.EvictPerKey(r.evict, hand("evicted")))
	add(r.secondExpire > 0, whole.Expire(inSeconds(r.secondExpire), hand("expired")))
	add(r.secondEvict > 0 && r.perKey, s.Evict(r.secondEvict, hand("evicted")))
	add(r.secondEvict > 0 && !r.perKey, perKey.EvictPerKey(r.secondEvict, hand("evicted")))
	add(r.otherwise, s.Otherwise(hand("otherwise")))
	add(r.discard, s.Discard(trapped(p, p.isGone)))
	add(r.limit > 0 && source == lastSource, p.mixed.Limit(r.limit))
	add(r.limit > 0 && source != lastSource, whole.Limit(r.limit))
	add(r.secondLimit > 0, whole.Limit(r.secondLimit))
	add(r.idleWhile == beforeIt, whole.While(func() bool { return true }))
	add(r.while, whole.While(func() bool { p.mayPanicToo(); return !p.shut }))
	add(r.idleWhile == afterIt, whole.While(func() bool { return true }))
	for range r.closers() {
		add(true, whole.Closed(func() error { p.write(fmt.Sprint("closed ", source)); return nil }))
	}
	add(r.stamped, whole.Stamp(trapped(p, func(v item) time.Time { return stampTime(v.stamp) })))
	overruled := join.Tolerance{Late: 3 * tolerance.Late, Silent: 3 * tolerance.Silent}
	add(r.idleTolerance == beforeIt, whole.Tolerate(overruled))
	add(tolerance != join.Tolerance{}, whole.Tolerate(tolerance))
	add(r.idleTolerance == afterIt, whole.Tolerate(join.Tolerance{}))
	urgency := func(a, b item) int { p.mayPanicToo(); return byUrgency(a, b) }
	add(r.priority != nil && r.priority.long, s.Priority(urgency))
	add(r.priority != nil && !r.priority.long, filtered.Priority(urgency))
	add(r.secondPriority, whole.Priority(byPatience))
	for _, s := range r.sends {
		add(true, p.sendTo(s))
	}
	for _, b := range r.groups() {
		group := func(vs []item) error { return p.handleGroup(b, vs) }
		rule := groupRule(p.view(b.modelView), b, func(v item) int { p.mayPanic(); return v.weight() }, group)
		add(true, p.withConcurrency(rule, b.concurrency))
	}
	if r.merge != nil {
		add(true, p.mergeRule(*r.merge))
	}
	return cases
}

func groupRule[T any](s join.Source[T], b *modelBatch, weigh func(T) int, fn func([]T) error) join.Case {
	g := join.Grouping[T]{Count: b.n, Wait: inSeconds(b.wait), Gap: inSeconds(b.gap), Window: inSeconds(b.window)}
	switch {
	case b.form == asBatch:
		return s.Batch(b.n, g.Wait, fn)
	case b.form == asDebounce:
		return s.Debounce(b.n, g.Gap, fn)
	case b.weight > 0:
		g.Weight, g.Weigh = b.weight, weigh
	}
	return s.Group(g, fn)
}
