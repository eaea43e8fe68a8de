package engine

import "github.com/joinery/joinery/internal/store"

// fresh is the values of PutNow that are yet to be offered. PutNow itself runs no
// filter, key or comparison, so none of them can panic in the middle of a handler.
type fresh struct {
	unadmitted, unoffered fifo[ref]
}

// Insert makes the staged value of an input wait, from a handler or between calls.
func (e *Engine) Insert(input int) {
	in, f := &e.Inputs[input], &e.more().fresh
	c := in.Next
	e.seq++
	in.Last[store.ViaQueue] = e.seq
	e.commit(in)
	f.unoffered.push(in.ref(c))
	if e.todo |= offerStage; in.ruled != nil && in.eager {
		f.unadmitted.push(in.ref(c))
		e.todo |= freshStage
	}
	in.checkBound()
	if e.Publish(); e.Watcher != nil {
		e.tell(Arrived, in, c)
	}
}

// admitFresh admits the values that count before they are offered.
func (e *Engine) admitFresh() (h Handler, more bool) {
	for f := &e.fresh; h == nil && f.unadmitted.len() > 0; more = true {
		if r := f.unadmitted.pop(); r.present() && (!r.in.dynamic || r.in.isEager(r.in.TypeOf(r.cell))) {
			e.asked = r
			if cls := r.in.admitted(r.cell); cls != nil {
				h = e.expireOnArrival(cls, r.cell)
			}
			e.asked.in = nil
		}
	}
	return h, more
}
