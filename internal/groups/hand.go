package groups

// Which values of a pile make its first group, and when that is due.

import (
	"slices"

	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/watch"
)

func (gs *selectorGroups) handComplete() (h engine.Handler, progress bool) {
	p := gs.completed
	if p == nil || !p.reachesBound(p.load) || p.waits() {
		return nil, false
	}
	return p.hand(withoutEarly), true // an early value has yet to have its chance to match
}

// The arguments of hand.
const (
	withEarly    = false
	withoutEarly = true
)

func skipNone(Cell) bool { return false }

// hand returns the handler, ready to take the first group. It returns nil if the checks have dropped
// all of that group, or if it waits.
func (p *pile) hand(skipEarly bool) engine.Handler {
	if p.queue != nil {
		if instead, waits := p.mustWait(skipEarly); waits {
			return instead
		}
	}
	return p.handNow(skipEarly)
}

func (p *pile) handNow(skipEarly bool) engine.Handler {
	in := p.all.in
	var values []engine.Handle
	switch {
	case p.isOneGroupInOrder():
		p.all.chosen = index.AppendList(p.all.chosen[:0], &p.byKey.Lists, p.first.Head)
		values = p.all.chosen
	case skipEarly:
		values = p.choose(p.cameEarly)
	default:
		values = p.choose(skipNone)
	}
	if in.Has(hook.Checks) {
		values = slices.DeleteFunc(values, func(h engine.Handle) bool { return in.DismissIfGone(Cell(h)) })
	}
	switch {
	case len(values) == 0:
		return nil
	case len(values) == p.n && p.early == 0:
		p.clear(values)
	default:
		for _, h := range values {
			p.drop(Cell(h))
		}
		p.recheckGap()
	}
	return in.HandAll(watch.Batched, values, p.grouper, p.Handler)
}

// isOneGroupInOrder reports whether the first line, as it stands, is the first group and has all the values.
func (p *pile) isOneGroupInOrder() bool {
	t := &p.first
	return p.second == nil && p.early == 0 && p.n <= p.count && p.fitsByWeight() &&
		!t.Shuffled() && !p.all.in.MayHaveOvertaken(t.Head) && t.order.IsOneGroup(&t.Line)
}

// fitsByWeight reports whether no value of the first line but its last reaches the bound. One that weighs
// nothing may have come after that, while the pile waited.
func (p *pile) fitsByWeight() bool {
	return p.weight < p.most || p.weight == p.most && (*p.weights)[p.byKey.Last(p.first.Head)] > 0
}

// choose returns the first group of any pile, oldest first.
func (p *pile) choose(skip func(Cell) bool) []engine.Handle {
	in, values, parts := p.all.in, p.all.chosen[:0], 0
	for t := range p.parts {
		parts++
		var taken load
		for c := range t.order.FirstGroup(&t.Line, skip) {
			if !p.addTo(&taken, c) {
				break
			}
			values = append(values, engine.Handle(c))
		}
	}
	p.all.chosen = values
	slices.SortFunc(values, func(a, b engine.Handle) int { return in.CompareAges(Cell(a), Cell(b)) })
	if parts > 1 { // each fits alone
		var taken load
		if i := slices.IndexFunc(values, func(h engine.Handle) bool { return !p.addTo(&taken, Cell(h)) }); i >= 0 {
			return values[:i]
		}
	}
	return values
}

// A load is how much is in a pile, or in a group so far.
type load struct {
	n      int
	weight uint64
}

// addTo reports whether a value fits in a group, as the first always does.
func (g *grouper) addTo(l *load, c Cell) bool {
	isComplete := g.reachesBound(*l)
	l.n++
	if g.weights != nil {
		l.weight += (*g.weights)[c]
	}
	return l.n == 1 || !isComplete && l.weight <= g.most
}

// arm is called when the deadline may have got earlier, or the oldest value older.
func (t *part) arm() {
	var oldest store.Turn // that of a shuffled line takes long to find, so the clock asks when it is due
	if !t.Shuffled() {
		oldest = t.pile.all.in.TurnOf(t.Head)
	}
	t.order.Clock.Arm(&t.timer, clock.GroupDeadline(t.order.Deadline(&t.Line), oldest))
}

// recheckGap is called when values have left, which may have been those that kept a gap from opening.
func (p *pile) recheckGap() {
	if p.Gap == 0 {
		return
	}
	for t := range p.parts {
		if t.timer.IsDueAfter(t.order.Deadline(&t.Line)) {
			t.arm()
		}
	}
}

// Next implements engine.Alarm.
func (t *part) Next() (d clock.Deadline, has bool) {
	if t.Head == 0 || t.pile.waits() {
		return d, false
	}
	in, at := t.pile.all.in, t.order.Deadline(&t.Line)
	switch {
	case !t.Shuffled():
		return clock.GroupDeadline(at, in.TurnOf(t.Head)), true
	case !t.order.Clock.Reached(at): // finding the oldest takes long, and is of no use yet
		return clock.GroupDeadline(at, store.Turn{}), true
	case !t.oldest.Present() || t.oldestAt != at:
		oldest := t.Head
		for c := range t.order.FirstGroup(&t.Line, skipNone) {
			if in.Older(c, oldest) {
				oldest = c
			}
		}
		t.oldest, t.oldestAt = in.Ref(oldest), at
	}
	return clock.GroupDeadline(at, in.TurnOf(t.oldest.Cell)), true
}

// OnDue implements engine.Alarm.
func (t *part) OnDue() engine.Handler { return t.pile.hand(withEarly) }
