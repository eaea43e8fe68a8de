package rules

import (
	"slices"
	"time"

	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/engine"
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

// grouper does the tasks of all the Batch rules of a selector.
type grouper struct {
	e         *engine.Engine
	completed engine.Ref           // the last value that completed a group
	flushing  []*grouped           // the inputs that have flush marks
	full      index.FIFO[*grouped] // those that may need room
	neverOpen []*grouped           // those made by Values
}

// grouped is the values of one input that are in groups, under any rule.
type grouped struct {
	*grouper
	in    *engine.Input
	rules int

	// They are in one list by age. If the input has only one group, that group's list serves.
	oldest Cell
	lists  *index.Lists // nil in that case

	marks  index.FIFO[flushMark]
	isFull bool // it is in grouper.full
}

// A batch is one rule within a selector.
type batch struct {
	*Batch
	all   *grouped
	byKey match.ByKey[*group] // a group that is empty is kept, for the next key of its row
}

// batchOf is the first rule that covers a class. No other counts for it.
type batchOf struct{ *batch }

type group struct {
	*batch
	head Cell
	n    int

	waits [2]wait // by the number of the clock, since a view may have values on both
	// inOrder is set while its values are on one clock, and began to wait in order of age.
	// Its deadline then depends on just the first or the last.
	inOrder   bool
	lastBegan clock.Instant

	round uint32 // changes whenever its flush mark is out of date
}

// A wait is a group's timer on one clock.
type wait struct {
	group  *group
	clock  *clock.Clock
	timer  clock.Timer
	values int // how many are on that clock
}

// A flushMark stands in for a wait of duration 0. It delays a group until all that its
// source held when the wait began has been received.
type flushMark struct {
	group *group
	round uint32
	taken [2]uint64 // what Store.Taken must reach
}

// Attach implements engine.Rule.
func (r *Batch) Attach(in *engine.Input) {
	b := &batch{Batch: r, all: scope.Shared(in.Scope(), func(all *grouped) { all.init(in) })}
	b.all.rules++
	traits := engine.Takes | engine.Accepts
	if len(r.View.Keys) == 0 {
		traits |= engine.NoUserCode
	}
	in.Cover(engine.Cover{View: r.View, Traits: traits, Attach: b.cover})
}

func (all *grouped) init(in *engine.Input) {
	e := in.Engine()
	all.in = in
	all.grouper = scope.Shared(e.Scope(), func(gr *grouper) {
		gr.e = e
		e.On(task.Complete, gr.handComplete)
		e.On(task.Flush, func() (engine.Handler, bool) { return gr.flush(false), false })
		e.On(task.IdleFlush, func() (engine.Handler, bool) { return gr.flush(true), false })
		e.On(task.Relieve, gr.relieve)
		e.On(task.Last, gr.handLast)
	})
	in.OnFull(all.noteFull)
	in.DelayEnd(func() bool { return all.oldest != 0 })
	// Values is never open, so it cannot say when it has ended: handlers may put more.
	if in.Origin == store.Values {
		all.neverOpen = append(all.neverOpen, all)
	} else {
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
		h.Track(engine.Settled, b)
	})
}

// Add implements engine.Tracker.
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
	all.in.MayEnd()
	if b.Wait == 0 {
		if g.n == 1 || b.Debounce {
			g.markFlush()
		}
		return
	}

	k := all.in.ClockOf(c)
	w := &g.waits[k.Number()]
	w.values++
	k.Waits++
	began := k.Began(c)
	follows := g.n > 1 && g.inOrder && w.values == g.n && !began.Before(g.lastBegan)
	g.inOrder = follows || g.n == 1
	g.lastBegan = began
	if !follows { // else the deadline stays, or moves back
		w.group, w.clock = g, k
		w.timer.Alarm = w
		k.Arm(&w.timer, w.from(began))
	}
}

// Remove implements engine.Tracker. It is for a value that leaves without its group.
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
	w := &g.waits[all.in.ClockOf(c).Number()]
	w.values--
	w.clock.Waits--
	if b.Debounce { // it may have been the latest
		w.recompute()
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
	for i := range g.waits {
		if w := &g.waits[i]; w.clock != nil {
			w.clock.Disarm(&w.timer)
			w.clock.Waits -= w.values
			w.values = 0
		}
	}
	g.byKey.Vacate(g.head)
	g.head, g.n = 0, 0
	g.round++
}

// groupOf returns the group that a value is in.
func groupOf(v engine.Value) *group {
	return *scope.Find[batchOf](v.In.ScopeOf(v.Cell)).byKey.Of(v.Cell)
}

func (gr *grouper) handComplete() (h engine.Handler, progress bool) {
	if !gr.completed.Waits() {
		return nil, false
	}
	if g := groupOf(gr.completed.Value); g.n >= g.N {
		return g.hand(), false
	}
	return nil, false
}

// from returns the deadline of a wait that began at an instant.
func (w *wait) from(began clock.Instant) clock.Deadline {
	g := w.group
	return clock.GroupDeadline(began.Add(g.Wait), g.all.in.Seq[g.head])
}

// recompute has the clock ask for the deadline, which may have come forward.
func (w *wait) recompute() { w.clock.Arm(&w.timer, clock.Deadline{At: clock.LongAgo}) }

// Next implements engine.Alarm.
func (w *wait) Next() (d clock.Deadline, has bool) {
	g := w.group
	if w.values == 0 {
		return d, false
	}
	if g.inOrder && g.Debounce {
		return w.from(w.clock.Began(g.byKey.Last(g.head))), true
	}
	if g.inOrder {
		return w.from(w.clock.Began(g.head)), true
	}
	var counts clock.Instant // the earliest, or for Debounce the latest
	for c := g.head; c != 0; c = g.byKey.Next(g.head, c) {
		if g.all.in.ClockOf(c) != w.clock {
			continue
		}
		if began := w.clock.Began(c); !has || began.Before(counts) != g.Debounce {
			counts, has = began, true
		}
	}
	return w.from(counts), true
}

// OnDue implements engine.Alarm. A group that a selector has taken over is overdue from its
// first value on, and must not go before the rest have joined it.
func (w *wait) OnDue() engine.Handler {
	if w.group.all.e.AfterReplay(w.recompute) {
		w.clock.Disarm(&w.timer)
		return nil
	}
	return w.group.hand()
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
	if !slices.Contains(all.flushing, all) {
		all.flushing = append(all.flushing, all)
	}
	all.e.Ask(task.Flush)
}

// flush returns the handler for a group whose mark has been reached, or nil. If the selector
// is idle all have: what is left cannot be received, or went to another receiver.
func (gr *grouper) flush(idle bool) engine.Handler {
	for i := 0; i < len(gr.flushing); i++ {
		marks, taken := &gr.flushing[i].marks, gr.flushing[i].in.Taken
		for marks.Len() > 0 && marks.First().round != marks.First().group.round {
			marks.Pop()
		}
		if marks.Len() == 0 {
			gr.flushing = slices.Delete(gr.flushing, i, i+1)
			i--
		} else if mark := marks.First(); idle || taken[0] >= mark.taken[0] && taken[1] >= mark.taken[1] {
			return mark.group.hand()
		}
	}
	if len(gr.flushing) > 0 {
		gr.e.Ask(task.Flush)
	}
	return nil
}

func (all *grouped) noteFull() {
	if !all.isFull {
		all.isFull = true
		all.full.Push(all)
	}
	all.e.Ask(task.Relieve)
}

// relieve hands over a group of a full source, unless a wall timer will make room in time.
func (gr *grouper) relieve() (h engine.Handler, progress bool) {
	for gr.full.Len() > 0 {
		all := gr.full.First()
		if onWall, _ := all.in.Waits(); all.in.Full() && onWall == 0 && all.oldest != 0 {
			return all.handOldest(), false
		}
		all.isFull = false
		gr.full.Pop()
	}
	return nil, false
}

// handOldest returns the handler for the input's oldest group, or nil if it has none.
func (all *grouped) handOldest() engine.Handler {
	if all.oldest == 0 {
		return nil
	}
	return groupOf(engine.Value{In: all.in, Cell: all.oldest}).hand()
}

// handLast hands over the oldest group of the sources that are never open.
func (gr *grouper) handLast() (h engine.Handler, progress bool) {
	var first *grouped
	for _, all := range gr.neverOpen {
		if all.oldest != 0 && (first == nil || all.in.Seq[all.oldest] < first.in.Seq[first.oldest]) {
			first = all
		}
	}
	if first == nil {
		return nil, false
	}
	return first.handOldest(), false
}
