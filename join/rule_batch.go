package join

// The rules that hand over values in groups.

import (
	"time"

	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/rules"
	"github.com/joinery/joinery/internal/store"
)

// Batch hands fn the waiting values of the view as a group, oldest first: when n
// wait, when the earliest has waited d, and when the source has ended. A group is
// never empty, and fn may keep the slice. A keyed view has a group for each key.
// Until it goes, its values can still match.
//
// With a d of 0, a group goes once what its source had when the wait began has been
// received. Otherwise under [Source.Stamp] the wait runs from the stamps, on the event
// clock. Of several Batch and Debounce rules for one value, the first written counts.
//
// A source at its [Source.Limit], none of whose values has a wall deadline, hands over
// its oldest group at once. The last groups of [Values] go only when the selector
// would otherwise end.
func (s Source[T]) Batch(n int, d time.Duration, fn func([]T) error) Case {
	return s.batch("Batch", rules.Batch{N: n, Wait: d}, fn)
}

// Debounce is [Source.Batch], but waits until the latest value of the group has
// waited gap. So it hands over a burst once that has died down, or reached n.
func (s Source[T]) Debounce(n int, gap time.Duration, fn func([]T) error) Case {
	return s.batch("Debounce", rules.Batch{N: n, Wait: gap, Debounce: true}, fn)
}

func (s Source[T]) batch(what string, r rules.Batch, fn func([]T) error) Case {
	r.On, r.Handler = s.on(), &several[T]{s.view(), fn}
	return newRule(what, &r, nilFunc(fn == nil), badCount(r.N), negative(r.Wait), manyKeys(r.View))
}

// several is the handler of a rule that takes a group.
type several[T any] struct {
	view *store.Typed[T]
	fn   func([]T) error
}

func (h *several[T]) Run(e *engine.Engine) error {
	vs := read(h.view, e.Match())
	e.Consume()
	return h.fn(vs)
}
