package join

import (
	"iter"

	"github.com/joinery/joinery/internal/queue"
)

// A Source holds the values of one input until a handler takes them. It is a
// small value to be copied freely. [Source.Where], [By], [As] and
// [Source.Named] return views, which share the buffer of the original.
//
// Put and Close may be called from any goroutine. Len, Peek and Drain may be
// called from the handlers of the running selector, or while none runs on the
// source. The zero Source is empty and cannot be used in a case.
type Source[T any] struct{ v *typedView[T] }

// From returns a source that receives from ch, and is open until ch closes. A
// nil channel counts as closed. Call From once for each channel: values that a
// source has received are in no other.
func From[T any](ch <-chan T) Source[T] {
	b := newBuffer[T]()
	b.ch, b.limited, b.open = ch, true, ch != nil
	if ch != nil {
		b.channel = ch
	}
	b.queue.Init(nil)
	return wholeView(b)
}

// Signal is [From], and also yields one value when ch closes, which turns a
// Done channel into a slot. A nil channel counts as closed and yields nothing.
func Signal(ch <-chan struct{}) Source[struct{}] {
	s := From(ch)
	s.v.own.signal = true
	return s
}

// Mailbox returns a source with no channel, for other goroutines to Put values
// in. It is open until Close.
func Mailbox[T any]() Source[T] { return wholeView(newBuffer[T]()) }

// Values returns a source with no channel and vs queued, for tokens and state
// that handlers Put back. It is never open, so it does not keep a Select going.
func Values[T any](vs ...T) Source[T] {
	b := newBuffer[T]()
	b.queue.Init(vs)
	return wholeView(b)
}

// Put queues v on the source behind this view, whether or not the view accepts
// it. It never blocks, and works on a closed source too.
//
// Put panics on the zero Source, and if v went through [As] to an interface type
// and is not of the source's own element type.
func (s Source[T]) Put(v T) {
	if s.v == nil {
		panic("join: Put on the zero Source")
	}
	s.v.put(v)
}

// Close ends the input of a [Mailbox], after the values already queued. It does
// nothing to other sources, or a second time.
func (s Source[T]) Close() {
	if s.v != nil {
		s.v.store.values.close()
	}
}

// Len returns the number of values in the view, waiting or queued. It takes
// constant time unless the view has a filter.
func (s Source[T]) Len() int {
	if s.v == nil {
		return 0
	}
	if s.v.whole() {
		queued, _ := s.v.store.values.queued()
		return s.v.store.live + queued
	}
	n := 0
	s.v.all(func(int, T) { n++ })
	return n
}

// Peek returns the values in the view, oldest first, and leaves them in place.
// Each iteration works on a copy made when it begins.
func (s Source[T]) Peek() iter.Seq[T] {
	return func(yield func(T) bool) {
		vs, _ := s.collect()
		for _, v := range vs {
			if !yield(v) {
				return
			}
		}
	}
}

// Drain removes the values in the view and returns them, oldest first. It does
// not receive from the channel.
func (s Source[T]) Drain() []T {
	vs, places := s.collect()
	if len(vs) > 0 {
		s.v.store.values.drain(places)
	}
	return vs
}

func (s Source[T]) collect() (vs []T, places []int) {
	if s.v != nil {
		s.v.all(func(place int, v T) { vs, places = append(vs, v), append(places, place) })
	}
	return vs, places
}

func (s Source[T]) ownQueue() any { return &s.v.own.queue }

func init() {
	queue.Of = func(source any) any { return source.(interface{ ownQueue() any }).ownQueue() }
}
