// Package durable runs a selector over a numbered log, on the log's own clock, so
// that another process can go on from between any two handlers.
//
// Package natsjoin is its user. That is another module, which a program may build
// with a later version of this one. So the exported names here never change.
package durable

import (
	"errors"
	"math"
	"slices"
	"time"

	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/watch"
	"github.com/joinery/joinery/join"
)

// A Refusal is the error for cases that another process could not go on with.
type Refusal string

func (r Refusal) Error() string { return string(r) }

const putNow Refusal = "PutNow: its value is not stored, so a new owner would lack it"

// Times is the state of a selector beside its waiting entries. Wall times are Unix nanoseconds.
type Times struct {
	Now           int64
	Clock, Newest *time.Time // the event clock and the highest stamp, once there is one
	Heard         int64      // when the last entry arrived; only under Tolerate
}

// A Join is a selector whose wall clock moves only when it is told to.
// Call Build, then Restore for each entry that waited, and then the rest.
type Join[E any] struct {
	Events join.Source[E]

	feed     chan E // behind Events; it has at most the entry numbered fed
	selector *join.Selector
	from     *Times // nil once the selector has run
	driver
}

// driver is the part that does not depend on the type of the entries.
type driver struct {
	engine.Host
	engine  *engine.Engine
	input   *engine.Input
	watcher watch.Watcher // the user's, or nil
	now     int64
	present func() int64

	fed      uint64
	fedSince int64
	entries  map[uint64]uint64 // their numbers, by the selector's

	kind   join.EventKind // of the running handler; empty before it
	taken  []uint64
	gone   []uint64
	putNow bool
}

// New returns a join whose source has a name. Present gives the time that the log's clock
// will reach when it has caught up. Values from elsewhere begin to wait then.
func New[E any](name string, present func() int64) *Join[E] {
	j := &Join[E]{feed: make(chan E, 1), driver: driver{present: present, entries: map[uint64]uint64{}}}
	j.Events = join.From(j.feed).Named(name)
	return j
}

// Build checks the cases. Its error is that of [join.New], or a [Refusal].
func (j *Join[E]) Build(cases []join.Case, from Times) (err error) {
	j.from = &from
	j.now = max(from.Now, 1)
	// Closed never runs. It makes the selector take the entries if no other case does.
	cases = append(slices.Clip(cases), j.Events.Closed(func() error { return nil }))
	if from.Clock != nil {
		cases = append(cases, join.ClockFrom(*from.Clock))
	}
	st := store.Source[E](j.Events).View().Store
	st.Driver = &j.driver
	j.selector, err = join.New(cases...)
	st.Driver = nil
	if err != nil {
		return err
	}
	if st.Live > 0 {
		return putNow
	}
	for r := range j.engine.Rules {
		if why := r.Unrepeatable(j.engine, st); why != "" {
			return Refusal(why)
		}
	}
	return nil
}

// Restore makes an entry wait, as it has since a time.
func (j *Join[E]) Restore(number uint64, e E, since int64) {
	in, c := j.input, j.input.Next
	j.Events.PutNow(e)
	in.Inherit()
	j.arrived(in.Store, c, number, since)
	if j.watcher != nil {
		j.watcher.Tell(&watch.Event{Kind: watch.Arrived, Name: in.Label(), Values: []watch.Value{{Store: in.Store, Cell: c}}})
	}
}

// Feed hands the selector the next entry, whose wait counts from a time.
func (j *Join[E]) Feed(number uint64, e E, since int64) {
	j.fed, j.fedSince = number, since
	j.feed <- e
}

// Blocked reports whether the entry that was fed is yet to be received.
func (j *Join[E]) Blocked() bool { return j.fed != 0 }

// Poll is [join.Selector.Poll].
func (j *Join[E]) Poll() (ran bool, err error) {
	if t := j.from; t != nil {
		j.restoreTimes(*t)
		j.from = nil
	}
	j.kind = ""
	j.taken = j.taken[:0]
	ran, err = j.selector.Poll()
	if j.putNow && (err == nil || errors.Is(err, join.Stop)) {
		return false, putNow
	}
	return ran, err
}

// restoreTimes gives the source what it knew of event time. The stamps of the entries that
// were restored have counted already.
func (d *driver) restoreTimes(t Times) {
	h := clock.History{Heard: t.Heard}
	if t.Newest != nil {
		h.Newest, h.Delivered = *t.Newest, true
		h.Seen = d.input.Newest()
	}
	clock.Restore(d.input.Store, h, d.now)
}

// Handling returns the entries that the last handler was given, in order, and why.
func (j *Join[E]) Handling() (join.EventKind, []uint64) { return j.kind, j.taken }

// Suspect returns the entry about which a filter, key, stamp or guard has panicked, or 0.
func (j *Join[E]) Suspect() uint64 { return j.entries[j.input.Note().Suspect] }

// Resumable reports whether the waiting entries and the Times are all the state there is.
// That is not so while a value of Put is queued, or Priority has one to promote.
func (j *Join[E]) Resumable() bool {
	backlog := j.engine.Backlog()
	for i := range j.engine.Inputs {
		in := &j.engine.Inputs[i]
		// A deadline may release a value, which must then go before the arrival that has made it due.
		if in.Lens()[store.ViaQueue] > 0 || in.Has(hook.Holds) && backlog != nil && backlog.AnySteppedBack() {
			return false
		}
	}
	return backlog == nil || !backlog.AnyUrgent()
}

// Gone returns the entries that have left since the last call. It is valid until Poll.
func (j *Join[E]) Gone() []uint64 {
	gone := j.gone
	j.gone = gone[:0]
	return gone
}

// Times may be called after a Poll.
func (j *Join[E]) Times() Times {
	t := Times{Now: j.now}
	if now, started := j.selector.Clock(); started {
		t.Clock = new(now)
	}
	if j.input.InEventClock() {
		h := j.input.Stamps.History
		t.Heard = h.Heard
		if h.Delivered {
			t.Newest = new(h.Newest)
		}
	}
	return t
}

// Wakeup returns a time before which no deadline is due, after a Poll that ran nothing.
func (j *Join[E]) Wakeup() int64 { return max(j.engine.Wakeup(), j.now+1) }

// Advance moves the wall clock, though never back.
func (j *Join[E]) Advance(to int64) { j.now = max(j.now, to) }

func (d *driver) Attach(in *engine.Input, e *engine.Engine, host engine.Host) engine.Host {
	d.input, d.engine, d.Host = in, e, host
	d.watcher, e.Watcher = e.Watcher, d
	return d
}

func (d *driver) Now() int64 { return d.now }

func (*driver) At(t time.Time, _ int64) int64 {
	const far = math.MaxInt64 - math.MaxInt64/8 // so that sums do not overflow
	return min(max(int64(t.Sub(time.Unix(0, 0))), -1), far)
}

var handled = [watch.Kinds]join.EventKind{
	watch.Matched: join.Matched, watch.Expired: join.Expired, watch.Evicted: join.Evicted,
	watch.Refused: join.Refused, watch.Batched: join.Batched,
}

func (d *driver) Tell(ev *watch.Event) {
	if ev.Kind == watch.Arrived {
		d.arrive(ev.Values[0])
	} else {
		d.leave(ev)
	}
	if d.watcher != nil {
		d.watcher.Tell(ev)
	}
}

func (d *driver) arrive(v watch.Value) {
	switch in := v.Store; {
	case d.kind != "": // nothing is received once a handler has begun
		d.putNow = true
	case in == d.input.Store && in.Last[store.ViaChannel] == in.Seq[v.Cell]:
		d.arrived(in, v.Cell, d.fed, d.fedSince)
		d.fed = 0
	default:
		*index.At(&in.Since, v.Cell) = max(d.now, d.present())
	}
}

func (d *driver) arrived(in *store.Store, c engine.Cell, number uint64, since int64) {
	d.entries[in.Seq[c]] = number
	*index.At(&in.Since, c) = since
}

func (d *driver) leave(ev *watch.Event) {
	kind := handled[ev.Kind]
	if kind != "" {
		d.kind = kind
	}
	for _, v := range ev.Values {
		seq := v.Seq()
		if number, ok := d.entries[seq]; ok && v.Store == d.input.Store {
			delete(d.entries, seq)
			d.gone = append(d.gone, number)
			if kind != "" {
				d.taken = append(d.taken, number)
			}
		}
	}
}
