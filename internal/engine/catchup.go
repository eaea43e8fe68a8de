package engine

import "github.com/joinery/joinery/internal/store"

// A pass is CatchUp receiving what the inputs held when a wall deadline came due.
// While it is on, the wall clock has no deadline.
type pass struct {
	on, served bool
	began      int64
	quotas     fifo[quota]
}

type quota struct {
	in   *Input
	via  store.Way
	left int
}

// beginPass reports whether a timer that is due must wait for a pass, which it starts.
func (e *Engine) beginPass(t *timer) bool {
	p := &e.pass
	if _, silence := t.alarm.(*stamps); silence || p.served && t.at.whole <= p.began {
		return false
	}
	p.on, p.served, p.began = true, true, e.wallNow()
	for i := range e.Inputs {
		in := &e.Inputs[i]
		lens := in.Lens()
		if in.Open { // one more may be in the hands of a blocked sender
			p.quotas.push(quota{in, store.ViaChannel, lens[store.ViaChannel] + 1})
		}
		// The value of a Signal comes through its queue.
		if n := lens[store.ViaQueue]; n > 0 || in.Open && in.Origin == store.Signal {
			p.quotas.push(quota{in, store.ViaQueue, max(n, 1)})
		}
	}
	e.todo |= passStage
	e.noteWall()
	return true
}

// catchUp receives the next value of the pass. The inputs take turns, and one that is
// held keeps its place for as long as another may free it.
func (e *Engine) catchUp() (h Handler, more bool) {
	p := &e.pass
	for range p.quotas.len() {
		q := p.quotas.pop()
		if q.in.ruled != nil && q.in.isShut() {
			q.in.gate.ask()
		}
		h, ok := e.fetch(q.in, q.via)
		if ok {
			q.left--
		}
		if q.left > 0 && (ok || q.in.isHeld() || q.via == store.ViaQueue && q.in.Open) {
			p.quotas.push(q)
		}
		if ok {
			return h, true
		}
	}
	if !p.on {
		return nil, false
	}
	p.on, p.quotas = false, fifo[quota]{items: p.quotas.items[:0]}
	e.noteWall()
	return nil, true
}

// expireOnArrival returns the handler for a new value that names a deadline in the
// past, which no pass must let match.
func (e *Engine) expireOnArrival(cls *class, c Cell) Handler {
	if !e.CatchUp || cls.expiries == nil {
		return nil
	}
	if d := cls.expiries.overdue(c); d != nil && d.At != nil {
		return e.hand(Expired, d.in, c, d.Handler)
	}
	return nil
}

// fetch receives from one way of an input out of turn, and reports whether it was ready.
func (e *Engine) fetch(in *Input, via store.Way) (h Handler, ok bool) {
	if !in.Fetch(via) {
		return nil, false
	}
	return e.Receive(2*int32(in.Claim.Input) + via), true
}
