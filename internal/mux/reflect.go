package mux

// Reflection can block on any number of channels of any types, at a cost linear in that number.

import "reflect"

// reflecting has the arguments of reflect.Select. A set blocks on all its active channels, so
// they are kept until one joins, leaves, is paused or is resumed.
type reflecting struct {
	members []*Member            // the member behind each of the first cases
	cases   []reflect.SelectCase // and then those of the interrupts
	on      Interrupts
}

func (r *reflecting) isKept() bool { return r != nil && len(r.members) > 0 }

// channelsChanged is called when the next Wait will block on other channels than the last.
func (s *Set) channelsChanged() {
	if s.reflecting.isKept() {
		s.reflecting.forget()
	}
}

// forget keeps the arrays, but no channel or value alive.
func (r *reflecting) forget() {
	clear(r.members)
	clear(r.cases)
	*r = reflecting{members: r.members[:0], cases: r.cases[:0]}
}

// listCases makes the cases for the idle channels.
func (s *Set) listCases() {
	if s.reflecting == nil {
		s.reflecting = new(reflecting)
	}
	r := s.reflecting
	r.cases, r.on = r.cases[:0], Interrupts{}
	for m, n := s.idle.head, s.idle.len; n > 0; m, n = m.next, n-1 {
		if c := m.channel.selectCase(); !c.Chan.IsNil() {
			r.cases = append(r.cases, c)
			r.members = append(r.members, m)
		}
	}
}

func (r *reflecting) setInterrupts(on Interrupts) {
	r.on = on
	r.cases = r.cases[:len(r.members)]
	for _, ch := range [...]reflect.Value{reflect.ValueOf(on.done), reflect.ValueOf(on.wake), reflect.ValueOf(on.timeout)} {
		if !ch.IsNil() {
			r.cases = append(r.cases, reflect.SelectCase{Dir: reflect.SelectRecv, Chan: ch})
		}
	}
}

// waitReflecting blocks on the cases that listCases has made.
func (s *Set) waitReflecting(on Interrupts) *Member {
	r := s.reflecting
	if r.on != on {
		r.setInterrupts(on)
	}
	i, v, ok := reflect.Select(r.cases)
	if i >= len(r.members) {
		return nil
	}
	m := r.members[i]
	m.channel.selected(v, ok)
	return m
}
