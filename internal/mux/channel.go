package mux

import "reflect"

// channel is a member that Wait blocks on.
type channel interface {
	selectCase() reflect.SelectCase
	// selected is given what reflect.Select returned for the case.
	selected(v reflect.Value, ok bool)
	// waitAlike is WaitTyped for channels of its own type.
	waitAlike(on Signals) (m *Member, fits bool)
}

// A Receiver is the owner of a [Recv].
type Receiver[T any] interface {
	Poller
	// Deliver is given what Wait has received. At a close the member has been removed.
	Deliver(v T, ok bool)
}

// A Recv is a member that receives from a channel.
type Recv[T any] struct {
	Member
	C  <-chan T
	to Receiver[T]

	longTurn int32 // how many more values a turn has if the channel was full
	extra    int32 // how many of those are left
}

// Join makes r a member of s. C must be set.
func (r *Recv[T]) Join(s *Set, to Receiver[T]) {
	r.to, r.longTurn, r.extra = to, int32(min(cap(r.C)/16, 31)), 0
	r.join(s, to, r)
}

// Took is for Poll to call when it has received a value. It stays with a large
// channel that was full, since taking one value at a time would wake its blocked
// sender for each.
func (r *Recv[T]) Took() {
	if r.extra > 0 {
		r.extra--
	} else if r.longTurn > 0 && len(r.C) >= cap(r.C)-1 {
		r.extra = r.longTurn
	}
	if r.extra > 0 && r.ring == &r.set.ready {
		r.ring.head = &r.Member
	}
}

// Missed is for Poll to call when the channel was empty.
func (r *Recv[T]) Missed() { r.extra = 0 }

func (r *Recv[T]) selectCase() reflect.SelectCase {
	return reflect.SelectCase{Dir: reflect.SelectRecv, Chan: reflect.ValueOf(r.C)}
}

func (r *Recv[T]) selected(v reflect.Value, ok bool) {
	t, _ := reflect.TypeAssert[T](v) // fails only for a nil interface, where t is right
	r.deliver(t, ok)
}

func (r *Recv[T]) waitAlike(on Signals) (*Member, bool) { return WaitTyped[T, T, T, T](r.set, on) }

func (r *Recv[T]) deliver(v T, ok bool) *Member {
	if r.set.unpark(); ok {
		r.promote()
	} else {
		r.Remove()
	}
	r.to.Deliver(v, ok)
	return &r.Member
}

// A Send is a member that sends one value. It leaves its set when it has.
type Send[T any] struct {
	Member
	C     chan<- T
	Value T
}

// Join makes o a member of s, for which Poll polls in. C and Value must be set.
func (o *Send[T]) Join(s *Set, in Poller) { o.join(s, in, o) }

// JoinIdle is Join just before Wait, for a send that has been tried.
func (o *Send[T]) JoinIdle(s *Set) {
	o.join(s, nil, o)
	s.ready.remove(&o.Member)
	s.idle.push(&o.Member)
}

func (o *Send[T]) selectCase() reflect.SelectCase {
	return reflect.SelectCase{Dir: reflect.SelectSend, Chan: reflect.ValueOf(o.C), Send: reflect.ValueOf(&o.Value).Elem()}
}

func (o *Send[T]) selected(reflect.Value, bool) { o.Remove() }

func (o *Send[T]) waitAlike(on Signals) (*Member, bool) { return WaitTyped[T, T, T, T](o.set, on) }
