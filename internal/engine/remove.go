package engine

// A Kind is something that happens to a value. All but the first are ways to leave.
type Kind int

// The kinds, named as in package join.
const (
	Arrived Kind = iota
	Matched
	Expired
	Evicted
	Refused
	Discarded
	Drained
	Sent
	Batched
	Kinds
)

// A Value is one that waits.
type Value struct {
	In   *Input
	Cell Cell
}

// An Event is what a Watcher is told. It is valid only during the call.
type Event struct {
	Kind   Kind
	Name   string
	Values []Value // those that arrive or leave
	Kept   []Value
}

// A Watcher is told of each event while its values are still in their stores.
type Watcher interface{ Tell(Event) }

// A removal is the event that Consume will carry out.
type removal struct {
	Event
	match []Handle // room for the arguments of a rule
	alone [1]Value // room for an event that comes in between
}

// hand returns a rule's handler, ready to take one value.
func (e *Engine) hand(why Kind, in *Input, c Cell, h Handler) Handler {
	e.begin(why, in)
	e.include(in, c)
	return h
}

// begin starts the removal of values by a rule.
func (e *Engine) begin(why Kind, in *Input) {
	r := &e.leaving
	e.firing, r.Kind, r.Values, r.Kept, r.match = nil, why, r.Values[:0], r.Kept[:0], r.match[:0]
	if e.Watcher != nil {
		r.Name = in.Label()
	}
}

func (e *Engine) include(in *Input, c Cell) {
	r := &e.leaving
	r.Values, r.match = append(r.Values, Value{in, c}), append(r.match, Handle(c))
	e.Match = r.match
}

// prepare does what the match of p needs beyond the search. The newest value is c.
func (e *Engine) prepare(p *pattern, in *Input, c Cell, cls *class) {
	if p.keeps && e.isKept(p, in, c) {
		e.putOff(in, c, cls)
	}
	if !p.careful {
		return
	}
	e.lodge(in, c, cls)
	r := &e.more().leaving
	r.Kind, r.Name, r.Values, r.Kept = Matched, p.name, r.Values[:0], r.Kept[:0]
	for i := range p.slots {
		s := &p.slots[i]
		for _, h := range s.of(e.Match) {
			r.note(s, Cell(h))
		}
	}
	if len(p.terms) > 0 {
		e.gather(p)
	}
}

// of returns the slot's part of a match.
func (s *slot) of(match []Handle) []Handle { return match[s.at : s.at+s.Count] }

func (r *removal) note(s *slot, c Cell) {
	if s.Keep {
		r.Kept = append(r.Kept, Value{s.in, c})
	} else {
		r.Values = append(r.Values, Value{s.in, c})
	}
}

// Consume removes the values of the handler that was returned last.
func (e *Engine) Consume() {
	p := e.firing
	switch {
	case e.taken != nil:
		e.taken.Unstage()
		e.taken = nil
	case p == nil || p.careful:
		e.consumeCarefully(p)
		return
	case p.table != nil && p.table.arrival != nil:
		p.table.consumeQuickly()
	default:
		e.consumeSlots(p)
	}
	if f := e.figures; f != nil {
		if len(f.changed) > 0 || e.event != nil {
			e.publish()
		}
		p.fired.Add(1)
	}
}

func (e *Engine) consumeSlots(p *pattern) {
	for i := range p.slots {
		s := &p.slots[i]
		if s.Keep {
			continue
		}
		for _, h := range s.of(e.Match) {
			if in, c := s.in, Cell(h); c == in.Next {
				in.Unstage()
			} else {
				in.forget(c, in.classOf(c))
				in.free(c)
			}
		}
	}
}

func (e *Engine) consumeCarefully(p *pattern) {
	ev := &e.leaving.Event
	if g := e.batches.whole; g != nil {
		g.release()
	} else {
		e.remove(ev)
	}
	if e.figures == nil {
		return
	}
	if p == nil {
		ev.Values[0].In.figures.left[ev.Kind].Add(int64(len(e.Match)))
		return
	}
	p.fired.Add(1)
	for i := range p.gathers {
		if g := &p.gathers[i]; !g.Keep {
			g.in.figures.left[Matched].Add(int64(len(e.Gathered[i])))
		}
	}
}

// remove carries out an event. All the user code that this runs comes before any
// value leaves its store, so a panic loses none.
func (e *Engine) remove(ev *Event) {
	for _, v := range ev.Values {
		if ev.Kind == Expired { // it may be a suspect
			v.In.forgetAny(v.Cell)
		} else {
			v.In.forget(v.Cell, v.In.classOf(v.Cell))
		}
	}
	if e.Watcher != nil {
		e.Watcher.Tell(*ev)
	}
	for _, v := range ev.Values {
		v.In.free(v.Cell)
	}
	e.Publish()
}

// dismiss removes a value that goes to no handler.
func (e *Engine) dismiss(why Kind, in *Input, c Cell) {
	in.forgetAny(c)
	if e.Watcher != nil {
		e.tell(why, in, c)
	}
	in.free(c)
	in.countLeft(why, 1)
}

func (e *Engine) tell(kind Kind, in *Input, c Cell) {
	alone := &e.more().leaving.alone
	alone[0] = Value{in, c}
	e.Watcher.Tell(Event{Kind: kind, Name: in.Label(), Values: alone[:]})
}

// Drain removes values of an input, from a handler or between calls. Its caller may
// recover from a panic and go on.
func (e *Engine) Drain(input int, cells []Cell) {
	in, a, todo := &e.Inputs[input], e.more(), e.todo
	wasBroken := a.broken
	a.broken, e.todo = true, todo|repairStage
	for _, c := range cells {
		if !wasBroken {
			in.forgetAny(c)
		}
		if e.Watcher != nil {
			e.tell(Drained, in, c)
		}
	}
	if a.broken = wasBroken; !wasBroken {
		e.todo &^= repairStage
	}
	for _, c := range cells {
		in.free(c)
	}
	in.countLeft(Drained, len(cells))
}

// forgetAny is forget for a value that may not have been admitted.
func (in *Input) forgetAny(c Cell) {
	if cls := in.sole; cls != nil {
		if in.Seq[c] <= cls.kind.admitted {
			in.forget(c, cls)
		}
		return
	}
	switch k := in.kindOf(c); {
	case in.Seq[c] > k.admitted:
	case k.idle:
		in.e.count(k.root.class, -1)
	default:
		in.forget(c, in.classOf(c))
	}
}

// forget takes an admitted value out of the index.
func (in *Input) forget(c Cell, cls *class) {
	if in.Seq[c] <= cls.settled {
		if cls.priority == nil || cls.priority.unlisted(c) {
			cls.unlist(c)
		}
		for _, t := range cls.onSettle {
			t.remove(c)
		}
	}
	for _, t := range cls.onAdmit {
		t.remove(c)
	}
	if in.sole == nil {
		in.e.count(cls, -1)
	}
}

// free takes a forgotten value out of its store.
func (in *Input) free(c Cell) {
	e := in.e
	in.Free(c)
	if e.waiting--; in.figures != nil {
		e.figures.add(&in.figures.waiting, -1)
	}
	if e.checkSize(); in.ruled != nil && in.limit.reached {
		in.checkLimit()
	}
}
