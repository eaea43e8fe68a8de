package engine

import "slices"

// A clock that is held back lets a value wait beyond its deadline in event time. So
// that results do not depend on which source is ahead, a match is refused if one of
// its values has a stamp at or after another's deadline.

// plan adds that rule to the guard of a pattern, unless the clock alone sees to it.
func (t *eventTime) plan(p *pattern) {
	if only := t.all[0]; len(t.all) == 1 && only.Late == 0 && only.Ahead == 0 {
		return
	}
	stamped, expires := int32(0), false
	for _, s := range p.slots {
		if s.in.isStamped() {
			stamped, expires = stamped+s.Count, expires || len(s.in.expiring.rules) > 0
		}
	}
	if p.timely = stamped > 1 && expires; p.timely {
		p.guard = func(match []Handle) bool { return p.inTime(match) && (p.Guard == nil || p.Guard(match)) }
	}
}

// timesOf returns nil for a value with no stamp.
func timesOf(v Value) *times {
	if in := v.In; in.isStamped() && in.classOf(v.Cell).stamp != nil {
		return &in.times[v.Cell]
	}
	return nil
}

// over reports whether the value's deadline is at or before a stamp.
func (t *times) over(stamp instant) bool { return t.queue != 0 && !stamp.before(t.due) }

func inTime(a, b Value) bool {
	s, t := timesOf(a), timesOf(b)
	return s == nil || t == nil || !s.over(t.stamp) && !t.over(s.stamp)
}

// latest returns the value of a match with the highest stamp, and the next highest stamp.
func (p *pattern) latest(match []Handle) (first *times, second instant) {
	second = longAgo
	for i := range p.slots {
		s := &p.slots[i]
		for _, h := range s.of(match) {
			switch t := timesOf(Value{s.in, Cell(h)}); {
			case t == nil:
			case first == nil:
				first = t
			case first.stamp.before(t.stamp):
				first, second = t, first.stamp
			case second.before(t.stamp):
				second = t.stamp
			}
		}
	}
	return first, second
}

func (p *pattern) inTime(match []Handle) bool {
	latest, second := p.latest(match)
	if latest == nil {
		return true
	}
	for i := range p.slots {
		s := &p.slots[i]
		if slices.ContainsFunc(s.of(match), func(h Handle) bool {
			t := timesOf(Value{s.in, Cell(h)})
			return t != nil && t != latest && t.over(latest.stamp)
		}) {
			return false
		}
	}
	return !latest.over(second)
}
