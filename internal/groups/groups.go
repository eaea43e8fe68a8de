// Package groups is the working of the rules Group, Batch and Debounce.
//
// The settled values of a rule's view are in a pile for each key. This file keeps the piles, and
// hand.go hands over the first group of one when it is complete or due. For a group that goes
// otherwise, see flush.go and end.go, and for one that cannot go yet, wait.go.
package groups

import (
	"cmp"
	"math"
	"slices"

	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/match"
	"github.com/joinery/joinery/internal/scope"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/task"
	"github.com/joinery/joinery/internal/timeline"
)

// A Cell is the place of a value in its store.
type Cell = engine.Cell

// A Rule says which values go together, and to which handler. It never changes.
type Rule struct {
	View          *store.View
	Count, Weight int // or 0 for no bound
	Weigh         func(Cell) int
	timeline.Bounds
	Flush   Flush
	Handler engine.Handler
}

// selectorGroups does the tasks of all the Group rules of a selector.
type selectorGroups struct {
	e         *engine.Engine
	rules     int
	completed *pile           // the last to reach a bound, or nil
	chosen    []engine.Handle // the values of the group that is going
	selectorFlushes
	selectorEnds
}

// inputGroups is the Group rules of one input.
type inputGroups struct {
	*selectorGroups
	in      *engine.Input
	rules   []*grouper
	rosters []*roster
	isFull  bool // it is in selectorEnds.full
	inputFlushes
}

// A grouper is one rule within a selector.
type grouper struct {
	*Rule
	all    *inputGroups
	number int // from 1, in the order written
	// Count and Weight, or more than there can be.
	count int
	most  uint64

	byKey   match.ByKey[*pile] // a pile that is empty is kept, for the next key of its row
	orders  [2]*timeline.Order // by the number of the clock; nil until a value needs it
	simple  bool               // a value only has to be put in the first line of its pile, if that exists
	roster  *roster
	weights *[]uint64 // by cell; nil with no Weigh

	queue    Queue        // nil unless the handler is Limited
	renewals *index.Order // nil unless a gap may start again
	returns  bool         // a value may come back from being withheld, and so not be the newest
	extras   bool         // it has a queue, or a Flush

	// A value that an earlier selector has offered is in its pile early, so that the deadline of its
	// group is known before any runs. It counts for no other bound until it has settled.
	isEarly  []bool // by cell
	anyEarly int
}

// grouperOf is the first rule that covers a class. No other counts for it.
type grouperOf struct{ *grouper }

// A pile is the values of one key. They are nearly always on one clock, but a Stamp may cover only some.
type pile struct {
	*grouper
	load          // of those that have settled
	early  int    // how many have not
	round  uint32 // changes whenever its flush mark is out of date
	first  part
	second *part // nil until a value is on the other clock
	waiting
}

// A part is the values of a pile that are on one clock.
type part struct {
	timeline.Line
	order *timeline.Order
	pile  *pile
	timer clock.Timer // it stays set when the values have gone, which spares the next group setting it

	// The oldest value of the first group, if the line is shuffled, for as long as this is the deadline.
	oldest   engine.Ref
	oldestAt clock.Instant

	renewed index.Queue // the values that have been changed, the latest first
}

// Attach is that of engine.Rule.
func (r *Rule) Attach(in *engine.Input) {
	all := scope.Shared(in.Scope(), func(all *inputGroups) { all.init(in) })
	all.selectorGroups.rules++
	g := &grouper{Rule: r, all: all, number: all.selectorGroups.rules}
	g.count, g.most = cmp.Or(r.Count, math.MaxInt), uint64(cmp.Or(r.Weight, math.MaxInt))
	all.rules = append(all.rules, g)

	traits := hook.Takes | hook.Accepts
	if len(r.View.Keys) == 0 && r.Weigh == nil {
		traits |= hook.NoUserCode
	}
	if r.IsTimed() {
		traits |= hook.Collects
	}
	in.Cover(engine.Cover{View: r.View, Traits: traits, Attach: g.cover})
}

func (all *inputGroups) init(in *engine.Input) {
	e := in.Engine()
	all.in = in
	all.selectorGroups = scope.Shared(e.Scope(), func(gs *selectorGroups) {
		gs.e = e
		e.On(task.Complete, gs.handComplete)
		e.On(task.Flush, func() (engine.Handler, bool) { return gs.flush(false) })
		e.On(task.IdleFlush, func() (engine.Handler, bool) { return gs.flush(true) })
		e.On(task.Relieve, gs.relieve)
		e.On(task.BeforeEnd, gs.handLast)
	})
	in.OnFull(all.noteFull)
	in.DelayEnd(func() bool { return slices.ContainsFunc(all.rosters, (*roster).hasValues) })
	// Values is never open, so it cannot say when it has ended: handlers may put more.
	if in.Origin != store.Values {
		in.OnEnd(all.handAtEnd)
	}
}

func (g *grouper) cover(h *engine.Hooks) {
	scope.Shared(h.Scope(), func(of *grouperOf) {
		of.grouper = g
		in, k := g.all.in, h.Clock()
		if g.byKey.Column == nil {
			g.byKey = match.NewByKey[*pile](in.Column(g.View), g.View.Keys)
			g.roster = g.all.rosterFor(g)
			if g.Weigh != nil {
				g.weights = index.Array[uint64](in.Pool())
			}
			if limited, ok := g.Handler.(Limited); ok {
				g.queue = limited.NewQueue(in, g.resume)
			}
			g.returns = in.Has(hook.Withholds) && g.all.e.Watermark() == nil
			g.extras = g.queue != nil || g.Flush != NoFlush
		}
		if g.orders[k.Number()] == nil {
			o := timeline.NewOrder(k, g.Bounds, in.Older, &g.byKey.Lists, in.Pool())
			if g.returns || k.IsEvent() && g.Weigh != nil { // the times decide where a group is cut off
				o.Sort()
			}
			g.orders[k.Number()], g.simple = o, false
		}
		h.TrackFromStart(g)
		if !k.IsEvent() {
			g.followChanges(h)
		}
	})
}

// Add implements hook.Tracker.
func (g *grouper) Add(c Cell) {
	var p *pile
	if !g.simple {
		p = g.settle(c)
	} else if place := g.byKey.Enter(c); *place == nil {
		p = g.join(place, c)
	} else {
		p = *place
		if p.first.order.Add(&p.first.Line, c) {
			p.first.arm()
		}
	}
	p.n++
	if r := g.roster; r.lists != nil {
		r.lists.Push(&r.oldest, c)
	}
	if g.reachesBound(p.load) {
		g.all.completed = p
		g.all.e.Ask(task.Complete)
	}
	if p.n == 1 {
		g.roster.notePile(c)
	}
	if g.extras {
		p.countHeld()
		p.noteFlushing()
	}
}

// settle puts a value in its pile, unless it came early, and adds its weight.
func (g *grouper) settle(c Cell) (p *pile) {
	if g.anyEarly > 0 && g.endEarly(c) {
		p = *g.byKey.Of(c)
		p.early--
	} else {
		p = g.join(g.byKey.Enter(c), c)
	}
	if g.weights != nil {
		p.weight += (*g.weights)[c]
	}
	g.simple = g.weights == nil && g.anyEarly == 0 && !g.hasBothClocks() && !g.returns && g.renewals == nil
	return p
}

func (g *grouper) hasBothClocks() bool { return g.orders[0] != nil && g.orders[1] != nil }

func (g *grouper) reachesBound(l load) bool { return l.n >= g.count || l.weight >= g.most }

// Resume implements hook.Resumer.
func (g *grouper) Resume(c Cell) (tracked bool) {
	if !g.IsTimed() {
		return false
	}
	g.join(g.byKey.Enter(c), c).early++
	*index.At(&g.isEarly, c) = true
	g.anyEarly++
	return true
}

func (g *grouper) cameEarly(c Cell) bool { return int(c) < len(g.isEarly) && g.isEarly[c] }

// endEarly reports whether a value was in its pile early, which it no longer is.
func (g *grouper) endEarly(c Cell) bool {
	if !g.cameEarly(c) {
		return false
	}
	g.isEarly[c] = false
	g.anyEarly--
	return true
}

// join puts a value in the line of its pile, and sets the timer if it is the earliest.
func (g *grouper) join(place **pile, c Cell) *pile {
	if g.weights != nil {
		// Beyond the bound all weights are alike, and so their sum cannot overflow.
		*index.At(g.weights, c) = min(uint64(max(g.Weigh(c), 0)), g.most+1)
	}
	if *place == nil {
		*place = &pile{grouper: g}
	}
	p := *place
	t := &p.first
	if t.order == nil || g.hasBothClocks() {
		t = p.partFor(c)
	}
	if g.renewals != nil {
		t.trackRenewal(c, g.renewals.Add)
	}
	// If the pile has a newer value than this one, this may be the oldest of the first group.
	mayBeOldest := (p.early > 0 || g.returns) && t.order.ShuffleUnlessNewest(&t.Line, c) && g.IsTimed()
	if t.order.Add(&t.Line, c) || mayBeOldest {
		t.arm()
	}
	return p
}

// partFor returns the part for the clock of a value.
func (p *pile) partFor(c Cell) *part {
	order, t := p.orders[p.all.in.HooksOf(c).Clock().Number()], &p.first
	if t.order != nil && t.order != order {
		if p.second == nil {
			p.second = new(part)
		}
		t = p.second
	}
	if t.order == nil {
		t.order, t.pile = order, p
		t.timer.Alarm = t
		if order.Clock.IsEvent() {
			t.timer.Rank = p.number
		}
	}
	return t
}

// parts yields those that have values.
func (p *pile) parts(yield func(*part) bool) {
	if p.first.Head != 0 && !yield(&p.first) {
		return
	}
	if p.second != nil && p.second.Head != 0 {
		yield(p.second)
	}
}

// Remove implements hook.Tracker. It is for a value that leaves without its group.
func (g *grouper) Remove(c Cell) {
	p := *g.byKey.Of(c)
	p.drop(c)
	p.recheckGap()
	if p.waits() {
		p.noteDropped(c)
	}
}

// drop takes a value out of the pile.
func (p *pile) drop(c Cell) {
	t := &p.first
	if p.second != nil {
		t = p.partFor(c)
	}
	t.order.Remove(&t.Line, c)
	if p.renewals != nil {
		t.trackRenewal(c, p.renewals.Remove)
	}
	if p.anyEarly > 0 && p.endEarly(c) {
		p.early--
	} else {
		p.n--
		p.roster.remove(c, p)
		if p.weights != nil {
			p.weight -= (*p.weights)[c]
		}
	}
	if p.n+p.early == 0 {
		p.byKey.Vacate(c)
		p.round++
	}
}

// clear drops all the values of a pile that has none early.
func (p *pile) clear(values []engine.Handle) {
	p.first.clear()
	if t := p.second; t != nil {
		t.clear()
	}
	p.roster.removeAll(values)
	p.byKey.Vacate(Cell(values[0]))
	p.load = load{}
	p.round++
}

func (t *part) clear() {
	t.order.Clear(&t.Line)
	t.renewed = index.Queue{}
}
