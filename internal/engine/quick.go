package engine

// The commonest join has a plain table, and no rule but those on wall time or on whole
// inputs. Its values skip the steps of offer and forget that could do nothing for them,
// which saves a quarter of the time. The outcome is that of the general way.

// quickSeat returns the seat of a class whose values can take that short way, or nil.
func (cls *class) quickSeat() *seat {
	if len(cls.seats) != 1 || cls.single != nil || !cls.seats[0].table.quick {
		return nil
	}
	return cls.seats[0]
}

// isQuick reports whether the values of a table's pattern are in no other part of the
// index, but for their deadlines.
func (t *table) isQuick(e *Engine) bool {
	for i := range e.patterns {
		if len(e.patterns[i].gathers) > 0 {
			return false
		}
	}
	for _, at := range e.rules {
		switch r := at.Rule.(type) {
		case *Closed, *Limit, *While:
		case *Expire:
			if r.At != nil {
				return false
			}
		default:
			return false
		}
	}
	return t.plain && !t.pattern.careful && !t.pattern.keeps
}

// offerQuickly is offer for a staged value.
func (e *Engine) offerQuickly(in *Input, c Cell, cls *class) Handler {
	if e.overdue() {
		return e.putOff(in, c, cls)
	}
	s := cls.quick
	t := s.table
	if s.row = s.rowOf(c); int(s.row)*len(t.seats) >= len(t.heads) {
		t.grow(s.row)
	}
	heads := t.lanes(s.row)
	for i, head := range heads {
		if head == 0 && i != s.lane {
			e.commit(in)
			if cls.kind.admitted, cls.settled = e.seq, e.seq; in.sole == nil {
				in.classed(c, cls)
			}
			if s.link(c, &heads[s.lane]); cls.expiries != nil {
				cls.expiries.add(c)
			}
			if in.checkBound(); e.seq%maxLag == 0 {
				e.Publish()
			}
			return nil
		}
		t.match[i] = Handle(head)
	}
	t.match[s.lane] = Handle(c)
	e.firing, e.Match, t.arrival = t.pattern, t.match, s
	return t.pattern.Handler
}

// consumeQuickly removes the match that offerQuickly found.
func (t *table) consumeQuickly() {
	arrival := t.arrival
	heads, left := t.lanes(arrival.row), Cell(0)
	for i := range heads {
		if s := &t.seats[i]; s != arrival {
			in, c := s.in, heads[i]
			cls := in.classOf(c)
			if s.Remove(&heads[i], c); in.sole == nil {
				in.e.count(cls, -1)
			}
			if cls.expiries != nil {
				cls.expiries.remove(c)
			}
			in.free(c)
		}
		left |= heads[i]
	}
	if t.arrival = nil; left == 0 {
		t.keys.Delete(arrival.row)
	}
	arrival.in.Unstage()
}
