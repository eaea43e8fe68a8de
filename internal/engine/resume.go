package engine

import (
	"reflect"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
)

// replay goes through the values that waited at Start, oldest first. It is lazy, so
// a selector pays nothing for the types that it has no case for, nor for the values
// behind the match that ends it.
type replay struct {
	lanes       index.Heap[*laneAt]
	newest      uint64 // the last sequence number to replay
	begun, over bool
}

type laneAt struct {
	index.Place
	in   *Input
	lane *store.Lane
	seq  uint64 // that of its cursor, unless the value has since gone
}

// resume admits the values taken over that count before they are offered, and begins
// the replay.
func (e *Engine) resume() (h Handler, more bool) {
	if e.replay.begun {
		return nil, false
	}
	if h := e.expireSuspect(); h != nil {
		return h, true
	}
	// The values of PutNow are newer, and wait in a line of their own.
	r := &e.replay
	if r.newest, r.begun = e.seq, true; e.fresh.unoffered.len() > 0 {
		r.newest = e.fresh.unoffered.first().seq - 1
	}
	for i := range e.Inputs {
		in := &e.Inputs[i]
		if in.Live > 0 && in.ruled != nil && in.eager {
			e.admitEagerly(in)
		}
		for _, l := range in.Lanes() {
			if l.Rewind(); l.Len == 0 {
				continue
			}
			if k := in.kindFor(l.Type); k.idle && e.fresh.unoffered.len() == 0 {
				k.admitted = r.newest
				e.count(in.classify(l.Cursor), l.Len)
			} else {
				r.lanes.Put(&laneAt{in: in, lane: l, seq: in.Seq[l.Cursor]})
			}
		}
	}
	e.todo |= offerStage
	return nil, true
}

func (e *Engine) admitEagerly(in *Input) {
	for _, c := range in.Cells(in.isEager) {
		e.asked = in.ref(c)
		in.admitted(c)
	}
	e.asked.in = nil
}

// isEager reports whether values of a dynamic type may have a deadline or a priority.
func (in *Input) isEager(dynamic reflect.Type) bool {
	for _, x := range in.expiring.rules {
		if x.View.Admits(dynamic) {
			return true
		}
	}
	for _, p := range in.priorities {
		if p.View.Admits(dynamic) {
			return true
		}
	}
	return false
}

// next returns the next value to offer, if there is one.
func (r *replay) next() ref {
	for len(r.lanes) > 0 {
		top := r.lanes[0]
		c := top.lane.Cursor
		switch seq := top.in.Seq[c]; {
		case c == 0 || seq > r.newest:
			r.lanes.Remove(top)
		case seq != top.seq:
			top.seq = seq
			r.lanes.Put(top)
		default:
			top.lane.Advance()
			return ref{top.in, c, seq}
		}
	}
	return ref{}
}

// replaying reports whether values taken over are yet to be offered.
func (e *Engine) replaying() bool { return e.agenda != nil && e.replay.begun && !e.replay.over }

// endReplay is called when no stored value is left to offer. It reports whether that
// has given a rule something to do.
func (e *Engine) endReplay() bool {
	if !e.replaying() {
		return false
	}
	e.replay.over = true
	return e.batches.wake()
}

// Before breaks ties, since sources that never shared a selector number on their own.
func (l *laneAt) Before(o *laneAt) bool {
	if l.seq != o.seq {
		return l.seq < o.seq
	}
	return l.in.Claim.Input < o.in.Claim.Input
}
