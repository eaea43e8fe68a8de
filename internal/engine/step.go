package engine

// stages is a set of the things that come before receiving. They are done in this
// order, and the work of each is in the file of its rule.
type stages uint16

const (
	repairStage   stages = 1 << iota // the index is broken
	resumeStage                      // values taken over are admitted
	freshStage                       // so are those of PutNow
	surplusStage                     // the last arrival made too many
	deadlineStage                    // a deadline has passed
	rebuildStage                     // the index is far too large
	offerStage                       // a stored value is yet to be offered
	commitStage                      // a group of duration 0 waits for its source
	limitStage                       // a source at its Limit may free itself
	sendStage                        // a value waits for a SendTo
	passStage                        // CatchUp is receiving
	silenceStage                     // a source may have fallen silent
	endingStage                      // a source may have ended
	fullStage                        // a source may be at the default bound
	gateStage                        // a source is held by While
	runningStage                     // the event clock goes with wall time, so each step must move it
)

// Busy reports whether Step must be called before anything is received. It begins a
// new moment: until the next call, the wall clock is read at most once.
func (e *Engine) Busy() bool {
	e.nowKnown = false
	return e.todo != 0 || e.wallDue()
}

// Step does the most urgent thing, which may give a handler to run. It reports ready
// if there was nothing, and a value may be received.
func (e *Engine) Step() (h Handler, ready bool) {
	if e.event != nil {
		e.event.runOn()
	}
	if e.wallDue() {
		e.todo |= deadlineStage
	}
	for todo := e.todo; todo != 0; todo &= todo - 1 {
		stage := todo & -todo
		e.todo &^= stage
		if h, more := e.do(stage); h != nil || more {
			if stage&(repairStage|rebuildStage) == 0 {
				e.todo |= stage
			}
			return h, false
		}
	}
	return nil, true
}

// do reports more if it did something, so that the stages must be gone through again.
// One that did nothing is dropped, unless it asks to stay.
func (e *Engine) do(stage stages) (h Handler, more bool) {
	switch stage {
	case repairStage, rebuildStage:
		e.Suspend()
		e.Start()
		return nil, true
	case resumeStage:
		return e.resume()
	case freshStage:
		return e.admitFresh()
	case surplusStage:
		return e.surplus(), false
	case deadlineStage:
		return e.deadline()
	case offerStage:
		return e.offerStored()
	case commitStage:
		return e.commitGroup(false), false
	case limitStage:
		return e.relieve(), false
	case sendStage:
		return e.send()
	case passStage:
		return e.catchUp()
	case silenceStage:
		return e.event.probe()
	case endingStage:
		return e.end(), false
	case fullStage:
		return nil, e.findFull()
	case gateStage:
		e.gates.askOne(e)
	case runningStage:
		if e.event.running() {
			e.todo |= runningStage
		}
	}
	return nil, false
}

// offerStored offers the next stored value: one that was put off or kept, then those
// taken over, those of PutNow and those that Priority has promoted.
func (e *Engine) offerStored() (h Handler, more bool) {
	r := e.retry
	if e.retry = (ref{}); r.in == nil && e.agenda != nil {
		r = e.nextStored()
	}
	if r.in == nil {
		return nil, e.endReplay()
	}
	if !r.present() {
		return nil, true
	}
	e.asked = r
	if cls := r.in.admitted(r.cell); cls != nil {
		h = e.offer(r.in, r.cell, cls)
	}
	if e.asked.in = nil; e.retry.in == nil {
		r.in.acquit(r.seq)
	}
	return h, true
}

func (e *Engine) nextStored() ref {
	if r := e.replay.next(); r.in != nil {
		return r
	}
	if e.fresh.unoffered.len() > 0 {
		return e.fresh.unoffered.pop()
	}
	return e.nextPromoted()
}

// Idle is called when no input is ready. It reports ready if the selector may block
// or end, and is otherwise like Step.
func (e *Engine) Idle() (h Handler, ready bool) {
	if len(e.rules) == 0 {
		return nil, true
	}
	if e.gates.askAll() {
		return nil, false
	}
	h = e.commitGroup(true)
	return h, h == nil
}

// Awaits is called when no input is listened to. It reports whether a send or a
// deadline can still change that.
func (e *Engine) Awaits() bool {
	return e.agenda != nil && (e.sends.values > 0 || e.held > 0 && e.wall.first() != nil && e.anyHeld())
}
