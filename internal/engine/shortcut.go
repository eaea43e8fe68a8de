package engine

// Two sorts of value have an outcome that is known from their class, and so are not offered:
// one that a one-slot pattern is sure to take, and one that is sure to stay.

import "github.com/joinery/joinery/internal/store"

// chooseShortcut is called for a new class whose arrivals need not be admitted first.
func (in *Input) chooseShortcut(cls *class) {
	e := in.e
	if plan := cls.match.OnlySingle(); plan != nil && cls.hooks == nil && e.watermark == nil {
		in.makeDirect(cls, &e.patterns[plan.Number])
	}
	// In a burst no user code may run, and no other input may want a turn.
	if cls == in.sole && cls.hooks != nil && !cls.match.Used && !cls.callsUser && len(e.Inputs) == 1 && !in.Gated {
		cls.entry = burst
	}
	in.plain = cls == in.sole && cls.entry != burst && e.watermark == nil
	in.direct = cls.direct
}

// A Directable is the handler of a pattern of one term.
type Directable interface {
	// Direct returns nil, or a handler that does the same but takes the staged value out of
	// its store itself, and does not call Consume.
	Direct() Handler
}

// makeDirect lets the handler of a one-slot pattern take each arrival of a class straight from
// the store. Such a value never waits, so it has no index to leave.
func (in *Input) makeDirect(cls *class, p *pattern) {
	if h, ok := p.desc.Handler.(Directable); ok {
		cls.direct = h.Direct()
	}
	if cls.direct == nil {
		return
	}
	cls.entry = direct
	if in.stats != nil {
		cls.direct = &counted{cls.direct, &p.removal}
	}
}

// counted is the Direct handler of a pattern whose matches the stats count.
type counted struct {
	direct Handler
	match  *removal
}

func (h *counted) Run(e *Engine) error {
	e.countRemoval(h.match)
	return h.direct.Run(e)
}

// IsPlain reports whether the input has staged a value that needs nothing before it is offered,
// in a round that has found no deadline due. Direct and then Offer may replace Receive for it,
// and are small enough to inline.
func (in *Input) IsPlain() bool { return in.plain && in.Staged }

// Direct gives the value its age, and returns the handler that takes it straight, if any does.
func (in *Input) Direct(via store.Inlet) Handler {
	in.e.number(in.Store, via)
	return in.direct
}

// Offer offers the value.
func (in *Input) Offer() Handler { return in.offer(in.Next, in.sole) }

// maxBurst is the most values that are received with one reading of the clock.
const maxBurst = 64

// receiveBurst has a value stay, and goes on receiving from its inlet. Next to no time passes
// between those values, so the loop's look at the clock and the context is left out, which
// costs as much as all else that is done for one. There is nothing to offer them to, so they stay.
func (in *Input) receiveBurst(c Cell, via store.Inlet) {
	e := in.e
	in.stay(c, in.sole, true)
	member := in.Alone(via)
	if member == nil || e.wall.Postponing() { // the receive was out of turn
		return
	}
	for n := 1; n < maxBurst && e.todo == 0 && !in.full && member.Poll(); n++ {
		if !in.Staged {
			in.polledWithoutValue()
			return
		}
		in.stay(e.number(in.Store, via), in.sole, true)
	}
}
