package engine

// Closed describes Source.Closed.
type Closed struct {
	On
	Handler Handler // it must not call Consume
}

func (r *Closed) install(at *installed) {
	if !at.done {
		at.in.closers = append(at.in.closers, at)
	}
}

// news is called when a member of an input has done something but deliver.
func (e *Engine) news(in *Input) {
	if in.Crowded {
		in.Crowded = false
		e.sweep(in)
	} else if len(e.rules) > 0 && in.Ended() {
		in.ranDry()
	}
}

func (in *Input) ranDry() {
	wasDry := in.dry
	if in.dry = true; in.e.event != nil && !wasDry {
		in.e.event.ended(in)
	}
	in.mayEnd()
}

// Woke is called when the queue with an ID has changed after it was found empty.
func (e *Engine) Woke(id int32) { e.Inputs[id>>1].revive() }

func (in *Input) revive() {
	if !in.dry {
		return
	}
	if in.dry = false; in.e.event != nil {
		in.e.event.revived(in)
	}
}

// mayEnd is called when the rules for the end of an input may have something to do.
func (in *Input) mayEnd() {
	if in.dry && in.ruled != nil && !in.ending {
		in.ending = true
		in.e.ending.push(in)
		in.e.todo |= endingStage
	}
}

// end returns the next handler for a source that has ended: those of its last groups,
// and then, once nothing of it waits for a group or a send, its Closed rules.
func (e *Engine) end() Handler {
	for ; e.ending.len() > 0; e.ending.pop().ending = false {
		in := e.ending.first()
		if len(in.closers) == 0 && in.grouped.head == 0 || !in.Ended() {
			continue
		}
		if h := in.lastGroup(); h != nil {
			return h
		}
		if len(in.closers) > 0 && in.grouped.head == 0 && in.sendable == 0 {
			at := in.closers[0]
			at.done, in.closers = true, in.closers[1:]
			e.Publish()
			return at.Rule.(*Closed).Handler
		}
	}
	return nil
}
