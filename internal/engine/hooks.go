package engine

// The engine's side of the checks and holds of package hook.

import (
	"slices"

	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/watch"
)

// Hooks is what rules have attached to one class.
type Hooks = hook.Set[Handler]

// Hold makes a value ineligible until Release. It is called just before a HoldIf begins to hold it.
func (in *Input) Hold(c Cell) {
	eligible := &(*in.eligible)[c]
	if !*eligible {
		if in.IsWithheld(c) {
			in.HooksOf(c).SetWithheld(c, false)
		} else if r := in.Ref(c); in.isHeld(c) && !in.classOf(c).hooks.IsHeld(c) && r != in.e.retry { // it has been released
			in.e.backlog.HoldAgain(r.stored())
		}
		return
	}
	*eligible = false
	cls := in.classOf(c)
	cls.match.Remove(c)
	for _, t := range cls.hooks.Trackers[hook.Eligible] {
		t.Remove(c)
	}
}

// Withhold is for a last screen. The value settles, and is withheld until it becomes eligible, or until Hold.
func (in *Input) Withhold(c Cell) {
	cls := in.classOf(c)
	in.stay(c, cls, false)
	cls.hooks.SetWithheld(c, true)
}

// OfferWithheld offers such a value to the patterns, as the newest. It is for task.Release. The stores do not
// remember that turn, or the next selector would let the values that are still withheld go first.
//
// It stays withheld until it leaves or becomes eligible. If it is kept or put off, its group could
// otherwise take it before its turn is over.
func (in *Input) OfferWithheld(c Cell) (h Handler) {
	e, cls := in.e, in.classOf(c)
	if len(cls.hooks.Checks) == 0 || !in.DismissIfGone(c) {
		e.late, e.urgent = in.Ref(c), true
		h = in.offer(c, cls)
		e.endTurn(h)
	}
	return h
}

// IsLate reports whether a value is the last that OfferWithheld was called for.
func (in *Input) IsLate(c Cell) bool { return in.e.late.Cell == c && in.e.late == in.Ref(c) }

// Changed is called when a rule has put another value in the place of a settled one.
func (in *Input) Changed(c Cell) {
	in.Accuse(c)
	in.HooksOf(c).TellChanged(c)
}

// isHeld reports whether a waiting value has settled, and is not eligible.
func (in *Input) isHeld(c Cell) bool {
	return in.phaseOf(c) == hook.Settled && in.classOf(c).MayHold && !(*in.eligible)[c]
}

// IsArriving reports whether a value that is being admitted has been received, and is the next to be
// offered. Any other was put with PutNow, or taken over.
func (in *Input) IsArriving(c Cell) bool {
	return in.Seq[c] > in.stored || in.Seq[c] == in.Note().Arrival
}

// setEligible notes the phase of a value whose class has a HoldIf. In any other class
// every settled value is eligible.
func (in *Input) setEligible(c Cell, eligible bool) {
	if in.eligible == nil {
		in.eligible = index.Array[bool](in.Pool())
	}
	*index.At(in.eligible, c) = eligible
}

// DismissIfGone asks the checks about a value that is about to be used, and reports whether
// it was discarded.
func (in *Input) DismissIfGone(c Cell) bool {
	if in.inputHooks == nil || c == in.Next { // a value with checks is admitted, and so not staged
		return false
	}
	h := in.classOf(c).hooks
	if h == nil || len(h.Checks) == 0 {
		return false
	}
	blamed := in.e.blamed
	in.Accuse(c)
	gone := slices.ContainsFunc(h.Checks, func(gone func(Cell) bool) bool { return gone(c) })
	in.e.blamed = blamed
	if gone {
		in.Dismiss(watch.Discarded, c)
	}
	return gone
}
