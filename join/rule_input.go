package join

// The rules for when a source delivers, and for its end.

import (
	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/rules"
)

// Limit stops receiving from the source's channel while n values wait, so that
// senders block, while values of Put still come. On a [Mailbox] or [Values], which has
// no channel, it leaves those in the queue instead; Put itself never blocks. It replaces
// the default bound of [ErrFull]. The view must have no filter.
//
// A channel at its Limit is not read, so its close is not seen either. A keyed
// or guarded join can wedge when the partner is behind the limit, and
// [ErrStalled] is only reported when no other source is open and no deadline is
// pending. Pair such a limit with [Source.Expire]. In event time, if all other
// sources that can deliver are stamped, the values expire by the lowest of their times.
func (s Source[T]) Limit(n int) Case {
	r := &rules.Limit{On: s.on(), N: n}
	return newRule("Limit", r, badCount(n),
		flawIf(!r.View.Whole(), "the view is filtered, but a limit stops a whole channel; put it on the source"))
}

// While lets the source deliver only while cond holds, as setting a channel to nil
// does in a select loop. Meanwhile nothing comes from its channel or its queue, and
// its close is not seen; values that already wait still match. The view must have no
// filter. Of several, all must hold.
//
// Cond may be impure. It is asked before each receive from the source and before
// blocking, so it sees what handlers change; a change by another goroutine wakes
// nothing. [Source.Len] counts queued values, so a mailbox that is paused while its
// own Len is high stays paused.
func (s Source[T]) While(cond func() bool) Case {
	r := &rules.While{On: s.on(), Cond: cond}
	return newRule("While", r, nilFunc(cond == nil),
		flawIf(!r.View.Whole(), "the view is filtered, but While stops a whole source; put it on the source"))
}

// Closed runs fn, once for each selector, when the source is not open and has
// nothing queued. Values may still be waiting, but none for a SendTo or a Group. The exception is
// one that [Source.Priority] still holds back when the selector has nothing else left to do.
func (s Source[T]) Closed(fn func() error) Case {
	return newRule("Closed", &rules.Closed{On: s.on(), Handler: plainHandler(fn)}, nilFunc(fn == nil))
}

type plainHandler func() error

func (h plainHandler) Run(*engine.Engine) error { return h() }
