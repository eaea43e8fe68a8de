package groups

// How a group waits that is to go, and whose handler cannot start yet.

import (
	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/hook"
)

// A Limited is a handler that cannot always start.
type Limited interface {
	// NewQueue returns the queue for the groups of a new index. It calls resume with a value that has
	// been added, when the handler may start for that one's key.
	NewQueue(in *engine.Input, resume func(Cell) engine.Handler) Queue
}

// A Queue has one value of each pile that waits.
type Queue interface {
	hook.Tracker
	// MustWait reports whether the group of a value cannot go now. If it returns a handler, the whole
	// selector waits in that, and the group is to be tried again.
	MustWait(Cell) (instead engine.Handler, waits bool)
}

// waiting is the part of a pile that has to do with that. A pile that waits has no deadline and no
// flush mark, and goes on growing.
type waiting struct {
	inQueue   Cell // the value that stands for the pile, or 0 if it does not wait
	held      int  // how many of its values have been counted as held
	skipEarly bool // as hand was told
	isLast    bool // its source has ended, so it waits until it is empty
}

func (p *pile) waits() bool { return p.inQueue != 0 }

// mustWait is asked before a pile hands over a group. It has the pile wait if need be.
func (p *pile) mustWait(skipEarly bool) (instead engine.Handler, waits bool) {
	if p.waits() {
		return nil, true
	}
	c := p.first.Head
	if c == 0 {
		c = p.second.Head
	}
	instead, waits = p.queue.MustWait(c)
	if waits && instead == nil {
		p.skipEarly = skipEarly
		p.wait()
	}
	return instead, waits
}

// wait is only called on the wall clock, where a pile has one part.
func (p *pile) wait() {
	p.inQueue = p.first.Head
	p.queue.Add(p.inQueue)
	p.round++
	p.countHeld()
}

func (p *pile) stopWaiting() {
	p.queue.Remove(p.inQueue)
	p.inQueue = 0
	p.countHeld()
}

func (p *pile) countHeld() {
	was := p.held
	p.held = 0
	if p.waits() {
		p.held = p.n
	}
	p.all.in.CountHeld(p.held - was)
}

// noteDropped is called when a value has left a pile that waits.
func (p *pile) noteDropped(c Cell) {
	switch {
	case c != p.inQueue:
		p.countHeld()
	case p.first.Head != 0:
		p.queue.Remove(c)
		p.wait()
	default:
		p.stopWaiting()
		p.isLast = false
	}
}

// resume hands over the group that has waited. What is left goes on as if it had just come.
func (g *grouper) resume(c Cell) engine.Handler {
	p := *g.byKey.Of(c)
	p.stopWaiting()
	h := p.handNow(p.skipEarly)
	switch {
	case p.first.Head == 0:
		p.isLast = false
	case p.isLast || p.reachesBound(p.load):
		p.skipEarly = !p.isLast
		p.wait()
	case p.IsTimed():
		p.first.arm()
	case p.Flush != NoFlush:
		p.markFlush()
	}
	return h
}
