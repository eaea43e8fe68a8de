package rules

import (
	"time"

	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/scope"
	"github.com/joinery/joinery/internal/stats"
	"github.com/joinery/joinery/internal/task"
	"github.com/joinery/joinery/internal/watch"
)

// Expire describes Source.Expire, or with At set Source.ExpireAt.
//
// A value has only the earliest of its deadlines. It is in the queue of the rule that gave
// it that one, and each queue has one timer, for its first value.
type Expire struct {
	On
	repeatable
	After   time.Duration
	At      func(Cell) time.Time
	Handler engine.Handler
}

// expiries is the Expire rules of one input.
type expiries struct {
	in     *engine.Input
	rules  []*expiry
	queues []*expiryQueue
	column *index.Column // links all the queues; nil until there is one

	heldColumn *index.Column // likewise for each heldQueue

	// By cell, and only for values that an ExpireAt covers.
	queueOf *[]int32         // its place in queues plus one, or 0 for no deadline; negative if it is late
	named   *[]clock.Instant // the deadline, if it is one that the value has named

	ages [2]*ageQueue // by the number of the clock; nil until a value needs it
}

// An expiry is one rule within a selector.
type expiry struct {
	*Expire
	all    *expiries
	queues [2]*expiryQueue // by the number of the clock; nil until a value needs it
}

// An expiryQueue is the values that one rule will expire on one clock, by deadline.
type expiryQueue struct {
	*expiry
	clock *clock.Clock
	timer clock.Timer
	queue index.Queue
	order index.Order
	// No value that it has had is due later or has a higher number. Most come in order, and then need
	// no other comparison.
	latest clock.Instant
	newest uint64
	number int32        // for queueOf
	oldest stats.Oldest // shows the age of its first, unless that has named its deadline
}

// A lifetime is the rules that cover one class. It gives each value its deadline.
type lifetime struct {
	all      *expiries
	clock    *clock.Clock
	shortest *expiry      // of those with a duration
	naming   []*expiry    // those with At
	only     *expiryQueue // that of all its values, if no rule has At; nil before the first
	aged     bool         // an ageQueue has its values
	changes  bool         // a value may become part of one that waits
	held     *heldQueue   // nil unless deadlines may wait for its withheld values
}

// Attach implements engine.Rule.
func (r *Expire) Attach(in *engine.Input) {
	e := in.Engine()
	scope.Shared(e.Scope(), func(x *expirer) {
		x.e = e
		e.On(task.Suspect, x.expireSuspect)
		e.On(task.Unwedge, x.expireAhead)
	})
	all := scope.Shared(in.Scope(), func(all *expiries) {
		all.in = in
		if in.StuckCell() != 0 {
			e.Ask(task.Suspect)
		}
	})
	x := &expiry{Expire: r, all: all}
	all.rules = append(all.rules, x)
	traits := hook.Takes | hook.Eager | hook.Deadlines
	if r.At == nil {
		traits |= hook.NoUserCode
	}
	in.Cover(engine.Cover{View: r.View, Traits: traits, Attach: x.cover})
}

func (x *expiry) cover(h *engine.Hooks) {
	l := scope.Shared(h.Scope(), func(l *lifetime) {
		*l = lifetime{all: x.all, clock: h.Clock(), changes: h.Has(hook.Changes)}
		h.Track(hook.Admitted, l)
		h.SetDeadline(l.deadline)
		if l.clock.MayPostpone() && h.Has(hook.Withholds) {
			l.watchHeld(h)
		}
	})
	if x.At != nil {
		l.naming = append(l.naming, x)
		if len(l.naming) == 1 {
			l.watchForLate(h)
		}
	} else if l.shortest == nil || x.After < l.shortest.After {
		l.shortest = x
	}
	if l.shortest != nil && len(l.naming) > 0 && !l.aged && x.all.in.KeepsStats() {
		l.aged = true
		h.Track(hook.Admitted, x.all.agesOn(l.clock))
	}
}

// watchForLate keeps a value from matching if the deadline that it names passed before it came.
func (l *lifetime) watchForLate(h *engine.Hooks) {
	h.AdmitFirst()
	if l.clock.MayPostpone() {
		h.OnArrival(l.expireIfPast)
	}
	if l.changes {
		h.Screen(l.expireIfLate)
		h.OnChange(l.chooseAgain)
	}
	if l.clock.IsEvent() { // which may lag, and must not decide
		h.Screen(func(c Cell) (engine.Handler, bool) {
			if !h.HasNoSpan(c) {
				return nil, false
			}
			return l.queueOf(c).expire(c), true
		})
	}
}

// Add implements hook.Tracker.
func (l *lifetime) Add(c Cell) {
	if l.only != nil {
		l.only.add(c)
	} else {
		l.choose(c, l.changes)
	}
}

// choose adds a value to the queue of the rule that is due first for it. If it may yet become part of
// another and names a time that has passed, it is only marked as late, so that it has its turn first.
func (l *lifetime) choose(c Cell, mayBeAbsorbed bool) {
	if len(l.naming) == 0 {
		l.only = l.shortest.queueOn(l.clock)
		l.only.add(c)
		return
	}
	all := l.all
	if all.queueOf == nil {
		all.queueOf = index.Array[int32](all.in.Pool())
		all.named = index.Array[clock.Instant](all.in.Pool())
	}
	first, due := l.earliest(c)
	if first == nil {
		*index.At(all.queueOf, c) = 0
		return
	}
	q := first.queueOn(l.clock)
	*index.At(all.queueOf, c) = q.number
	*index.At(all.named, c) = due
	if mayBeAbsorbed && first.At != nil && l.clock.Reached(due) && !all.in.WasOffered(c) {
		(*all.queueOf)[c] = -q.number
		return
	}
	q.add(c)
}

// expireIfLate takes such a value, when it has not become part of another.
func (l *lifetime) expireIfLate(c Cell) (h engine.Handler, taken bool) {
	if n := (*l.all.queueOf)[c]; n < 0 {
		return l.all.queues[-n-1].expire(c), true
	}
	return nil, false
}

// chooseAgain is for a value that has been changed, and may name another time.
func (l *lifetime) chooseAgain(c Cell) {
	isHeld := l.held != nil && l.all.in.IsWithheld(c)
	if isHeld {
		l.held.Remove(c)
	}
	l.Remove(c)
	l.choose(c, false)
	if isHeld {
		l.held.Add(c)
	}
}

// earliest returns the rule that is due first for a value, if any ever is.
func (l *lifetime) earliest(c Cell) (first *expiry, due clock.Instant) {
	if l.shortest != nil {
		first, due = l.shortest, l.clock.Began(c).Add(l.shortest.After)
	}
	for _, x := range l.naming {
		t := x.At(c)
		if t.IsZero() {
			continue
		}
		if at := l.clock.At(t); first == nil || at.Before(due) {
			first, due = x, at
		}
	}
	return first, due
}

// Remove implements hook.Tracker.
func (l *lifetime) Remove(c Cell) {
	if q := l.queueOf(c); q != nil {
		q.order.Remove(&q.queue, c)
		q.clock.Timed--
		q.oldest.Changed(!q.queue.Empty())
	}
}

// queueOf returns the queue that an admitted value is in, or nil.
func (l *lifetime) queueOf(c Cell) *expiryQueue {
	if l.only != nil {
		return l.only
	}
	if n := (*l.all.queueOf)[c]; n > 0 {
		return l.all.queues[n-1]
	}
	return nil
}

func (l *lifetime) deadline(c Cell) (at clock.Instant, has bool) {
	if q := l.queueOf(c); q != nil {
		return q.dueAt(c), true
	}
	return at, false
}

// expireIfPast takes a new value that names a time in the past. Postponing a deadline is
// for a value that came in time, so this one must not get the chance to match.
func (l *lifetime) expireIfPast(c Cell) engine.Handler {
	q := l.queueOf(c)
	if q == nil || q.At == nil || !l.all.in.Engine().Wall().Reached(q.dueAt(c)) {
		return nil
	}
	return q.expire(c)
}

func (x *expiry) queueOn(k *clock.Clock) *expiryQueue {
	q := &x.queues[k.Number()]
	if *q == nil {
		*q = x.newQueue(k)
	}
	return *q
}

func (x *expiry) newQueue(k *clock.Clock) *expiryQueue {
	all := x.all
	if all.column == nil {
		all.column = all.in.Pool().Column(nil)
	}
	q := &expiryQueue{expiry: x, clock: k, number: int32(len(all.queues) + 1)}
	q.latest = clock.LongAgo
	q.timer.Alarm = q
	q.order.Lists = &all.column.Lists
	q.order.Less = func(a, b Cell) bool { return q.deadline(a).Before(q.deadline(b)) }
	if x.At == nil {
		q.oldest = all.in.ReportOldest(k, func() (clock.Instant, bool) { return firstBegan(k, &q.order, &q.queue) })
	}
	all.queues = append(all.queues, q)
	return q
}

// dueAt returns the deadline of a value in the queue. A duration needs no memory for each value.
func (q *expiryQueue) dueAt(c Cell) clock.Instant {
	if q.At != nil {
		return (*q.all.named)[c]
	}
	return q.clock.Began(c).Add(q.After)
}

func (q *expiryQueue) deadline(c Cell) clock.Deadline {
	return clock.ValueDeadline(q.dueAt(c), q.all.in.Seq[c])
}

// add queues a value. That reads its deadline through Clock.Began, which notes when its wait
// began if no selector has yet.
func (q *expiryQueue) add(c Cell) {
	at, seq, isFirst := q.dueAt(c), q.all.in.Seq[c], q.queue.Empty()
	q.clock.Timed++
	if at.Before(q.latest) || seq < q.newest {
		if q.latest.Before(at) {
			q.latest = at
		}
		q.newest = max(q.newest, seq)
		q.order.Add(&q.queue, c)
		isFirst = q.order.First(&q.queue) == c
	} else {
		q.latest, q.newest = at, seq
		q.order.Append(&q.queue, c)
	}
	if !isFirst {
		return
	}
	q.oldest.Changed(true)
	if !q.timer.IsDueBefore(at) {
		q.clock.Arm(&q.timer, clock.ValueDeadline(at, seq))
	}
}

// Next implements engine.Alarm.
func (q *expiryQueue) Next() (d clock.Deadline, has bool) {
	if q.queue.Empty() {
		return d, false
	}
	return q.deadline(q.order.First(&q.queue)), true
}

// OnDue implements engine.Alarm.
func (q *expiryQueue) OnDue() engine.Handler { return q.expire(q.order.First(&q.queue)) }

func (x *expiry) expire(c Cell) engine.Handler { return x.all.in.Hand(watch.Expired, c, x.Handler) }
