// Package chanset receives from and sends to a set of channels, fairly. The
// channels may have different types and change at run time. It is a typed
// replacement for a loop around [reflect.Select]:
//
//	var set chanset.Set
//	chanset.Add(&set, lines, func(line string, ok bool) { ... })
//	chanset.Add(&set, codes, func(code int, ok bool) { ... })
//	chanset.AddSend(&set, replies, "ready", func() { ... })
//	for set.Recv(ctx) == nil {
//	}
//
// While values are ready it uses plain non-blocking receives: it does not
// allocate, and the time per value does not depend on the size of the set.
// It uses reflection only to block, at a cost linear in the number of channels,
// and for up to four channels not even then: see [Expect].
//
// Members that stay ready take turns. A turn is one value, or up to 32 for a large
// channel that is full. A channel that was found empty is looked at again within
// as many deliveries as the set has members.
// Nothing is read ahead: a value leaves its channel only to go to its function.
package chanset

import (
	"context"
	"errors"
	"time"

	"github.com/joinery/joinery/internal/mux"
)

// MaxChannels is the most channels that one [Set] can have.
const MaxChannels = 65000

// ErrEmpty is returned by [Set.Recv] when no member is left to wait for.
var ErrEmpty = errors.New("chanset: no open member")

// A Set is a group of channels and queues to wait for. The zero value is
// empty. A Set and its members belong to one goroutine at a time; the members'
// functions run on it and may add, pause and remove members. A Set must not be
// copied, has no goroutine and needs no closing.
type Set struct{ set mux.Set }

// Open returns the number of members that are not paused and have not been
// seen to close.
func (s *Set) Open() int { return s.set.Open() }

// Recv blocks until it has called the function of one member, and returns nil.
// A done context wins over a ready member: then Recv has moved no value and
// returns ctx.Err(). It returns [ErrEmpty] if nothing is ready and no member
// is open.
func (s *Set) Recv(ctx context.Context) error {
	for {
		if err := ctx.Err(); err != nil {
			return err
		}
		if s.Poll() {
			return nil
		}
		if s.Open() == 0 {
			return ErrEmpty
		}
		if s.Wait(ctx, nil) {
			return nil
		}
	}
}

// Poll calls the function of one ready member, if there is one, and reports
// whether it did. It never blocks.
func (s *Set) Poll() bool { return s.set.Poll() != nil }

// Wait is the blocking half of [Set.Recv], for callers with a deadline of their
// own. Call it after [Set.Poll] has reported false. It reports true if it has
// called the function of one member. It reports false, having moved no value,
// when ctx is done, when it has received from timeout (which may be nil), or when
// Poll is worth another try.
func (s *Set) Wait(ctx context.Context, timeout <-chan time.Time) bool {
	m := s.set.Wait(ctx.Done(), timeout)
	if m == nil {
		return false
	}
	if o, ok := m.Owner().(interface{ sent() }); ok {
		o.sent()
	}
	return true
}

// Expect lets s block without reflection, and so without allocating, whenever it
// has at most four channels to receive from and each has a type argument of its
// own that is its element type. There may be one send of an A besides. Type
// arguments may repeat, or go unused. Channels of one element type need no Expect.
// It changes nothing but speed, and the last call counts.
func Expect[A, B, C, D any](s *Set) { s.set.Typed = mux.WaitTyped[A, B, C, D] }
