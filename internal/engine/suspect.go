package engine

// A value that makes a filter, key, stamp or guard panic stays in its source, and
// would do the same to every later selector. So the store notes it as a suspect. The
// next selector sees to its deadline first, and an actor can set it aside.

import (
	"reflect"
	"slices"
	"time"

	"github.com/joinery/joinery/internal/store"
)

// Abort is called instead of any further step after a panic.
func (e *Engine) Abort() {
	in, c := e.asked.in, e.asked.cell
	if in == nil {
		return
	}
	if in.Staged {
		e.commit(in)
	} else if in.Seq[c] == 0 { // it was discarded before the panic
		return
	}
	notes := in.Note()
	if notes.Suspect != in.Seq[c] {
		notes.Suspect, notes.SuspectSince = in.Seq[c], 0
	}
	if notes.SuspectSince == 0 && in.ruled != nil && len(in.expiring.rules) > 0 {
		notes.SuspectSince = e.wallNow()
	}
	notes.Stuck = true
	notes.Panics++
}

// acquit is called when a value has been offered again, with no panic.
func (in *Input) acquit(seq uint64) {
	if in.Notes != nil && in.Notes.Suspect == seq {
		in.Notes.Stuck, in.Notes.SuspectSince = false, 0
	}
}

// stuckSince returns when a value made user code panic, or 0.
func (in *Input) stuckSince(c Cell) int64 {
	if n := in.Notes; n != nil && n.Stuck && n.Suspect == in.Seq[c] {
		return n.SuspectSince
	}
	return 0
}

// expireSuspect returns the handler for a suspect whose time is up, if there is one.
func (e *Engine) expireSuspect() Handler {
	for i := range e.Inputs {
		in := &e.Inputs[i]
		if in.ruled == nil || len(in.expiring.rules) == 0 || in.Notes == nil || !in.Notes.Stuck {
			continue
		}
		c := in.SuspectCell()
		if c == 0 {
			in.Notes.Stuck = false
			continue
		}
		// Otherwise comes before Expire, if it can be told whether that applies.
		if in.otherwise && survives(func() { in.classify(c) }) {
			continue
		}
		if x := in.overdueRule(c); x != nil {
			return e.hand(Expired, in, c, x.Handler)
		}
	}
	return nil
}

// overdueRule returns the rule that has been due for a suspect longest, or nil.
//
// A filter that panics counts as passed. A suspect keeps the event clock from moving,
// so under Stamp the wall time since the panic counts too.
func (in *Input) overdueRule(c Cell) (due *expiry) {
	e, dynamic := in.e, in.TypeOf(c)
	var stamp time.Time
	stamped := in.stamps != nil && slices.ContainsFunc(in.stamps.rules, func(s *Stamp) bool {
		return mayHave(s.View, dynamic, c) && survives(func() { stamp = s.At(c) })
	})
	since := in.stuckSince(c)
	if int(c) < len(in.Since) && in.Since[c] != 0 && !stamped {
		since = in.Since[c]
	}
	longest := time.Duration(-1)
	for _, x := range in.expiring.rules {
		late, at := time.Duration(-1), stamp.Add(x.After)
		if x.At != nil && (!x.View.Admits(dynamic) || !survives(func() { at = x.At(c) }) || at.IsZero()) {
			continue
		}
		if x.At == nil && since != 0 {
			late = time.Duration(e.wallNow()-since) - x.After
		} else if x.At != nil && !stamped {
			late = time.Duration(e.wallNow() - e.wallAt(at))
		}
		if stamped && e.event.started {
			late = max(late, e.event.time.Sub(at))
		}
		if late > longest && mayHave(x.View, dynamic, c) {
			due, longest = x, late
		}
	}
	return due
}

func mayHave(v *store.View, dynamic reflect.Type, c Cell) bool {
	passed := true
	if !v.Admits(dynamic) {
		return false
	}
	survives(func() { passed = v.Filter.Passes(c) })
	return passed
}

func survives(f func()) (ok bool) {
	defer func() { _ = recover() }()
	f()
	return true
}
