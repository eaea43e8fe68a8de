package engine

// How values that wait get their turns. Package backlog has the order, but for e.retry, which
// comes before all of it. Nothing is received until they have all been offered.

import (
	"cmp"
	"math"

	"github.com/joinery/joinery/internal/backlog"
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/task"
	"github.com/joinery/joinery/internal/watch"
)

// Backlog returns the values that are yet to be offered, or nil if there never were any.
func (e *Engine) Backlog() *backlog.Backlog { return e.backlog }

func (e *Engine) needBacklog() *backlog.Backlog {
	if e.backlog == nil {
		e.backlog = backlog.New(e.Stores, &e.numbers.Last)
	}
	return e.backlog
}

func (e *Engine) refTo(r store.Ref) Ref { return Ref{Value{&e.Inputs[r.Input], r.Cell}, r.Seq} }

func (r Ref) stored() store.Ref {
	return store.Ref{Input: int32(r.In.source.Number), Cell: r.Cell, Seq: r.seq}
}

// offerStored offers the next value of the backlog.
func (e *Engine) offerStored() (h Handler, progress bool) {
	b := e.backlog
	switch r := e.retry; {
	case r.In != nil:
		e.retry = Ref{}
		return e.offerIfPresent(r, true), true
	case b == nil:
		return nil, false
	case !b.IsPlain():
		return e.offerNextOf(b)
	}
	if r, ok := b.TakePut(); ok {
		return e.offerIfPresent(e.refTo(r), true), true
	}
	if r, ok := b.TakeReleased(); ok {
		return e.offerReleased(r), true
	}
	if r, ok := b.TakeLone(); ok {
		return e.offerIfPresent(e.refTo(r), false), true
	}
	return nil, false
}

func (e *Engine) offerNextOf(b *backlog.Backlog) (h Handler, progress bool) {
	if b.HasUrgentNow() {
		return e.offerUrgent(b.NextUrgent()), true
	}
	first, ok := b.FirstInLine()
	if !ok {
		return nil, false
	}
	if e.hooks != nil && e.Work[task.Between] != nil && b.MayPassOn() {
		if h, progress := e.Work[task.Between].Run(); h != nil || progress {
			return h, true
		}
	}
	mayBeSkipped := b.AnySteppedBack() // the lanes of such types are not in line
	b.Advance()
	if mayBeSkipped && e.refTo(first).isSkipped() {
		return nil, true
	}
	if h = e.offerIfPresent(e.refTo(first), false); h != nil {
		b.Diverge()
	}
	return h, true
}

// isSkipped reports whether the value was taken over, and no case has a use for its type.
func (r Ref) isSkipped() bool {
	return r.Present() && r.seq <= r.In.takenOver && r.seq <= r.In.typeOf(r.Cell).Skipped
}

func (e *Engine) offerUrgent(it backlog.Item) Handler {
	r := e.refTo(it.Ref)
	skipped := r.isSkipped()
	switch {
	case !it.Released && skipped: // its turn is for a later selector
		r.In.GetInLine(r.Cell)
		return nil
	case !it.Released:
		return e.offerIfPresent(r, true)
	case it.Turn == store.Turn{} && r.Present() && r.In.isHeld(r.Cell):
		return e.offerReleased(it.Ref)
	case it.Turn == store.Turn{}:
	case skipped:
		e.backlog.KeepPromotion(it.Ref, it.Turn)
	case r.Present() && r.In.isHeld(r.Cell) && !r.In.classOf(r.Cell).hooks.IsHeld(r.Cell):
		e.backlog.KeepPromotion(it.Ref, it.Turn)
		return e.offerIfPresent(r, true)
	}
	return nil
}

// offerReleased does nothing if the value has left, was released twice, is held again or is dropped.
func (e *Engine) offerReleased(stored store.Ref) Handler {
	in, c := &e.Inputs[stored.Input], stored.Cell
	if in.Seq[c] != stored.Seq {
		return nil
	}
	cls := in.classOf(c)
	// Its stamp has counted, it has passed the screens, and the deadlines have just run.
	if !cls.MayHold || (*in.eligible)[c] || cls.hooks.IsHeld(c) {
		return nil
	}
	e.inTurn = Ref{Value{in, c}, stored.Seq}
	if len(cls.hooks.Checks) > 0 && in.DismissIfGone(c) {
		return nil
	}
	e.urgent = true
	var h Handler
	stopped := false
	if last := cls.hooks.LastScreen; last != nil {
		h, stopped = last(c)
	}
	if !stopped {
		h = in.offer(c, cls)
	}
	e.endTurn(h)
	if h == nil || e.retry.In != nil {
		e.backlog.NotePromoted(stored)
	}
	return h
}

// offerIfPresent is the rest of Receive, for a value that has waited for its turn.
func (e *Engine) offerIfPresent(r Ref, urgent bool) Handler {
	if !r.Present() {
		return nil
	}
	in := r.In
	e.inTurn, e.blamed, e.urgent, e.wasPutOff = r, r.Value, urgent, false
	cls := in.admitStored(r.Cell)
	h, stopped := in.screen(r.Cell, cls)
	if !stopped {
		h = in.offer(r.Cell, cls)
	}
	e.endTurn(h)
	if !e.wasPutOff {
		in.NoteOffered(r.seq)
	}
	return h
}

// endTurn is called with the result of an offer. A value that a handler is to take may yet meet a panic.
func (e *Engine) endTurn(h Handler) {
	e.blamed.Cell, e.urgent = 0, false
	if h == nil {
		e.inTurn.seq = math.MaxUint64 // which no value has
	}
}

// putOff has a value offered again after the deadlines that have passed. One that was not urgent
// also comes after all that follows from them.
func (in *Input) putOff(c Cell, cls *class) {
	e := in.e
	in.offerNext(c, cls)
	e.blocked = e.early
	if e.urgent {
		return
	}
	b, r := e.needBacklog(), e.retry.stored()
	e.retry = Ref{}
	if r.Seq > in.stored {
		in.Note().Arrival = r.Seq
	}
	if r.Seq > in.stored && b.IsPlain() && (e.hooks == nil || e.Work[task.Between] == nil) {
		b.StepBackAlone(r)
	} else {
		b.StepBack(r)
	}
}

// offerNext has a value offered again before any other.
func (in *Input) offerNext(c Cell, cls *class) {
	e := in.e
	if in.Staged {
		in.commit()
		in.admit(c, cls)
	}
	e.retry, e.wasPutOff = in.Ref(c), true
	e.Ask(task.Offer)
}

// OfferAgain is for a screen that stops a value with a handler. The value is the next to be offered.
func (in *Input) OfferAgain(c Cell) {
	if in.Staged {
		in.offerNext(c, cmp.Or(in.sole, in.latest))
	} else {
		in.offerNext(c, in.classOf(c))
	}
}

// noteNewStamp is called when the stamp of the value being offered has moved its source's time. If
// that makes a deadline due, the value is like an arrival even if a handler has put it.
func (e *Engine) noteNewStamp() {
	e.backlog.Diverge()
	if e.urgent && !e.early && e.todo.Has(task.Deadline) {
		e.backlog.AllStepBack()
		e.urgent = false
	}
}

// shelveRetry moves e.retry to the backlog.
func (e *Engine) shelveRetry() {
	if r := e.retry; r.Present() {
		e.needBacklog().PutBack(r.stored(), r.In.phaseOf(r.Cell) == hook.Settled)
	}
	e.retry = Ref{}
}

// Release has a held value offered again, as the newest, if no rule holds it by then. One
// that has never been offered is still to have its turn, so nothing is done for it.
func (in *Input) Release(c Cell) {
	e, r := in.e, in.Ref(c).stored()
	switch settled := r.Seq > in.stored && r.Seq <= in.classOf(c).settled || in.phaseOf(c) == hook.Settled; {
	case settled && !e.byDeadline:
		e.needBacklog().Release(r)
	case settled:
		e.shelveRetry()
		e.needBacklog().ReleaseByDeadline(r)
	case e.byDeadline && r.Seq <= in.takenOver && in.WasOffered(c):
		e.backlog.ReleaseLater(r)
	}
	e.Ask(task.Offer)
}

// Insert is PutNow: it makes the staged value wait, from a handler or between calls. It runs no
// filter, key or comparison, so none can panic in the midst of a handler.
func (in *Input) Insert(byHandler bool) {
	e, c := in.e, in.Next
	e.numbers.Continue()
	e.numbers.Last++
	in.Last[store.ViaQueue] = e.numbers.Last
	in.stored = e.numbers.Last
	wasOversized := e.Oversized()
	in.commit()
	if wasOversized && !e.Oversized() { // the handler of a large group has put as many values as it took
		e.todo.Clear(task.Rebuild)
	}
	in.setPhase(c, hook.Stored)
	r := in.Ref(c).stored()
	if byHandler {
		e.needBacklog().PutNow(r, e.byDeadline)
	} else {
		e.needBacklog().Arrive(r)
		e.numbers.Suspend()
	}
	e.Ask(task.Offer)
	if in.Has(hook.Eager) {
		e.unadmitted.Push(in.Ref(c))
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
	for unadmitted := &e.unadmitted; h == nil && unadmitted.Len() > 0; progress = true {
		r := unadmitted.Pop()
		if r.Present() && (!r.In.dynamic || r.In.IsCovered(r.In.TypeOf(r.Cell), hook.Eager)) {
			e.blamed = r.Value
			h = r.In.admitStored(r.Cell).hooks.Arrive(r.Cell)
			e.blamed.Cell = 0
		}
	}
	return h, progress
}
