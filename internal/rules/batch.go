package rules

import (
	"time"

	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/match"
	"github.com/joinery/joinery/internal/scope"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/task"
	"github.com/joinery/joinery/internal/watch"
)

// Batch describes Source.Batch, or with Debounce set Source.Debounce.
//
// The settled values of its view are in a group for each key. A group goes when it is
// complete, when its wait is over, when its source is full, and when its source has ended.
type Batch struct {
	On
	N        int
	Wait     time.Duration
	Debounce bool // the wait is that of the latest value, not the earliest
	Handler  engine.Handler
}

// Unrepeatable implements engine.Rule.
func (r *Batch) Unrepeatable(_ *engine.Engine, logged *store.Store) string {
	if r.View.Store != logged || r.Wait > 0 {
		return ""
	}
	return "Batch or Debounce with a duration of 0: events are fed one at a time, so no group would have two; give it a duration"
}

// selectorGroups does the tasks of all the Batch rules of a selector.
type selectorGroups struct {
	e         *engine.Engine
	completed engine.Ref               // the last value that completed a group
	latest    *inputGroups             // the last input whose value joined a group of duration 0
	flushing  index.FIFO[*inputGroups] // the inputs that may have flush marks
	full      index.FIFO[*inputGroups] // those that may need room
	neverOpen index.Heap[*inputGroups] // those made by Values that may have groups, by since
}

// inputGroups is the values of one input that are in groups, under any rule.
type inputGroups struct {
	*selectorGroups
	in    *engine.Input
	rules int

	// They are in one list by age. If the input has only one group, that group's list serves.
	oldest Cell
	lists  *index.Lists // nil in that case

	marks      index.FIFO[flushMark]
	isFlushing bool // it is in selectorGroups.flushing
	isFull     bool // it is in selectorGroups.full

	index.Place        // in selectorGroups.neverOpen
	since       uint64 // no value of its groups has a lower sequence number
}

// A batch is one rule within a selector.
type batch struct {
	*Batch
	all   *inputGroups
	byKey match.ByKey[*group] // a group that is empty is kept, for the next key of its row
}

// batchOf is the first rule that covers a class. No other counts for it.
type batchOf struct{ *batch }

type group struct {
	*batch
	n     int
	head  Cell
	round uint32 // changes whenever its flush mark is out of date

	timers [2]groupTimer // by the number of the clock, since a view may have values on both
	// inOrder is set while its values are on one clock, and began to wait in order of age.
	// Its deadline then depends on just the first or the last.
	inOrder   bool
	lastBegan clock.Instant
}

// A groupTimer is for the values of a group that are on one clock.
type groupTimer struct {
	group  *group
	clock  *clock.Clock
	timer  clock.Timer
	values int // how many are on that clock
}

// Attach implements engine.Rule.
func (r *Batch) Attach(in *engine.Input) {
	b := &batch{Batch: r, all: scope.Shared(in.Scope(), func(all *inputGroups) { all.init(in) })}
	b.all.rules++
	traits := hook.Takes | hook.Accepts
	if len(r.View.Keys) == 0 {
		traits |= hook.NoUserCode
	}
	in.Cover(engine.Cover{View: r.View, Traits: traits, Attach: b.cover})
}

func (all *inputGroups) init(in *engine.Input) {
	e := in.Engine()
	all.in = in
	all.selectorGroups = scope.Shared(e.Scope(), func(gs *selectorGroups) {
		gs.e = e
		e.On(task.Complete, gs.handComplete)
		e.On(task.Flush, func() (engine.Handler, bool) { return gs.flush(false), false })
		e.On(task.IdleFlush, func() (engine.Handler, bool) { return gs.flush(true), false })
		e.On(task.Relieve, gs.relieve)
		e.On(task.BeforeEnd, gs.handLast)
	})
	in.OnFull(all.noteFull)
	in.DelayEnd(func() bool { return all.oldest != 0 })
	// Values is never open, so it cannot say when it has ended: handlers may put more.
	if in.Origin != store.Values {
		in.OnEnd(all.handOldest)
	}
}

func (b *batch) cover(h *engine.Hooks) {
	scope.Shared(h.Scope(), func(of *batchOf) {
		all, keys := b.all, b.View.Keys
		if b.byKey.Column == nil {
			b.byKey = match.NewByKey[*group](all.in.Column(b.View), keys)
		}
		if all.lists == nil && (all.rules > 1 || len(keys) > 0) {
			all.lists = &all.in.Pool().Column(nil).Lists
		}
		of.batch = b
		h.Track(hook.Settled, b)
	})
}

// Add implements hook.Tracker.
func (b *batch) Add(c Cell) {
	all, place := b.all, b.byKey.Enter(c)
	if *place == nil {
		*place = &group{batch: b}
	}
	g := *place
	b.byKey.Push(&g.head, c)
	if all.lists == nil {
		all.oldest = g.head
	} else {
		all.lists.Push(&all.oldest, c)
	}
	g.n++
	if g.n >= b.N {
		all.completed = all.in.Ref(c)
		all.e.Ask(task.Complete)
	}
	if b.Wait == 0 {
		g.addUntimed()
		return
	}

	k := all.in.ClockOf(c)
	began := k.Began(c)
	t := &g.timers[k.Number()]
	t.values++
	k.Timed++
	// A value that comes in order cannot make the deadline earlier.
	if !g.inOrder || t.values != g.n || began.Before(g.lastBegan) {
		t.arm(g, k, began)
	}
	g.lastBegan = began
}

// arm is for the first value of a group, and for one that may be out of order.
func (t *groupTimer) arm(g *group, k *clock.Clock, began clock.Instant) {
	g.inOrder = g.n == 1
	if g.n == 1 {
		g.all.noteGroup()
	}
	t.group, t.clock = g, k
	t.timer.Alarm = t
	k.Arm(&t.timer, t.from(began))
}

// Remove implements hook.Tracker. It is for a value that leaves without its group.
func (b *batch) Remove(c Cell) {
	all, g := b.all, *b.byKey.Of(c)
	if g.n == 1 {
		g.dissolve()
		return
	}
	g.n--
	b.byKey.Remove(&g.head, c)
	if all.lists == nil {
		all.oldest = g.head
	} else {
		all.lists.Remove(&all.oldest, c)
	}
	if b.Wait == 0 {
		return
	}
	t := &g.timers[all.in.ClockOf(c).Number()]
	t.values--
	t.clock.Timed--
	if b.Debounce { // it may have been the latest
		t.recompute()
	}
}

// hand returns the handler, ready to take the group.
func (g *group) hand() engine.Handler {
	h := g.all.in.HandList(watch.Batched, &g.byKey.Lists, g.head, g.batch, g.Handler)
	g.dissolve()
	return h
}

// dissolve forgets all the values of the group. Its own list is simply abandoned.
func (g *group) dissolve() {
	all := g.all
	if all.lists == nil {
		all.oldest = 0
	}
	for c := g.head; all.lists != nil && c != 0; c = g.byKey.Next(g.head, c) {
		all.lists.Remove(&all.oldest, c)
	}
	if all.oldest == 0 {
		all.in.MayEnd()
	}
	for i := range g.timers {
		if t := &g.timers[i]; t.clock != nil {
			t.clock.Disarm(&t.timer)
			t.clock.Timed -= t.values
			t.values = 0
		}
	}
	g.byKey.Vacate(g.head)
	g.head, g.n, g.inOrder = 0, 0, false
	g.round++
}

// groupOf returns the group that a value is in.
func groupOf(v engine.Value) *group {
	return *scope.Find[batchOf](v.In.ScopeOf(v.Cell)).byKey.Of(v.Cell)
}

func (gs *selectorGroups) handComplete() (h engine.Handler, progress bool) {
	if !gs.completed.Present() {
		return nil, false
	}
	if g := groupOf(gs.completed.Value); g.n >= g.N {
		return g.hand(), false
	}
	return nil, false
}

// from returns the deadline of a wait that began at an instant.
func (t *groupTimer) from(began clock.Instant) clock.Deadline {
	g := t.group
	return clock.GroupDeadline(began.Add(g.Wait), g.all.in.Seq[g.head])
}

// recompute has the clock ask for the deadline, which may have got earlier.
func (t *groupTimer) recompute() { t.clock.Arm(&t.timer, clock.Deadline{At: clock.LongAgo}) }

// Next implements engine.Alarm.
func (t *groupTimer) Next() (d clock.Deadline, has bool) {
	g := t.group
	if t.values == 0 {
		return d, false
	}
	if g.inOrder && g.Debounce {
		return t.from(t.clock.Began(g.byKey.Last(g.head))), true
	}
	if g.inOrder {
		return t.from(t.clock.Began(g.head)), true
	}
	var counts clock.Instant // the earliest, or for Debounce the latest
	for c := g.head; c != 0; c = g.byKey.Next(g.head, c) {
		if g.all.in.ClockOf(c) != t.clock {
			continue
		}
		if began := t.clock.Began(c); !has || began.Before(counts) != g.Debounce {
			counts, has = began, true
		}
	}
	return t.from(counts), true
}

// OnDue implements engine.Alarm. A group that a selector has taken over is overdue from its
// first value on, and must not go before the rest have joined it.
func (t *groupTimer) OnDue() engine.Handler {
	if t.group.all.e.AfterReplay(t.recompute) {
		t.clock.Disarm(&t.timer)
		return nil
	}
	return t.group.hand()
}

// The rest is how a group goes without being complete or having a timer: when its source has
// nothing more for now, is full, or has ended.

// A flushMark stands in for a wait of duration 0. It delays a group until all that its
// source had when the wait began has been received.
type flushMark struct {
	group *group
	round uint32
	taken [2]uint64 // what Store.Taken must reach
}

// addUntimed is the end of Add for a rule with a duration of 0.
func (g *group) addUntimed() {
	g.all.latest = g.all
	if g.n == 1 {
		g.all.noteGroup()
	}
	if g.n == 1 || g.Debounce {
		g.markFlush()
	}
}

// markFlush begins a wait of duration 0.
func (g *group) markFlush() {
	all := g.all
	taken := all.in.Taken
	for via, n := range all.in.Lens() {
		taken[via] += uint64(n)
	}
	g.round++
	all.marks.Push(flushMark{g, g.round, taken})
	if !all.isFlushing {
		all.isFlushing = true
		all.flushing.Push(all)
	}
	all.e.Ask(task.Flush)
}

// mostLooks is how many inputs flush looks at in one step.
const mostLooks = 8

// flush returns the handler for a group whose mark has been reached, or nil. If the selector
// is idle all have: what is left cannot be received, or went to another receiver.
//
// A mark is nearly always reached by a value that joins a group. For the rest, the inputs
// take turns to be looked at, so a value costs the same however many there are.
func (gs *selectorGroups) flush(idle bool) engine.Handler {
	for looks := min(gs.flushing.Len(), mostLooks); gs.flushing.Len() > 0 && (idle || looks > 0); looks-- {
		all := gs.flushing.First()
		if g := all.flushable(idle); g != nil {
			return g.hand()
		}
		gs.flushing.Pop()
		all.isFlushing = all.marks.Len() > 0
		if all.isFlushing {
			gs.flushing.Push(all)
		}
	}
	if gs.flushing.Len() == 0 {
		return nil
	}
	if g := gs.latest.flushable(idle); g != nil {
		return g.hand()
	}
	gs.e.Ask(task.Flush)
	return nil
}

// flushable returns the group of the input's first mark if that has been reached, or else nil.
func (all *inputGroups) flushable(idle bool) *group {
	for marks, taken := &all.marks, &all.in.Taken; marks.Len() > 0; marks.Pop() {
		switch mark := marks.First(); {
		case mark.round != mark.group.round:
		case idle || taken[0] >= mark.taken[0] && taken[1] >= mark.taken[1]:
			return mark.group
		default:
			return nil
		}
	}
	return nil
}

func (all *inputGroups) noteFull() {
	if !all.isFull {
		all.isFull = true
		all.full.Push(all)
	}
	all.e.Ask(task.Relieve)
}

// relieve hands over a group of a full source, unless a wall timer will make room in time.
func (gs *selectorGroups) relieve() (h engine.Handler, progress bool) {
	for gs.full.Len() > 0 {
		all := gs.full.First()
		if onWall, _ := all.in.Timed(); all.in.Full() && onWall == 0 && all.oldest != 0 {
			return all.handOldest(), false
		}
		all.isFull = false
		gs.full.Pop()
	}
	return nil, false
}

// handOldest returns the handler for the input's oldest group, or nil if it has none.
func (all *inputGroups) handOldest() engine.Handler {
	if all.oldest == 0 {
		return nil
	}
	return groupOf(engine.Value{In: all.in, Cell: all.oldest}).hand()
}

// noteGroup is called when a group has got its first value, so that the end of input will take it.
func (all *inputGroups) noteGroup() {
	all.in.MayEnd()
	if all.in.Origin == store.Values && !all.InHeap() {
		all.since = all.in.Seq[all.oldest]
		all.neverOpen.Put(all)
	}
}

// Before implements index.Item.
func (all *inputGroups) Before(other *inputGroups) bool { return all.since < other.since }

// handLast hands over the oldest group of the sources that are never open. Their order is
// only brought up to date here.
func (gs *selectorGroups) handLast() (h engine.Handler, progress bool) {
	for len(gs.neverOpen) > 0 {
		switch all := gs.neverOpen[0]; {
		case all.oldest == 0:
			gs.neverOpen.Remove(all)
		case all.since != all.in.Seq[all.oldest]:
			all.since = all.in.Seq[all.oldest]
			gs.neverOpen.Put(all)
		default:
			return all.handOldest(), false
		}
	}
	return nil, false
}
