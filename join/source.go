package join

import (
	"iter"

	"github.com/joinery/joinery/internal/store"
)

// A Source keeps the values of one input until a handler takes them. It is a
// small value to be copied freely. [Source.Where], [By], [As] and
// [Source.Named] return views, which share the buffer of the original.
//
// Put and Close may be called from any goroutine. Len, Peek, Drain and PutNow may
// be called from the handlers on the goroutine of the running selector, or while none
// runs on the source. The zero Source is empty and cannot be used in a case.
type Source[T any] store.Source[T]

func wrap[T any](v *store.Typed[T]) Source[T] { return Source[T](store.Wrap(v)) }

// view returns nil for the zero Source.
func (s Source[T]) view() *store.Typed[T] { return store.Source[T](s).View() }

// From returns a source that receives from ch, and is open until ch closes. A
// nil channel counts as closed. Call From once for each channel: values that a
// source has received are in no other.
func From[T any](ch <-chan T) Source[T] { return wrap(store.New(store.From, ch)) }

// Signal is [From], and also yields one value when ch closes, which turns a
// Done channel into a slot. A nil channel counts as closed and yields nothing.
// Several Signals may have one channel, as contexts do; each yields that value.
func Signal(ch <-chan struct{}) Source[struct{}] { return wrap(store.New(store.Signal, ch)) }

// Mailbox returns a source with no channel, for other goroutines to Put values
// in. It is open until Close.
func Mailbox[T any]() Source[T] { return wrap(store.New[T](store.Mailbox, nil)) }

// Values returns a source with no channel and vs queued, for tokens and state
// that handlers Put back. It is never open, so it does not keep a Select going.
func Values[T any](vs ...T) Source[T] {
	v := store.New[T](store.Values, nil)
	v.Own.Queue.Init(vs)
	return wrap(v)
}

// Put queues v on the source behind this view, whether or not the view accepts
// it. It never blocks, and works on a closed source too.
//
// Put panics on the zero Source, and if v went through [As] to an interface type
// and is not of the source's own element type.
func (s Source[T]) Put(v T) {
	if s.view() == nil {
		panic("join: Put on the zero Source")
	}
	s.view().Put(v, false)
}

// PutNow is [Source.Put], but v waits at once, as the newest value: it is offered
// after the running handler and before anything is received. So no input can
// overtake a state that a handler puts back. Several keep their order. A handler's
// also go before the values that have been taken over and are yet to be offered.
// Outside a handler, v goes after those, and is like an arrival.
//
// It is a new value, so a wall [Source.Expire] starts again. Limit, While and an
// actor's capacity do not delay it. A handler that always puts a value that
// matches again starves all input, though not the context; use Put for that.
func (s Source[T]) PutNow(v T) {
	if s.view() == nil {
		panic("join: PutNow on the zero Source")
	}
	s.view().Put(v, true)
}

// Close ends the input of a [Mailbox], after the values already queued. It does
// nothing to other sources, or a second time.
func (s Source[T]) Close() {
	if v := s.view(); v != nil {
		v.Store.Close()
	}
}

// Len returns the number of values in the view, waiting or queued. It takes
// constant time unless the view has a [Source.Where].
func (s Source[T]) Len() int {
	if v := s.view(); v != nil {
		return v.Len()
	}
	return 0
}

// Peek returns the values in the view, oldest first, and leaves them in place.
// Each iteration works on a copy made when it begins.
func (s Source[T]) Peek() iter.Seq[T] {
	return func(yield func(T) bool) {
		if s.view() == nil {
			return
		}
		for _, v := range s.view().Values() {
			if !yield(v) {
				return
			}
		}
	}
}

// Drain removes the values in the view and returns them, oldest first. It does
// not receive from the channel.
func (s Source[T]) Drain() []T {
	if v := s.view(); v != nil {
		return v.Drain()
	}
	return nil
}
