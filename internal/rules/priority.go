package rules

import (
	"slices"

	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/match"
	"github.com/joinery/joinery/internal/scope"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/task"
)

// Priority describes Source.Priority.
type Priority struct {
	On
	Compare func(a, b Cell) int
	// LessBySeq, unless nil, is a quicker less for as long as no value has overtaken another. Most
	// of the work of a heap is there.
	LessBySeq func(a, b Cell) bool
}

// less orders values by the user's comparison, and then by age.
func (r *Priority) less(a, b Cell) bool {
	order := r.Compare(a, b)
	return order < 0 || order == 0 && r.View.Store.Older(a, b)
}

// A priority has the values of a view in a queue for each key. It holds all but
// the first of a queue, so no table or matcher need know of the order.
//
// A value that unseats the first costs that one its age. So it enters its queue only when it is known
// to be of use: an arrival when it is offered, and any other in task.Contend.
type priority struct {
	*Priority
	in    *engine.Input
	byKey match.ByKey[rivals]
	order index.Order

	outsiders int    // how many values are yet to enter
	arrival   Cell   // the arrival among them, or 0
	outside   []bool // by cell, for the others
	entrants  *entrants
	judged    uint64 // store.Turns.Judged, as the last selector left it
}

// entrants has the values of a selector for task.Contend.
type entrants struct{ index.FIFO[entrant] }

type entrant struct {
	engine.Ref
	of *priority
}

// rivals is the values of one key.
type rivals struct {
	queue index.Queue
	first Cell // kept apart, since finding it in the queue may take a comparison

	// These are only kept if values may be withheld.
	settled    int32
	isWithheld bool // the first is
}

// prioritised marks a class that a Priority has, since only the first written counts.
type prioritised struct{}

// Attach implements engine.Rule.
func (r *Priority) Attach(in *engine.Input) {
	addImportance(in, importance{r.View, r.less})
	var p *priority // nil until a value needs it
	in.Cover(engine.Cover{View: r.View, Traits: hook.Eager | hook.Holds, Attach: func(h *engine.Hooks) {
		scope.Shared(h.Scope(), func(*prioritised) {
			if p == nil {
				p = r.newPriority(in)
			}
			h.Track(hook.Admitted, p)
			h.HoldIf(p)
			if in.Has(hook.Withholds) {
				h.Track(hook.Settled, (*settledRivals)(p))
				h.Track(hook.Withheld, (*withheldFirsts)(p))
			}
		})
	}})
}

func (r *Priority) newPriority(in *engine.Input) *priority {
	p := &priority{Priority: r, in: in, byKey: match.NewByKey[rivals](in.Column(r.View), r.View.Keys)}
	p.judged = in.Note().Judged
	p.order = index.Order{Lists: &p.byKey.Lists, Less: r.LessBySeq}
	if r.LessBySeq == nil {
		p.order.Less = r.less
	}
	p.entrants = scope.Shared(in.Engine().Scope(), func(es *entrants) { in.Engine().On(task.Contend, es.contend) })
	return p
}

// Holds implements hook.Holder.
func (p *priority) Holds(c Cell) bool {
	if p.outsiders > 0 && p.leaveOutside(c) {
		p.enter(c)
	}
	return p.byKey.Of(c).first != c
}

// Add implements hook.Tracker.
func (p *priority) Add(c Cell) {
	p.outsiders++
	if p.arrival == 0 && p.in.IsArriving(c) {
		p.arrival = c
		return
	}
	if p.in.HasOvertaken(c) {
		p.order.Less = p.less
	}
	*index.At(&p.outside, c) = true
	p.entrants.Push(entrant{p.in.Ref(c), p})
	p.in.Engine().Ask(task.Contend)
}

// leaveOutside reports whether a value was yet to enter, which it no longer is.
func (p *priority) leaveOutside(c Cell) bool {
	switch {
	case c == p.arrival:
		p.arrival = 0
	case int(c) < len(p.outside) && p.outside[c]:
		p.outside[c] = false
		delete(p.in.Notes.Late, p.in.Seq[c])
	default:
		return false
	}
	p.outsiders--
	return true
}

// contend lets values enter before their turns, so that the first of all that wait is known.
// One that has come too late is left to its deadline.
func (es *entrants) contend() (h engine.Handler, progress bool) {
	for ; es.Len() > 0; progress = true {
		v := es.Pop()
		if !v.Present() || v.of.cameLate(v.Cell) || v.In.DismissIfGone(v.Cell) {
			continue
		}
		v.In.Accuse(v.Cell)
		v.of.Holds(v.Cell)
		v.In.Accuse(0)
	}
	return nil, progress
}

// cameLate reports whether the time of a value was up when it first could have entered. The store
// remembers, since the time of one that did enter may be up when the next selector asks.
func (p *priority) cameLate(c Cell) bool {
	notes, seq := p.in.Notes, p.in.Seq[c]
	if seq < p.judged {
		return notes.Late[seq]
	}
	notes.Judged = max(notes.Judged, seq+1)
	if !p.in.HooksOf(c).IsOverdue(c) || p.in.WasOffered(c) {
		return false
	}
	if notes.Late == nil {
		notes.Late = map[uint64]bool{}
	}
	notes.Late[seq] = true
	return true
}

func (p *priority) enter(c Cell) {
	same := p.byKey.Enter(c)
	p.order.Add(&same.queue, c)
	switch {
	case same.first == 0:
		same.first = c
	case p.order.Less(c, same.first):
		p.in.Hold(same.first)
		same.first = c
	}
}

// Remove implements hook.Tracker.
func (p *priority) Remove(c Cell) {
	if p.outsiders > 0 && p.leaveOutside(c) {
		return
	}
	same := p.byKey.Of(c)
	p.order.Remove(&same.queue, c)
	if same.first != c {
		return
	}
	same.first = p.order.First(&same.queue)
	if same.first == 0 {
		p.byKey.Vacate(c)
	} else {
		p.in.Release(same.first)
	}
}

// The values behind a first that is withheld count as held too, or their source would never be paused.
type (
	settledRivals  priority
	withheldFirsts priority
)

// Add implements hook.Tracker.
func (p *settledRivals) Add(c Cell) { p.count(c, 1) }

// Remove implements hook.Tracker.
func (p *settledRivals) Remove(c Cell) { p.count(c, -1) }

func (p *settledRivals) count(c Cell, n int32) {
	same := p.byKey.Of(c)
	same.settled += n
	if same.isWithheld {
		p.in.CountHeld(int(n))
	}
}

// Add implements hook.Tracker.
func (p *withheldFirsts) Add(c Cell) {
	same := p.byKey.Of(c)
	same.isWithheld = true
	p.in.CountHeld(int(same.settled - 1))
}

// Remove implements hook.Tracker.
func (p *withheldFirsts) Remove(c Cell) {
	same := p.byKey.Of(c)
	same.isWithheld = false
	p.in.CountHeld(-int(same.settled - 1))
}

// Unrepeatable implements engine.Rule. A value that is released becomes the newest for
// fairness, and a new process could not know in which order that happened.
func (r *Priority) Unrepeatable(e *engine.Engine, logged *store.Store) string {
	if r.View.Store != logged || r.ageIsNeverCompared(e) {
		return ""
	}
	return "Priority: the order of promotions is not stored, and could decide a match here; " +
		"use its view in one pattern, whose slots all have the key of that view and are in no other pattern"
}

// ageIsNeverCompared reports whether a released value is the only one that could fill its
// slot, in the only pattern that could fire.
func (r *Priority) ageIsNeverCompared(e *engine.Engine) bool {
	for p := range e.Patterns() {
		if !uses(p, r.View) {
			continue
		}
		for _, s := range p.Slots {
			if !sameKeys(s.View, r.View) || s.View.Overlaps(r.View) && !isPrioritised(e, s.View) {
				return false
			}
			if patternsUsing(e, s.View) > 1 {
				return false
			}
		}
	}
	return true
}

func uses(p *match.Plan, v *store.View) bool {
	return slices.ContainsFunc(p.Slots, func(s match.Slot) bool { return s.View.Overlaps(v) })
}

func patternsUsing(e *engine.Engine, v *store.View) (n int) {
	for p := range e.Patterns() {
		if uses(p, v) {
			n++
		}
	}
	return n
}

// isPrioritised reports whether one Priority covers all of a view.
func isPrioritised(e *engine.Engine, v *store.View) bool {
	for r := range e.Rules {
		if p, ok := r.(*Priority); ok && v.Within(p.View) {
			return true
		}
	}
	return false
}

func sameKeys(a, b *store.View) bool {
	lacks := func(k *store.Key) bool { return b.Key(k.Type) == nil }
	return len(a.Keys) == len(b.Keys) && !slices.ContainsFunc(a.Keys, lacks)
}
