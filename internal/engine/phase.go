package engine

// How a value that stays goes from phase to phase. Input.forget is the way back.

import (
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/stats"
)

// commit makes the staged value wait, under the last sequence number given out.
func (in *Input) commit() {
	in.e.excess += in.Commit(in.e.seq)
	in.countWaiting(1)
}

// admit gives a waiting value its class.
func (in *Input) admit(c Cell, cls *class, seq uint64) {
	cls.typ.Admitted = seq
	if cls.onAdmit {
		in.noteAdmitted(c, cls)
	}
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
	if cls.stamped {
		in.stamps.SetStamp(c, h.Stamp(c))
	}
	if cls.mayHold {
		in.setEligible(c, false)
	}
	for _, t := range h.Trackers[hook.Admitted] {
		t.Add(c)
	}
}

// stay settles a value that has been offered, as eligible or as held.
func (in *Input) stay(c Cell, cls *class, eligible bool) {
	seq := in.e.seq
	if in.Staged {
		if in.TryCommit(seq) {
			in.countWaiting(1)
		} else {
			in.commit()
		}
		in.admit(c, cls, seq)
	} else {
		seq = in.Seq[c]
	}
	if cls.onEligible && eligible {
		in.tellEligible(c, cls.hooks)
	}
	if seq <= cls.settled { // it was held, and has been released
		return
	}
	cls.settled = seq
	for i := 0; i < len(cls.onSettle); i++ { //nolint:intrange // A range keeps two more variables across the call.
		cls.onSettle[i].Add(c)
	}
	in.checkBound()
	if in.stats != nil && cls.settled%stats.MaxLag == 0 {
		in.e.publish()
	}
}

func (in *Input) tellEligible(c Cell, h *Hooks) {
	for _, t := range h.Trackers[hook.Eligible] {
		t.Add(c)
	}
	if len(h.Holds) > 0 {
		in.setEligible(c, true)
	}
}
