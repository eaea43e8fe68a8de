package join

// Invariants of the loop:
//
//   - The values in the matcher hold no match among themselves.
//   - Nothing is received while a stored value is pending or a rule is due. So
//     values are offered in order of age, and none is read ahead.
//   - A value leaves its store after its handler's arguments are read and before
//     the handler runs, so the handler may use the sources, or panic.

import (
	"fmt"
	"strings"

	"github.com/joinery/joinery/matchers"
)

func (s *Selector) loop(m mode) (ran bool, err error) {
	for {
		if err := s.ctx.Err(); err != nil {
			return false, err
		}
		s.nowKnown = false
		switch {
		case s.chores || s.wallDue():
			ran, err = s.tend()
		case s.set.Poll():
			ran, err = s.arrive()
		case s.set.Open() == 0 && s.hopeless():
			return false, s.end()
		case m == untilIdle:
			return false, nil
		default:
			s.show()
			s.set.Wait(s.ctx, s.alarm())
			s.nowKnown = false
			ran, err = s.arrive()
		}
		if err != nil || ran && m != untilEnd {
			return ran, err
		}
	}
}

// interrupt is the matcher's Spec.Stopped.
func (s *Selector) interrupt() bool {
	if s.ctx.Err() == nil {
		return false
	}
	s.interrupted.Store(true)
	return true
}

// arrive deals with the value just received, if any.
func (s *Selector) arrive() (ran bool, err error) {
	in := s.staged
	if in == nil {
		return false, nil
	}
	c, cls := in.next, in.sole
	if cls == nil {
		cls = in.classify(c)
	}
	if cls.direct {
		cls.single.fired.Add(1)
		s.show()
		return true, cls.single.fire(s, s.only(handle(c)))
	}
	s.staged = nil
	s.room += in.commit(s.seq)
	in.admit(c, cls)
	if s.order == lastOrder {
		s.chores = true
	}
	if s.watchers != nil {
		s.watchers.value(Arrived, in, c)
	}
	return s.offer(in, c, cls)
}

func (s *Selector) only(h handle) []handle {
	s.one[0] = h
	return s.one[:]
}

// offer takes an admitted value through the rules and the matcher. The value
// goes, or settles, or is pending again because something must happen first.
func (s *Selector) offer(in *input, c int32, cls *class) (ran bool, err error) {
	h := in.handle(c)
	if cls.stamp != nil && s.advance(in, c, cls.stamp) || s.wallDue() {
		return s.postpone(in, h)
	}
	if cls.ruled {
		if in.discard(c) {
			return false, nil
		}
		if cls.otherwise != nil {
			return true, cls.otherwise.hand(in, c, refused)
		}
	}
	if cls.single != nil {
		return true, s.fire(cls.single, s.only(h))
	}
	for cls.typ >= 0 {
		if s.matcher == nil {
			s.matcher = s.factory(s.spec())
		}
		v := matchers.Value{Handle: h, Type: cls.typ, Views: cls.views}
		number, match := s.matcher.Offer(v)
		if s.interrupted.Load() {
			if s.interrupted.Store(false); match == nil {
				s.matcher.Remove(v)
			}
			return s.postpone(in, h)
		}
		if match == nil {
			break
		}
		p := s.patterns[number]
		if p.recheck {
			if s.nowKnown = false; s.wallDue() {
				return s.postpone(in, h)
			}
			if p.discardAny(match) {
				if !(ref{in, h}).present() {
					return false, nil
				}
				continue
			}
		}
		return true, s.fire(p, match)
	}
	in.settle(h, cls)
	return false, nil
}

func (s *Selector) postpone(in *input, h handle) (ran bool, err error) {
	s.pending, s.chores = append(s.pending, ref{in, h}), true
	return false, nil
}

func (p *pattern) discardAny(match []handle) (dropped bool) {
	for i, in := range p.inputs {
		dropped = in.discard(cellOf(match[i])) || dropped
	}
	return dropped
}

func (s *Selector) fire(p *pattern, match []handle) error {
	if s.watchers != nil {
		s.watchers.match(p, match)
	}
	if s.waiting > cached {
		p.warm(match)
	}
	s.firing = p
	return p.fire(s, match)
}

// cached is roughly how many waiting values fit in a processor's own cache.
const cached = 8192

// warm reads what consume will need of each value. The cache misses then overlap,
// where consume would wait for them one by one.
func (p *pattern) warm(match []handle) {
	for i, in := range p.inputs {
		c := int(cellOf(match[i]))
		if p.warmed += uint32(in.cells[c].class); c*in.stride < len(in.keys) {
			p.warmed += in.keys[c*in.stride]
		}
	}
}

// consume removes the values of the match that is firing.
func (s *Selector) consume(match []handle) {
	if in := s.staged; in != nil {
		s.staged = nil
		in.values.release(in.next)
		return
	}
	for i, in := range s.firing.inputs {
		in.remove(cellOf(match[i]))
	}
	s.show()
	s.firing.fired.Add(1)
}

// tend does the most urgent one of the things that come before receiving.
func (s *Selector) tend() (ran bool, err error) {
	if cr, victim := s.overcrowded(); cr != nil {
		return true, cr.rule.hand(cr.in, victim, evicted)
	}
	if d := s.due(); d != nil {
		return true, d.rule.hand(d.in, d.heap[0].cell, expired)
	}
	if s.oversized() || s.order == lastOrder {
		s.reindex()
		return false, nil
	}
	if n := len(s.pending); n > 0 {
		r := s.pending[n-1]
		if s.pending = s.pending[:n-1]; n == 1 && cap(s.pending) > 1 {
			s.pending = nil
		}
		if c := cellOf(r.h); r.present() {
			return s.offer(r.in, c, r.in.classOf(c))
		}
		return false, nil
	}
	if in := s.ending; in != nil {
		if in.stamps && s.tick(nil) {
			return false, nil
		}
		if len(in.onClosed) > 0 && in.ended() {
			fn := in.onClosed[0]
			in.onClosed = in.onClosed[1:]
			return true, fn()
		}
		s.ending = nil
	}
	for i := 0; s.full && i < len(s.inputs); i++ {
		if in := s.inputs[i]; !in.limit && in.live >= in.bound {
			return false, fmt.Errorf("%w: %d values wait in %s; remove those that never match with "+
				"Expire, Evict, Otherwise or Drain, or set a Limit", ErrFull, in.live, in.label())
		}
	}
	s.full, s.chores = false, false
	return false, nil
}

// hopeless reports, when no input is being listened to, that none will be.
func (s *Selector) hopeless() bool {
	return len(s.stalled()) == 0 || earliest(s.wall) == nil
}

func (s *Selector) stalled() (names []string) {
	for _, in := range s.inputs {
		if in.paused {
			names = append(names, fmt.Sprintf("%s (%d waiting)", in.label(), in.live))
		}
	}
	return names
}

func (s *Selector) end() error {
	if names := s.stalled(); len(names) > 0 {
		return fmt.Errorf("%w: every open channel is at its Limit and nothing matches: %s; "+
			"add an Expire rule or raise the limit", ErrStalled, strings.Join(names, ", "))
	}
	return ErrClosed
}
