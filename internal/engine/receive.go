package engine

// How values come in from the members of the host's set.

import (
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/watch"
)

// Receive deals with what the member of an inlet has just done.
func (in *Input) Receive(via store.Inlet) Handler {
	st := in.Store
	if !st.Staged {
		in.polledWithoutValue()
		return nil
	}
	c := in.e.number(st, via)
	if in.announced {
		in.announce(c)
	}

	cls := in.sole
	if cls == nil { // the guess is spelled out here, since a call would cost as much as it saves
		if last := in.latest; last != nil && last.then.test != nil && last.then.test.HasType(c) {
			cls = last.then
		} else {
			cls = in.classifyArrival(c)
		}
		in.latest = cls
	}
	if cls.entry == offered && !in.e.mayBeDue() {
		return in.offer(c, cls)
	}
	in.e.blamed = Value{in, c}
	if cls.entry == admitted {
		if in.Staged {
			in.commit()
		}
		in.admit(c, cls)
		if cls.SeesArrivals {
			if h := cls.hooks.Arrive(c); h != nil {
				return h
			}
		}
	}
	if cls.Screened || in.e.mayBeDue() {
		if h, stopped := in.screen(c, cls); stopped {
			return h
		}
	}
	switch cls.entry {
	case direct:
		in.e.blamed.Cell = 0
		return cls.direct
	case burst:
		in.receiveBurst(c, via)
		return nil
	default:
		return in.offer(c, cls)
	}
}

// number gives the staged value its age, and returns its cell.
func (e *Engine) number(st *store.Store, via store.Inlet) Cell {
	e.numbers.Last++
	via &= 1 // it is 0 or 1 anyway, and the compiler now knows
	st.Last[via] = e.numbers.Last
	st.Taken[via]++
	return st.Next
}

// ReceiveAfterWait is Receive after the selector was blocked, and so time has passed.
func (in *Input) ReceiveAfterWait(via store.Inlet) Handler {
	e := in.e
	if in.IsPlain() && !e.wall.InUse() {
		if h := in.Direct(via); h != nil {
			return h
		}
		return in.Offer()
	}
	e.wall.Refresh()
	if e.watermark != nil {
		e.watermark.RunOn()
	}
	return in.Receive(via)
}

// ReceiveNow receives from one inlet of the input out of turn, unless it is paused, and
// reports whether the inlet had a value or its close.
func (in *Input) ReceiveNow(via store.Inlet) (h Handler, received bool) {
	if !in.Fetch(via) {
		return nil, false
	}
	return in.Receive(via), true
}

// announce tells the event clock and the Watcher of a staged value.
func (in *Input) announce(c Cell) {
	e := in.e
	if e.watermark != nil {
		in.Revive()
	}
	if in.InEventClock() {
		in.Stamps.Hear()
	}
	if e.Watcher != nil {
		in.commit() // an event has the value's sequence number
		e.tellOne(watch.Arrived, in, c)
	}
}

// polledWithoutValue handles a poll that brought nothing: a sender has found the mailbox full,
// the source has closed, or its queue has changed while it is paused.
func (in *Input) polledWithoutValue() {
	switch {
	case in.Crowded:
		in.Crowded = false
		in.TellCrowded()
	case in.inputHooks == nil:
	case in.Ended():
		in.SeeEnd()
		in.announced = in.announced || in.e.watermark != nil // which must hear if a value comes after all
	default:
		in.Revive()
	}
}
