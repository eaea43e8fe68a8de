package engine

import "github.com/joinery/joinery/internal/store"

// Limit describes Source.Limit.
type Limit struct {
	On
	N int
}

type limit struct {
	set     bool // the input's bound is a Limit, not the default
	reached bool
	listed  bool // the input is in agenda.limited
}

func (r *Limit) install(at *installed) {
	if in := at.in; !in.limit.set || r.N < in.bound {
		in.limit.set, in.bound = true, r.N
	}
}

// checkBound is called when a value has come to stay.
func (in *Input) checkBound() {
	if in.Live >= in.bound {
		in.atBound()
	}
}

func (in *Input) atBound() {
	if in.ruled != nil && in.limit.set {
		in.checkLimit()
		return
	}
	in.e.more()
	in.e.todo |= fullStage
}

func (in *Input) checkLimit() {
	e := in.e
	if reached := in.Open && in.Live >= in.bound; reached != in.limit.reached {
		in.setHold(&in.limit.reached, reached)
	}
	if !in.limit.reached {
		return
	}
	if in.grouped.column != nil && !in.limit.listed {
		in.limit.listed = true
		e.limited.push(in)
	}
	if in.limit.listed || in.stamps != nil {
		e.todo |= limitStage
	}
}

// isHeld reports whether Limit or While keeps the input from being listened to.
func (in *Input) isHeld() bool { return in.ruled != nil && (in.limit.reached || in.isShut()) }

// setHold changes one of those two reasons.
func (in *Input) setHold(reason *bool, to bool) {
	was := in.isHeld()
	*reason = to
	in.Pause(store.ViaChannel, in.isHeld())
	in.Pause(store.ViaQueue, in.isShut())
	switch is := in.isHeld(); {
	case is && !was:
		in.e.held++
	case was && !is:
		if in.e.held--; in.stamps != nil {
			in.stamps.restartSilence()
		}
	}
}

// relieve returns a handler that frees a source at its Limit, which nothing else would.
func (e *Engine) relieve() Handler {
	if e.event != nil {
		if h := e.event.expireAhead(); h != nil {
			return h
		}
	}
	for ; e.limited.len() > 0; e.limited.pop().limit.listed = false {
		if in := e.limited.first(); in.limit.reached && in.wallWaits == 0 && in.grouped.head != 0 {
			return in.oldestGroup()
		}
	}
	return nil
}

// expireAhead lets a source at its Limit, whose own time cannot move, go by that of
// the others. Only the slowest needs it: for the rest, that is the clock.
func (t *eventTime) expireAhead() Handler {
	if len(t.holding) == 0 || t.unstamped > 0 || !t.counted || !t.holding[0].in.limit.reached {
		return nil
	}
	now := eventInstant(t.highestStamp) // if no other holds the clock back
	for i := 1; i < min(3, len(t.holding)); i++ {
		if other := t.holding[i]; !other.delivered {
			return nil
		} else if other.at.before(now) {
			now = other.at
		}
	}
	var first *deadlines
	due := deadline{now, ^uint64(0)}
	for _, q := range t.holding[0].in.expiring.queues {
		if d, ok := q.next(); ok && q.inEvent && d.before(due) {
			first, due = q, d
		}
	}
	if first == nil {
		return nil
	}
	return first.ring()
}

// findFull reports whether an input is at the default bound.
func (e *Engine) findFull() bool {
	for i := range e.Inputs {
		if in := &e.Inputs[i]; in.Live >= in.bound && (in.ruled == nil || !in.limit.set) {
			e.full = in
			return true
		}
	}
	return false
}

// Full returns the input that the last Step found at the default bound, if it did.
func (e *Engine) Full() (in *Input) {
	if e.agenda != nil {
		in, e.full = e.full, nil
	}
	return in
}

// A Cause is why a source is held and stays so.
type Cause int

// The causes.
const (
	Shut       Cause = iota // by While
	NoDeadline              // at its Limit, and none of its values has a deadline
	EventTime               // at its Limit, and event time has not reached any
)

// A Hold is a source that has not ended, and is not listened to.
type Hold struct {
	*Input
	Cause Cause
}

func (e *Engine) anyHeld() bool {
	for i := range e.Inputs {
		if in := &e.Inputs[i]; in.isHeld() && !in.dry {
			return true
		}
	}
	return false
}

// Holds returns all such sources.
func (e *Engine) Holds() (holds []Hold) {
	for i := 0; e.agenda != nil && e.held > 0 && i < len(e.Inputs); i++ {
		if in := &e.Inputs[i]; in.isHeld() && !in.dry {
			holds = append(holds, Hold{in, in.cause()})
		}
	}
	return holds
}

func (in *Input) cause() Cause {
	if !in.limit.reached {
		return Shut
	}
	for _, q := range in.expiring.queues {
		if !q.queue.Empty() {
			return EventTime
		}
	}
	return NoDeadline
}
