package engine

import (
	"math"
	"slices"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
)

// Receive deals with what the member with an ID has just done.
func (e *Engine) Receive(id int32) Handler {
	in, via := &e.Inputs[id>>1], id&1
	if !in.Staged {
		e.news(in)
		return nil
	}
	e.number(in, via)
	c := in.Next
	if p := in.direct; p != nil {
		e.firing, e.taken, e.Match = p, in, e.only(c)
		return p.Handler
	}
	if e.event != nil {
		e.event.delivered(in)
	}
	if e.Watcher != nil {
		e.commit(in)
		e.tell(Arrived, in, c)
	}
	e.asked.in, e.asked.cell = in, c
	cls := in.sole
	if cls == nil {
		cls = in.classify(c)
	}
	var h Handler
	switch {
	case cls.quick != nil:
		h = e.offerQuickly(in, c, cls)
	case cls.direct:
		e.firing, e.taken, e.Match, h = cls.single, in, e.only(c), cls.single.Handler
	case cls.collected:
		e.collect(in, via, cls)
	case cls.early || !in.Staged:
		h = e.offerEarly(in, c, cls)
	default:
		h = e.offer(in, c, cls)
	}
	e.asked.in = nil
	return h
}

// number gives the staged value its age.
func (e *Engine) number(in *Input, via store.Way) {
	e.seq++
	in.Last[via] = e.seq
	in.Taken[via]++
}

// Woken is Receive after the selector was blocked.
func (e *Engine) Woken(id int32) Handler {
	e.nowKnown = false
	return e.Receive(id)
}

func (e *Engine) only(c Cell) []Handle {
	e.one[0] = Handle(c)
	return e.one[:]
}

func (e *Engine) offerEarly(in *Input, c Cell, cls *class) Handler {
	if in.Staged {
		e.commit(in)
	}
	in.admit(c, cls)
	if h := e.expireOnArrival(cls, c); h != nil {
		return h
	}
	return e.offer(in, c, cls)
}

// commit makes the staged value wait. Most that match at once never do.
func (e *Engine) commit(in *Input) {
	e.room += in.Commit(e.seq)
	if e.waiting++; in.figures != nil {
		e.figures.add(&in.figures.waiting, 1)
	}
}

// lodge makes sure that the value on offer waits and is admitted.
func (e *Engine) lodge(in *Input, c Cell, cls *class) {
	if in.Staged {
		e.commit(in)
		in.admit(c, cls)
	}
}

func (in *Input) admit(c Cell, cls *class) {
	cls.kind.admitted = in.Seq[c]
	if in.sole == nil {
		in.classed(c, cls)
	}
	if cls.stamp != nil {
		in.stamps.read(c, cls.stamp)
	}
	for _, t := range cls.onAdmit {
		t.add(c)
	}
}

// classed notes the class of a value, in an input that has several.
func (in *Input) classed(c Cell, cls *class) {
	*index.At(&in.cols().class, c) = cls.number
	in.e.count(cls, 1)
}

// admitted returns the class of a stored value, which it admits if need be. It
// returns nil for one of an idle kind.
func (in *Input) admitted(c Cell) *class {
	k := in.kindOf(c)
	if in.Seq[c] <= k.admitted {
		if k.idle {
			return nil
		}
		return in.classOf(c)
	}
	cls := in.classify(c)
	in.admit(c, cls)
	return cls
}

// offer takes a value through the rules and the patterns. The value goes, or
// settles, or is to be offered again because something must happen first.
func (e *Engine) offer(in *Input, c Cell, cls *class) Handler {
	if cls.stamp != nil {
		in.stamps.count(c, cls.stamp)
	}
	if e.overdue() {
		return e.putOff(in, c, cls)
	}
	if cls.screened {
		switch {
		case e.discard(in, c):
			return nil
		case cls.otherwise != nil:
			return e.hand(Refused, in, c, cls.otherwise.Handler)
		case cls.priority != nil && !cls.priority.isFirst(c):
			e.settle(in, c, cls)
			return nil
		}
	}
	for !cls.seatless {
		p := e.search(in, c, cls)
		if e.ranked && e.interrupted.Load() {
			e.interrupted.Store(false)
			if p == nil {
				cls.withdraw(c)
			}
			return e.putOff(in, c, cls)
		}
		if p == nil {
			break
		}
		if p.recheck {
			if e.nowKnown = e.nowKnown && p.Guard == nil; e.wallDue() {
				return e.putOff(in, c, cls)
			}
			if e.discardAny(p) {
				if !in.Staged && in.Seq[c] == 0 {
					return nil
				}
				continue
			}
		}
		if e.firing = p; p.keeps || p.careful {
			e.prepare(p, in, c, cls)
		}
		return p.Handler
	}
	e.lodge(in, c, cls)
	cls.list(c)
	e.settle(in, c, cls)
	return nil
}

// putOff has a value offered again, after what is more urgent.
func (e *Engine) putOff(in *Input, c Cell, cls *class) Handler {
	e.lodge(in, c, cls)
	e.retry = in.ref(c)
	e.todo |= offerStage
	return nil
}

// lastRank is where handles run out, and building the index again numbers them anew.
const lastRank = math.MaxInt32 - 1<<24

// search returns the pattern of the fairest match that has the value, and leaves the
// match in e.Match. If there is none, the value must be listed or withdrawn.
func (e *Engine) search(in *Input, c Cell, cls *class) (best *pattern) {
	if e.ranked && (len(cls.seats) > 0 || cls.searched != nil) {
		if e.rank++; e.rank >= lastRank {
			e.todo |= rebuildStage
		}
		*index.At(&in.cols().rank, c) = e.rank
	}
	for _, s := range cls.seats {
		if s.try(c) {
			best = e.fairer(best, s.table.pattern, s.table.match)
		}
	}
	if cls.searched != nil {
		if p, match := cls.searched.offer(c); p != nil {
			best = e.fairer(best, p, match)
		} else if best != nil || cls.single != nil {
			cls.searched.remove(c)
		}
	}
	// A match of one value is the newest of all, so it comes last.
	if best == nil && cls.single != nil {
		best, e.Match = cls.single, e.only(c)
	}
	if best != nil && (len(cls.seats) > 1 || best.table == nil) {
		for _, s := range cls.seats {
			s.withdraw()
		}
	}
	return best
}

// fairer weighs a match of p against that of best, which is in e.Match if there is one.
func (e *Engine) fairer(best, p *pattern, match []Handle) *pattern {
	if best != nil && e.compare(e.Match, match, best.number <= p.number) {
		return best
	}
	e.Match = match
	return p
}

// compare reports whether match a is fairer than b, or tie if they have the same values.
func (e *Engine) compare(a, b []Handle, tie bool) bool {
	sorted := &e.more().sorted
	sorted[0], sorted[1] = append(sorted[0][:0], a...), append(sorted[1][:0], b...)
	slices.Sort(sorted[0])
	slices.Sort(sorted[1])
	order := slices.Compare(sorted[0], sorted[1])
	return order < 0 || order == 0 && tie
}

// handle returns the handle of a value that has been searched for.
func (in *Input) handle(c Cell) Handle {
	if in.e.ranked {
		return Handle(in.rank[c])<<32 | Handle(c)
	}
	return Handle(c)
}

// interrupt is asked by long searches, on any goroutine.
func (e *Engine) interrupt() bool {
	if !e.host.Interrupted() {
		return false
	}
	e.interrupted.Store(true)
	return true
}

// withdraw undoes a search that found nothing.
func (cls *class) withdraw(c Cell) {
	for _, s := range cls.seats {
		s.withdraw()
	}
	if cls.searched != nil {
		cls.searched.remove(c)
	}
}

// list lets a value that has just found no match be found by others.
func (cls *class) list(c Cell) {
	for _, s := range cls.seats {
		s.add(c)
	}
	for _, t := range cls.onList {
		t.add(c)
	}
	if cls.priority != nil {
		cls.priority.listed(c)
	}
}

func (cls *class) unlist(c Cell) {
	for _, s := range cls.seats {
		s.remove(c)
	}
	if cls.searched != nil {
		cls.searched.remove(c)
	}
	for _, t := range cls.onList {
		t.remove(c)
	}
}

// settle notes that a value has been offered and stays.
func (e *Engine) settle(in *Input, c Cell, cls *class) {
	seq := in.Seq[c]
	if seq <= cls.settled { // it was promoted
		return
	}
	cls.settled = seq
	for _, t := range cls.onSettle {
		t.add(c)
	}
	if in.checkBound(); seq%maxLag == 0 {
		e.Publish()
	}
}

// A crowd is a rule that lets only so many values settle.
type crowd interface {
	// surplus returns the rule's handler if those counted with a value are too many.
	surplus(Cell) Handler
}

// overflow is for a crowd to call when a value that settles makes too many.
func (in *Input) overflow(c Cell) {
	in.e.crowded = in.ref(c)
	in.e.todo |= surplusStage
}

// surplus looks only at the counts that the last arrival is part of, since none was
// too high before it.
func (e *Engine) surplus() Handler {
	if r := e.crowded; r.present() {
		for _, cr := range r.in.classOf(r.cell).crowds {
			if h := cr.surplus(r.cell); h != nil {
				return h
			}
		}
	}
	return nil
}
