package engine

// How an engine takes over the values that wait in its stores, and leaves them to the next.

import (
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/task"
	"github.com/joinery/joinery/internal/watch"
)

// takeOver puts the waiting values in line. That is lazy, so a selector pays nothing for the types
// that it has no case for, nor for the values behind the match that ends it.
func (e *Engine) takeOver() {
	b := e.needBacklog()
	b.TakeOver()
	for i := range e.Inputs {
		in := &e.Inputs[i]
		in.checkBound()
		for _, lane := range in.Lanes() {
			switch {
			case lane.Len == 0:
			case !in.source.AllowsType(lane.Type) && !in.IsCovered(lane.Type, 0):
				lane.Rewind()
				cls := in.classify(lane.Cursor) // which runs no filter, for such a type
				cls.typ.Skipped = e.numbers.Last
				in.count(cls, lane.Len)
			default:
				b.AddLane(i, lane)
			}
		}
	}
	e.Ask(task.TakeOver)
	e.Ask(task.Offer)
	e.hearUnheard()
}

// hearUnheard has the values arrive that PutNow added while no selector had their stores.
func (e *Engine) hearUnheard() {
	if e.Watcher != nil || e.stats != nil {
		for _, r := range store.AllUnheard(e.Stores) {
			in := &e.Inputs[r.Input]
			in.Unheard = r.Seq + 1 // the Watcher may panic
			if in.stats != nil {
				e.stats.Receive(in.stats)
			}
			if e.Watcher != nil {
				e.tellOne(watch.Arrived, in, r.Cell)
			}
		}
	}
	for i := range e.Inputs {
		e.Inputs[i].Unheard = 0
	}
}

// admitTakenOver admits the values that some rule must know of before their turns.
func (e *Engine) admitTakenOver() (progress bool) {
	if e.hooks == nil || e.tookOver {
		return false
	}
	e.tookOver = true
	for i := range e.Inputs {
		e.Inputs[i].admitTakenOver()
	}
	e.blamed.Cell = 0
	return true
}

func (in *Input) admitTakenOver() {
	var offered []Cell
	var onWall []bool // whose wall waits have begun, which admitting a value may make so
	if in.Has(hook.Collects) {
		offered = in.OfferedCells(in.Covered(hook.Collects))
	}
	for _, c := range offered {
		onWall = append(onWall, in.Wall.HasBegun(c))
	}
	if in.Has(hook.Eager) {
		for _, c := range in.Cells(in.Covered(hook.Eager)) {
			in.Accuse(c)
			if in.admitStored(c).SeesArrivals && !in.WasOffered(c) && !in.IsArriving(c) {
				in.e.unadmitted.Push(in.Ref(c)) // it was put, and those hooks may be yet to see it
				in.e.Ask(task.Admit)
			}
		}
	}
	for i, c := range offered {
		in.Accuse(c)
		cls := in.admitStored(c)
		begun := onWall[i]
		if cls.Stamped {
			begun = in.Stamps.Clock.HasBegun(c)
		}
		if h := cls.hooks; begun && h != nil && h.Resumer != nil && h.Resumer.Resume(c) {
			in.setPhase(c, hook.Resumed)
		}
	}
}

// Leave has the stores remember what the next engine needs to go on from here. Only Drop may follow.
func (e *Engine) Leave() {
	e.numbers.Leave(e.Stores[0])
	if e.watermark != nil {
		e.watermark.NoteEnds()
	}
	if store.AnyWaits(e.Stores) {
		e.leaveTurns()
	}
}

func (e *Engine) leaveTurns() {
	e.shelveRetry()
	reached := e.numbers.Last + 1
	if e.backlog != nil {
		reached = e.backlog.Leave(func(r store.Ref) bool { return e.Inputs[r.Input].isHeld(r.Cell) })
	}
	for i, st := range e.Stores {
		if st.Live > 0 {
			st.NoteReached(reached, e.hooks != nil && e.Work[task.Between] != nil)
			e.Inputs[i].NoteWaits(reached, e.numbers.Last)
		}
	}
}
