package engine

// The one way by which a value meets the rules and the patterns, whether it has just been
// received or was stored.

import (
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/task"
)

// offer returns the handler that takes a value, if one does. Otherwise the value has been
// dropped, or has settled, or is put off because something else must happen first.
func (in *Input) offer(c Cell, cls *class) Handler {
	in.e.blamed = Value{in, c}
	for cls.match.Used {
		plan := cls.match.Offer(c)
		e := in.e
		if e.finder.Ranked && in.wasInterrupted(c, cls, plan != nil) {
			return nil
		}
		if plan == nil {
			break
		}
		p := &e.patterns[plan.Number]
		e.leaving = &p.removal
		if p.plain && !cls.mayBeKept {
			return p.desc.Handler
		}
		if h, searchAgain := in.confirm(p, c, cls); !searchAgain {
			return h
		}
	}
	in.stay(c, cls, true)
	return nil
}

// screen does what comes before the patterns, and reports whether the value gets no further.
// Its stamp moves the event clock, deadlines that have passed go first, and then the rules
// have their say.
func (in *Input) screen(c Cell, cls *class) (h Handler, stopped bool) {
	e := in.e
	if cls.Stamped && in.Stamps.Count(c, cls.hooks.Stamp) && e.backlog != nil {
		e.noteNewStamp()
	}
	if e.isDue() && !e.early {
		in.putOff(c, cls)
		return nil, true
	}
	if !cls.Screened {
		return nil, false
	}
	hooks := cls.hooks
	for _, screen := range hooks.Screens {
		if h, taken := screen(c); taken {
			return h, true
		}
	}
	if len(hooks.Checks) > 0 && in.DismissIfGone(c) {
		return nil, true
	}
	if hooks.IsHeld(c) || in.Seq[c] <= in.takenOver && len(hooks.Holds) > 0 && in.awaitsPromotion(c) {
		in.stay(c, cls, false)
		return nil, true
	}
	if hooks.LastScreen != nil {
		return hooks.LastScreen(c)
	}
	return nil, false
}

// awaitsPromotion reports whether this is the first turn of a value that was held at it before.
func (in *Input) awaitsPromotion(c Cell) bool {
	return in.e.backlog.AwaitsPromotion(in.Ref(c).stored()) && in.phaseOf(c) != hook.Settled
}

// wasInterrupted is asked after each search that may have been long. If that was cut short,
// the value is put off for the next call.
func (in *Input) wasInterrupted(c Cell, cls *class, found bool) bool {
	finder := &in.e.finder
	if finder.RanksRunOut() {
		in.e.Ask(task.Rebuild)
	}
	if !finder.Interrupted() {
		return false
	}
	if !found {
		cls.match.Remove(c)
	}
	in.putOff(c, cls)
	return true
}

// confirm does what must come between finding a match of p with a new value, and handing it
// over. It returns no handler if the match cannot be used.
func (in *Input) confirm(p *pattern, c Cell, cls *class) (h Handler, searchAgain bool) {
	e := in.e
	if p.removal.inputs == nil {
		e.finishPreparing(p)
	}
	if e.hasSlowGuard(p) && !e.early {
		// A guard may have taken so long that one of the values is now past its deadline.
		e.wall.Refresh()
		if e.wall.HasDue() {
			in.putOff(c, cls)
			return nil, false
		}
	}
	if e.early && e.hasOverdue(p) {
		in.putOff(c, cls)
		return nil, false
	}
	if p.checked && e.dismissGone(p) {
		return nil, in.Staged || in.Seq[c] != 0 // unless the new value itself has gone
	}
	if len(p.gathers) > 0 && !e.gather(p, in.IsLate(c)) {
		in.putOff(c, cls)
		return nil, false
	}
	if cls.mayBeKept && p.KeepsNewest(&in.source, c) {
		// A kept value may match again, so it is offered again. That ends, since each match
		// consumes some other value.
		in.offerNext(c, cls)
	}
	return p.desc.Handler, false
}

// hasOverdue reports whether a slot of p has a value whose time is up.
func (e *Engine) hasOverdue(p *pattern) bool {
	e.wall.Refresh()
	for i := range p.Bindings {
		if b := &p.Bindings[i]; e.inputOf(b).anyOverdue(b.Of(p.Match)) {
			return true
		}
	}
	return false
}

// dismissGone asks the checks about every value of a match, and reports whether any went.
func (e *Engine) dismissGone(p *pattern) (dropped bool) {
	for i := range p.Bindings {
		b := &p.Bindings[i]
		for _, h := range b.Of(p.Match) {
			dropped = e.inputOf(b).DismissIfGone(Cell(h)) || dropped
		}
	}
	return dropped
}
