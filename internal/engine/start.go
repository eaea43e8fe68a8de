package engine

// The stores are the truth, and all else is an index that Start can build again. That one
// mechanism takes over from another selector, repairs the index after a panic, and gives
// back memory.

import (
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/task"
)

// Start builds the index from the stores, which the caller has claimed. The values that wait
// in them are offered again by the steps that follow. The engine must be new, or dropped.
func (e *Engine) Start() {
	e.wall.Init(e.host)
	e.numbers.Start(e.Stores)
	for i := range e.Inputs {
		in := &e.Inputs[i]
		in.Shrink()
		if len(in.Seq) > store.Smallest {
			e.excess.AddCells(len(in.Seq))
		}
		in.bound = MaxWaiting
		in.announced = e.Watcher != nil
		in.takenOver, in.stored = in.Newest(), in.Newest()
		e.numbers.Last = max(e.numbers.Last, in.stored)
		e.excess.AddWaiting(in.Live)
	}
	e.host.Listen()
	if e.stats != nil {
		e.restartStats()
	}
	if e.HasRules() {
		e.attachRules()
	}
	for i := range e.patterns {
		if p := &e.patterns[i]; len(p.gathers) > 0 {
			p.attachGathers()
		}
	}
	if e.watermark != nil {
		e.startEventTime()
	}
	e.finder.Start(e.host, e.Factory)
	if store.AnyWaits(e.Stores) {
		e.takeOver()
	}
}

// Continue is called instead of Start for a later call of the selector.
func (e *Engine) Continue() { e.numbers.Continue() }

// Suspend is called at the end of each call of the selector.
func (e *Engine) Suspend() {
	if e.watermark != nil {
		e.watermark.Leave()
	}
	e.byDeadline = false
	e.numbers.Suspend()
	e.Publish()
}

// Drop lets go of the index. The stats stay as they are.
func (e *Engine) Drop() {
	e.state = state{}
	e.wall.Init(e.host)
	e.Gathered = nil
	e.finder.Drop()
	if e.stats != nil {
		e.stats.Detach()
	}
	for i := range e.Inputs {
		in := &e.Inputs[i]
		in.inputState = inputState{}
		in.source.Drop()
	}
	for i := range e.patterns {
		p := &e.patterns[i]
		p.patternState = patternState{}
		for j := range p.gathers {
			p.gathers[j].Gather = nil
		}
	}
}

// restart builds the index again within a call.
func (e *Engine) restart() {
	old := e.watermark
	e.Suspend()
	e.Leave()
	e.Drop()
	e.Start()
	if old != nil {
		e.watermark.KeepSilences(old)
	}
}

// Oversized reports whether the index is worth building again, to give back memory.
func (e *Engine) Oversized() bool { return e.excess.IsLarge() }

func (e *Engine) checkSize() {
	if e.Oversized() {
		e.Ask(task.Rebuild)
	}
}
