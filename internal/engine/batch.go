package engine

import (
	"slices"
	"time"

	"github.com/joinery/joinery/internal/store"
)

// Batch describes Source.Batch, or with Debounce set Source.Debounce.
type Batch struct {
	On
	N        int
	Wait     time.Duration
	Debounce bool // the wait is that of the latest value, not the earliest
	Handler  Handler
}

// batch has the settled values of a view in a group for each key.
type batch struct {
	*Batch
	in *Input
	groups[*group]
	only bool // the input has one group, whose list is that of all its grouped values
}

// A group is kept for its row when it is empty, and used again.
type group struct {
	*batch
	head Cell
	n    int
	// sorted is set while its values are on one clock and began to wait in order.
	sorted      bool
	last        instant // when the wait of the last to join began
	lastInEvent bool
	handing     bool    // all its values are about to leave
	waits       [2]wait // in wall time and in event time
	round       uint32  // counts the waits of duration 0 that have begun
}

type wait struct {
	timer
	group   *group
	inEvent bool
}

// grouped lists all the values of an input that are in groups, oldest first.
type grouped struct {
	*column
	head    Cell
	commits fifo[commit]
}

// batches is the state of all such rules of an engine.
type batches struct {
	last       []*Input // the Values sources among those with a rule
	committing []*Input
	asleep     []*wait // due, but more of their values may be yet to be replayed
	whole      *group  // the one that Consume will release
	awake      bool    // no more are put to sleep
}

func (r *Batch) install(at *installed) {
	in, all := at.in, &at.in.e.batches
	b := &batch{Batch: r, in: in}
	if in.grouped.column == nil {
		if in.grouped.column = in.column(nil); in.Origin == store.Values {
			all.last = append(all.last, in)
		}
	}
	in.cover(r.View, true, func(cls *class) {
		if cls.batch != nil {
			return
		}
		if b.column == nil {
			b.groups = newGroups[*group](in, r.View, r.View.Keys)
			b.only = b.keys == nil && len(in.covers) == 1
		}
		cls.accepted, cls.batch, cls.onSettle = true, b, append(cls.onSettle, b)
		cls.crowds = slices.Insert(cls.crowds, 0, crowd(b)) // a full group goes before anything is evicted
	})
}

// began returns when a value began to wait, and on which clock.
func (b *batch) began(c Cell) (at instant, inEvent bool) {
	if t := timesOf(Value{b.in, c}); t != nil {
		return t.stamp, true
	}
	return instant{whole: b.in.beginWait(c)}, false
}

func (b *batch) add(c Cell) {
	in, place := b.in, b.enter(c)
	if *place == nil {
		*place = newGroup(b)
	}
	g := *place
	g.push(c)
	if in.mayEnd(); b.Wait > 0 {
		g.beginWait(c)
	} else if g.n == 1 || b.Debounce {
		g.beginCommit()
	}
}

func (g *group) push(c Cell) {
	in := g.in
	if g.Push(&g.head, c); g.only {
		in.grouped.head = g.head
	} else {
		in.grouped.Push(&in.grouped.head, c)
	}
	if g.n++; g.n >= g.N {
		in.overflow(c)
	}
}

func newGroup(b *batch) *group {
	g := &group{batch: b}
	for i := range g.waits {
		w := &g.waits[i]
		w.group, w.alarm, w.inEvent = g, w, i == 1
	}
	return g
}

func (g *group) wait(inEvent bool) *wait {
	if inEvent {
		return &g.waits[1]
	}
	return &g.waits[0]
}

// beginWait is called when c has joined the group.
func (g *group) beginWait(c Cell) {
	at, inEvent := g.began(c)
	inOrder := inEvent == g.lastInEvent && !at.before(g.last)
	g.last, g.lastInEvent = at, inEvent
	if !inEvent {
		g.in.wallWaits++
	}
	if g.sorted = g.n == 1 || g.sorted && inOrder; g.sorted && g.n > 1 {
		return // the deadline stays, or moves back
	}
	w := g.wait(inEvent)
	g.in.e.arm(&w.timer, inEvent, w.from(at))
}

func (b *batch) remove(c Cell) {
	in, g := b.in, *b.of(c)
	e := in.e
	if b.Remove(&g.head, c); b.only {
		in.grouped.head = g.head
	} else {
		in.grouped.Remove(&in.grouped.head, c)
	}
	if in.grouped.head == 0 {
		in.mayEnd()
	}
	if g.n--; g.n == 0 {
		g.round, g.handing = g.round+1, false
		b.vacate(c)
	}
	if b.Wait == 0 {
		return
	}
	inEvent := timesOf(Value{in, c}) != nil
	if !inEvent {
		in.wallWaits--
	}
	if w := g.wait(inEvent); g.n == 0 {
		e.clock(inEvent).Remove(&w.timer)
	} else if b.Debounce && !g.handing { // it may have been the latest
		w.recompute()
	}
}

func (w *wait) recompute() { w.group.in.e.arm(&w.timer, w.inEvent, deadline{at: longAgo}) }

func (w *wait) next() (d deadline, ok bool) {
	g := w.group
	c := g.head
	if g.n > 0 && g.sorted && g.Debounce {
		c = g.Last(g.head)
	}
	for ; c != 0; c = g.Next(g.head, c) {
		if at, inEvent := g.began(c); inEvent == w.inEvent && (!ok || at.before(d.at) != g.Debounce) {
			d.at, ok = at, true
		}
		if g.sorted {
			break
		}
	}
	return w.from(d.at), ok
}

// from returns the deadline of a wait that began at a time.
func (w *wait) from(began instant) deadline {
	g := w.group
	if w.inEvent {
		return deadline{eventInstant(began.time().Add(g.Wait)), g.in.Seq[g.head]}
	}
	return deadline{instant{whole: saturate(began.whole, g.Wait)}, g.in.Seq[g.head]}
}

func (w *wait) ring() Handler {
	e := w.group.in.e
	if !e.replaying() || e.batches.awake {
		return w.group.hand()
	}
	e.clock(w.inEvent).Remove(&w.timer)
	e.batches.asleep = append(e.batches.asleep, w)
	return nil
}

// wake lets the groups go that were due during the replay, and reports whether any were.
func (bs *batches) wake() bool {
	asleep := bs.asleep
	bs.asleep, bs.awake = nil, true
	for _, w := range asleep {
		w.recompute()
	}
	return len(asleep) > 0
}

func (g *group) hand() Handler {
	e := g.in.e
	if e.begin(Batched, g.in); g.in.sole != nil && g.in.sole.collected {
		return g.handWhole()
	}
	for c := g.head; c != 0; c = g.Next(g.head, c) {
		e.include(g.in, c)
	}
	g.handing = true
	return g.Handler
}

func (b *batch) surplus(c Cell) Handler {
	if g := *b.of(c); g.n >= b.N {
		return g.hand()
	}
	return nil
}

func (in *Input) oldestGroup() Handler {
	c := in.grouped.head
	return (*in.classOf(c).batch.of(c)).hand()
}

// lastGroup returns the handler for a group of a source that has ended, if one must go.
func (in *Input) lastGroup() Handler {
	if in.grouped.head == 0 || in.Origin == store.Values {
		return nil
	}
	return in.oldestGroup()
}

// Flush is called instead of ending. It returns the handler for the oldest group of a
// Values source, which is never open and so cannot say when it has ended; or nil.
func (e *Engine) Flush() Handler {
	var oldest *Input
	for i := 0; e.agenda != nil && i < len(e.batches.last); i++ {
		in := e.batches.last[i]
		if c := in.grouped.head; c != 0 && (oldest == nil || in.Seq[c] < oldest.Seq[oldest.grouped.head]) {
			oldest = in
		}
	}
	if oldest == nil {
		return nil
	}
	return oldest.oldestGroup()
}
