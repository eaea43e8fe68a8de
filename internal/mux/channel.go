package mux

import "reflect"

// A channel is a [Recv] or a [Send], as Wait sees it: without its element type.
type channel interface {
	// selectCase returns its operation as a case for reflect.Select.
	selectCase() reflect.SelectCase
	// selected is given what reflect.Select returned for the case.
	selected(v reflect.Value, ok bool)
	// waitAlike is a Waiter that guesses that all the idle channels have the same element
	// type as this one.
	waitAlike(on Interrupts) (m *Member, fits bool)
}

// A Receiver is the owner of a [Recv].
type Receiver[T any] interface {
	Poller
	// Deliver is given the result of a receive that Wait did. If ok is false, the
	// channel is closed and the member has been removed already.
	Deliver(v T, ok bool)
}

// A Recv is a member that receives from a channel.
type Recv[T any] struct {
	Member
	C  <-chan T
	to Receiver[T]

	nearlyFull int   // its length just after a receive if it was full
	longTurn   int32 // how many extra values a turn has if the channel was full; see Took
	extra      int32 // how many of those are left in this turn
	unasked    int32 // how many values come before its length is asked for again
}

// Init gives r its channel and its owner, for all the sets that it will join.
func (r *Recv[T]) Init(ch <-chan T, to Receiver[T]) {
	r.C, r.to = ch, to
	r.longTurn = int32(min(cap(ch)/16, 31))
	r.nearlyFull = cap(ch) - 1
}

// Join makes r a member of s.
func (r *Recv[T]) Join(s *Set) {
	r.extra = 0
	r.unasked = 0
	r.join(s, r.to, r)
}

// Took must be called by the owner's Poll when it has received a value.
//
// A turn is normally one value. A channel that was full keeps the turn for a sixteenth
// of its capacity more, up to 32 values in all. Its sender is probably blocked, and
// would otherwise be woken for each single value, only to block again.
//
// Asking a channel for its length costs half as much as receiving. So a large one that was
// not full is not asked again for a few values, which delays a long turn by half of one at most.
func (r *Recv[T]) Took() {
	switch {
	case r.unasked > 0:
		r.unasked--
		return
	case r.extra > 0:
		r.extra--
	case r.longTurn > 0 && len(r.C) >= r.nearlyFull:
		r.extra = r.longTurn
	default:
		r.unasked = r.longTurn / 2
	}
	if r.extra > 0 && r.ring == &r.set.ready {
		r.ring.head = &r.Member
	}
}

// Missed must be called by the owner's Poll when the channel was empty. It ends a long turn.
func (r *Recv[T]) Missed() {
	r.extra = 0
	r.unasked = 0
}

func (r *Recv[T]) selectCase() reflect.SelectCase {
	return reflect.SelectCase{Dir: reflect.SelectRecv, Chan: reflect.ValueOf(r.C)}
}

func (r *Recv[T]) selected(v reflect.Value, ok bool) {
	t, _ := reflect.TypeAssert[T](v) // fails only for a nil interface, where t is right
	r.deliver(t, ok)
}

// waitAlike has a smaller select statement for a stage of a pipeline: one receive, and perhaps
// a send. Even a case with a nil channel takes time.
func (r *Recv[T]) waitAlike(on Interrupts) (*Member, bool) {
	var out chan<- T
	var value T
	send, sends := r.next.channel.(*Send[T])
	if sends && r.set.idle.len == 2 {
		out, value = send.C, send.Value
	} else if r.set.idle.len > 1 {
		return WaitTyped[T, T, T, T](r.set, on)
	}
	select {
	case v, ok := <-r.C:
		return r.deliver(v, ok), true
	case out <- value:
		send.Remove()
		return &send.Member, true
	case <-on.done:
	case <-on.wake:
	case <-on.timeout:
	}
	return nil, true
}

// deliver completes a receive that Wait did. It unparks first, since the owner may use
// the set from Deliver.
func (r *Recv[T]) deliver(v T, ok bool) *Member {
	r.set.unpark()
	if ok {
		r.makeReady()
	} else {
		r.Remove()
	}
	r.to.Deliver(v, ok)
	return &r.Member
}

// A Send is a member that sends one value. If Wait does the send, it removes the member.
// If the owner's Poll does, the owner must.
type Send[T any] struct {
	Member
	C     chan<- T
	Value T
}

// Join makes o a member of s, whose owner tries the send when polled. C and Value must be set.
func (o *Send[T]) Join(s *Set, owner Poller) { o.join(s, owner, o) }

// Visit has the next Wait of s also block on a send that the caller has just tried. It does not
// make o a member, and so EndVisit must be called before the next Poll.
func (o *Send[T]) Visit(s *Set) {
	if o.set != s {
		o.Member = Member{set: s, channel: o, removed: true}
	}
	s.idle.push(&o.Member)
	s.channelsChanged()
}

// EndVisit undoes Visit, whether or not the send was done, and lets go of the value.
func (o *Send[T]) EndVisit() {
	var zero T
	o.Value = zero
	o.set.idle.remove(&o.Member)
	o.set.channelsChanged()
}

func (o *Send[T]) selectCase() reflect.SelectCase {
	return reflect.SelectCase{Dir: reflect.SelectSend, Chan: reflect.ValueOf(o.C), Send: reflect.ValueOf(&o.Value).Elem()}
}

func (o *Send[T]) selected(reflect.Value, bool) { o.Remove() }

func (o *Send[T]) waitAlike(on Interrupts) (*Member, bool) {
	if r, receives := o.next.channel.(*Recv[T]); receives {
		return r.waitAlike(on)
	}
	return WaitTyped[T, T, T, T](o.set, on)
}
