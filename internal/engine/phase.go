package engine

// How a value that stays goes from phase to phase. Input.forget is the way back.

import (
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/stats"
)

// commit makes the staged value wait, under the last sequence number given out.
func (in *Input) commit() {
	in.e.excess.AddCells(in.Commit(in.e.numbers.Last))
	in.countWaiting(1)
}

// admit gives a waiting value its class.
func (in *Input) admit(c Cell, cls *class) {
	if cls.OnAdmit {
		in.noteAdmitted(c, cls)
	}
}

// admitStored returns the class of a waiting value, which it admits if need be.
func (in *Input) admitStored(c Cell) *class {
	if in.Seq[c] > in.stored || in.storedPhase(c) != hook.Stored {
		return in.classOf(c)
	}
	cls := in.classify(c)
	in.setPhase(c, hook.Admitted)
	in.admit(c, cls)
	return cls
}

// noteAdmitted is the rest of admit, for a class that has a number or hooks.
func (in *Input) noteAdmitted(c Cell, cls *class) {
	if in.sole == nil {
		*index.At(in.catalog.numbers, c) = cls.number
		in.count(cls, 1)
	}
	h := cls.hooks
	if h == nil {
		return
	}
	if cls.Stamped {
		in.Stamps.SetStamp(c, h.Stamp(c))
	}
	if cls.MayHold {
		in.setEligible(c, false)
	}
	for _, t := range h.Trackers[hook.Admitted] {
		t.Add(c)
	}
}

// stay settles a value that has been offered, as eligible or as held.
func (in *Input) stay(c Cell, cls *class, eligible bool) {
	seq := in.e.numbers.Last
	if in.Staged {
		if in.TryCommit(seq) {
			in.countWaiting(1)
		} else {
			in.commit()
		}
		in.admit(c, cls)
	} else {
		seq = in.Seq[c]
	}
	if cls.OnEligible && eligible {
		in.tellEligible(c, cls)
	}
	switch {
	case seq <= in.stored:
		if !in.settleStored(c) {
			return
		}
	case seq > cls.settled:
		cls.settled = seq
	default: // it was held, and has been released
		return
	}
	if len(cls.OnSettle) == 1 { // as is usual, and a loop costs as much as the call
		cls.OnSettle[0].Add(c)
	} else {
		for i := 0; i < len(cls.OnSettle); i++ { //nolint:intrange // A range keeps two more variables across the call.
			cls.OnSettle[i].Add(c)
		}
	}
	in.checkBound()
	if in.stats != nil && in.Seq[c]%stats.MaxLag == 0 {
		in.e.publish()
	}
}

func (in *Input) tellEligible(c Cell, cls *class) {
	if cls.MayHold && in.IsWithheld(c) {
		cls.hooks.SetWithheld(c, false)
	}
	for _, t := range cls.hooks.Trackers[hook.Eligible] {
		t.Add(c)
	}
	if cls.MayHold {
		in.setEligible(c, true)
	}
}

// settleStored marks a value up to in.stored as settled, and reports false if it was already.
func (in *Input) settleStored(c Cell) bool {
	was := in.storedPhase(c)
	in.setPhase(c, hook.Settled)
	return was != hook.Settled
}

// setPhase is for a waiting value up to in.stored.
func (in *Input) setPhase(c Cell, p hook.Phase) { in.phases.Set(in.Pool(), c, in.Seq[c], p) }

// phaseOf returns the phase of a waiting value, which is Settled for an eligible one too.
func (in *Input) phaseOf(c Cell) hook.Phase {
	if in.Seq[c] <= in.stored {
		return in.storedPhase(c)
	}
	return in.arrivalPhase(c)
}

func (in *Input) storedPhase(c Cell) hook.Phase {
	if phase, found := in.phases.Of(c, in.Seq[c]); found {
		return phase
	}
	if in.Seq[c] <= in.takenOver {
		return hook.Stored
	}
	return in.arrivalPhase(c)
}

// arrivalPhase needs no mark, since the arrivals of a class settle in order.
func (in *Input) arrivalPhase(c Cell) hook.Phase {
	if in.Seq[c] > in.classOf(c).settled {
		return hook.Admitted
	}
	return hook.Settled
}
