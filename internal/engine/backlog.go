package engine

// The backlog is the values that wait, and are yet to be offered. They go in this order,
// and all before anything is received:
//
//  1. the one value that was put off, or kept by its last match;
//  2. those taken over at Start, oldest first;
//  3. those of PutNow;
//  4. those that a rule has released.

import (
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/task"
	"github.com/joinery/joinery/internal/watch"
)

type backlog struct {
	replay     replay
	putNow     index.FIFO[Ref]
	unadmitted index.FIFO[Ref] // those of putNow that an eager cover may have
	released   index.FIFO[Ref]
}

func (e *Engine) needBacklog() *backlog {
	if e.backlog == nil {
		e.backlog = new(backlog)
	}
	return e.backlog
}

// offerStored offers the next value of the backlog.
func (e *Engine) offerStored() (h Handler, progress bool) {
	r := e.retry
	e.retry = Ref{}
	if r.In == nil && e.backlog != nil {
		r = e.nextStored()
	}
	if r.In == nil {
		return nil, e.endReplay()
	}
	if !r.Present() {
		return nil, true
	}
	e.blamed = r.Value
	cls := r.In.admitStored(r.Cell)
	h, stopped := r.In.screen(r.Cell, cls)
	if !stopped {
		h = r.In.offer(r.Cell, cls)
	}
	e.blamed.Cell = 0
	if e.retry.In == nil {
		r.In.Acquit(r.seq)
	}
	return h, true
}

func (e *Engine) nextStored() Ref {
	b := e.backlog
	if input, c := b.replay.lanes.Next(b.replay.newest); c != 0 {
		return e.Inputs[input].Ref(c)
	}
	if b.putNow.Len() > 0 {
		return b.putNow.Pop()
	}
	for b.released.Len() > 0 {
		// It may have left, been held again, or been released twice.
		r := b.released.Pop()
		if r.Present() && !(*r.In.eligible)[r.Cell] && !r.In.classOf(r.Cell).hooks.IsHeld(r.Cell) {
			return r
		}
	}
	return Ref{}
}

// admitStored returns the class of a waiting value, which it admits if need be.
func (in *Input) admitStored(c Cell) *class {
	if in.Seq[c] > in.stored || in.Seq[c] <= in.typeOf(c).Admitted {
		return in.classOf(c)
	}
	cls := in.classify(c)
	in.admit(c, cls, in.Seq[c])
	return cls
}

// Insert is PutNow: it makes the staged value of an input wait, from a handler or between
// calls. It runs no filter, key or comparison, so none can panic in the midst of a handler.
func (e *Engine) Insert(input int) {
	in, b := &e.Inputs[input], e.needBacklog()
	c := in.Next
	e.seq++
	in.Last[store.ViaQueue] = e.seq
	in.stored = e.seq
	in.commit()
	b.putNow.Push(in.Ref(c))
	e.Ask(task.Offer)
	if in.Has(hook.Eager) {
		b.unadmitted.Push(in.Ref(c))
		e.Ask(task.Admit)
	}
	in.checkBound()
	e.Publish()
	if e.Watcher != nil {
		e.tellOne(watch.Arrived, in, c)
	}
}

// admitPutNow admits the values of PutNow that an eager cover may have.
func (e *Engine) admitPutNow() (h Handler, progress bool) {
	for b := e.backlog; h == nil && b.unadmitted.Len() > 0; progress = true {
		r := b.unadmitted.Pop()
		if r.Present() && (!r.In.dynamic || r.In.IsCovered(r.In.TypeOf(r.Cell), hook.Eager)) {
			e.blamed = r.Value
			h = r.In.admitStored(r.Cell).arrive(r.Cell)
			e.blamed.Cell = 0
		}
	}
	return h, progress
}
