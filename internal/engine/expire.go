package engine

import (
	"time"

	"github.com/joinery/joinery/internal/index"
)

// Expire describes Source.Expire, or with At set Source.ExpireAt.
type Expire struct {
	On
	After   time.Duration
	At      func(Cell) time.Time
	Handler Handler
}

// expiring is the Expire rules of one input. A value has only its earliest deadline,
// so all their queues share one column.
type expiring struct {
	rules  []*expiry
	queues []*deadlines
	column *column
}

type expiry struct {
	*Expire
	in          *Input
	wall, event *deadlines // nil until a value needs them
}

// deadlines is the values that one rule will expire on one clock.
type deadlines struct {
	timer
	*expiry
	queue   index.Queue
	sorted  index.Order
	number  int32 // in expiring.queues, plus one
	inEvent bool
	oldest  *gauge // when the wait of the first began; nil if nobody can ask
}

// times is what the index knows of a value that has a stamp or an ExpireAt.
type times struct {
	stamp, due instant
	queue      int32 // deadlines.number, or 0 for no deadline
}

// expiries is the Expire rules that cover a class.
type expiries struct {
	shortest *expiry   // of those with a duration
	named    []*expiry // those with At
	in       *Input
	stamped  bool
}

func (r *Expire) install(at *installed) {
	in := at.in
	x := &expiry{Expire: r, in: in}
	in.expiring.rules, in.eager = append(in.expiring.rules, x), true
	in.cover(r.View, true, func(cls *class) {
		if cls.expiries == nil {
			cls.expiries = &expiries{in: in}
		}
		if xs := cls.expiries; r.At != nil {
			xs.named = append(xs.named, x)
		} else if xs.shortest == nil || r.After < xs.shortest.After {
			xs.shortest = x
		}
	})
}

// on returns the rule's deadlines on one of the clocks.
func (x *expiry) on(event bool) *deadlines {
	d := &x.wall
	if event {
		d = &x.event
	}
	if *d == nil {
		*d = x.newDeadlines(event)
	}
	return *d
}

func (x *expiry) newDeadlines(event bool) *deadlines {
	in, all := x.in, &x.in.expiring
	if all.column == nil {
		all.column = in.column(nil)
	}
	d := &deadlines{expiry: x, inEvent: event, number: int32(len(all.queues) + 1)}
	d.alarm, all.queues = d, append(all.queues, d)
	d.sorted = index.Order{Lists: &all.column.Lists, Less: func(a, b Cell) bool { return d.of(a).before(d.of(b)) }}
	if x.At == nil {
		d.oldest = in.newOldest(d)
	}
	return d
}

// of returns the deadline of a value.
func (d *deadlines) of(c Cell) deadline {
	in := d.in
	if d.inEvent || d.At != nil {
		return deadline{in.times[c].due, afterGroups | in.Seq[c]}
	}
	return deadline{instant{whole: saturate(in.Since[c], d.After)}, afterGroups | in.Seq[c]}
}

// beginWait returns when the wall wait of a value began, which is now unless an
// earlier selector has said so.
func (in *Input) beginWait(c Cell) int64 {
	since := index.At(&in.Since, c)
	if *since == 0 {
		if *since = in.stuckSince(c); *since == 0 {
			*since = in.e.wallNow()
		}
	}
	return *since
}

// plain reports whether the values' deadlines follow from Since alone.
func (xs *expiries) plain() bool { return !xs.stamped && len(xs.named) == 0 }

func (xs *expiries) add(c Cell) {
	in := xs.in
	if xs.plain() {
		in.beginWait(c)
		xs.shortest.on(false).add(c)
		return
	}
	t := index.At(&in.cols().times, c)
	first := xs.shortest
	if first != nil && xs.stamped {
		t.due = eventInstant(t.stamp.time().Add(first.After))
	} else if first != nil {
		t.due = instant{whole: saturate(in.beginWait(c), first.After)}
	}
	for _, x := range xs.named {
		at := x.At(c)
		if at.IsZero() {
			continue
		}
		due := eventInstant(at)
		if !xs.stamped {
			due = instant{whole: in.e.wallAt(at)}
		}
		if first == nil || due.before(t.due) {
			first, t.due = x, due
		}
	}
	if t.queue = 0; first != nil {
		d := first.on(xs.stamped)
		t.queue = d.number
		d.add(c)
	}
}

// queueOf returns the deadlines that a value is in, or nil.
func (xs *expiries) queueOf(c Cell) *deadlines {
	if xs.plain() {
		return xs.shortest.wall
	}
	if n := xs.in.times[c].queue; n > 0 {
		return xs.in.expiring.queues[n-1]
	}
	return nil
}

func (xs *expiries) remove(c Cell) {
	if d := xs.queueOf(c); d != nil {
		d.remove(c)
	}
}

// overdue returns the deadlines of a value whose wall deadline has passed, or nil.
func (xs *expiries) overdue(c Cell) *deadlines {
	if d := xs.queueOf(c); d != nil && !d.inEvent && d.of(c).at.whole <= xs.in.e.wallNow() {
		return d
	}
	return nil
}

func (d *deadlines) add(c Cell) {
	alone := d.queue.Empty()
	if d.sorted.Add(&d.queue, c); !d.inEvent {
		d.in.wallWaits++
	}
	if alone || d.sorted.First(&d.queue) == c {
		d.in.e.arm(&d.timer, d.inEvent, d.of(c))
		d.showOldest()
	}
}

func (d *deadlines) remove(c Cell) {
	if d.sorted.Remove(&d.queue, c); !d.inEvent {
		d.in.wallWaits--
	}
	d.showOldest()
}

func (d *deadlines) showOldest() {
	if d.oldest != nil {
		d.in.e.figures.add(d.oldest, 0)
	}
}

// began returns when the wait of the first value did, or noOldest.
func (d *deadlines) began() int64 {
	if d.queue.Empty() {
		return noOldest
	}
	c := d.sorted.First(&d.queue)
	if d.inEvent {
		return d.in.times[c].stamp.time().UnixNano()
	}
	return d.in.Since[c]
}

func (d *deadlines) next() (deadline, bool) {
	if c := d.sorted.First(&d.queue); c != 0 {
		return d.of(c), true
	}
	return deadline{}, false
}

func (d *deadlines) ring() Handler {
	return d.in.e.hand(Expired, d.in, d.sorted.First(&d.queue), d.Handler)
}
