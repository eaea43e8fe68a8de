package join

// The rules for which values stay, and which come first.

import (
	"github.com/joinery/joinery/internal/rules"
	"github.com/joinery/joinery/internal/store"
)

// Evict hands fn the oldest value of the view whenever an arrival finds no match
// and leaves more than n waiting. Keys play no part. If one [Source.Priority] covers
// the whole view, the value that it puts last goes instead.
func (s Source[T]) Evict(n int, fn func(T) error) Case {
	return newRule("Evict", &rules.Evict{On: s.on(), N: n, Handler: s.hand(fn)}, nilFunc(fn == nil), badCount(n))
}

// EvictPerKey is [Source.Evict] counted for each key, so an n of 1 keeps the
// latest value of each. If the view has several keys, each is counted alone.
func (s Source[T]) EvictPerKey(n int, fn func(T) error) Case {
	r := &rules.Evict{On: s.on(), N: n, PerKey: true, Handler: s.hand(fn)}
	return newRule("EvictPerKey", r, nilFunc(fn == nil), badCount(n), flawIf(len(r.View.Keys) == 0, "the view has no key; add one with By"))
}

// Otherwise hands fn, on arrival, each value of the view that no pattern's
// filters accept. The guard of a one-slot pattern counts as a filter, and the views
// of SendTo, Group, Batch, Debounce and Gather accept as a pattern's do. Without this
// rule such values wait, for a later selector or for Drain.
func (s Source[T]) Otherwise(fn func(T) error) Case {
	return newRule("Otherwise", &rules.Otherwise{On: s.on(), Handler: s.hand(fn)}, nilFunc(fn == nil))
}

// Discard drops a value of the view if gone reports true, when it arrives or just
// before it would match, be gathered, go with its group or be sent; the search then goes
// on without it. Unlike a filter, gone may be impure. It suits requests whose context has
// ended. While a send blocks, gone is not asked again until something else wakes the selector.
func (s Source[T]) Discard(gone func(T) bool) Case {
	return newRule("Discard", &rules.Discard{On: s.on(), Gone: ofCell(s, gone)}, nilFunc(gone == nil))
}

// Priority lets only the first waiting value of the view by cmp fill a slot or be
// sent, or the first of each key if the view has one. Among equals the oldest is
// first. The others are held back, but rules, [Gather], Len, Peek and Drain see them.
// Cmp is negative if a comes before b, and must depend on its arguments alone.
//
// When the first leaves, the next is offered as if it were arriving: for fairness
// it is the newest, while its deadline stays. A first that cannot match holds back
// the rest, so give views that should not wait for each other a Priority each. Of
// several for one value, the first written counts.
func (s Source[T]) Priority(cmp func(a, b T) int) Case {
	v := s.view()
	r := &rules.Priority{On: s.on(), Compare: func(a, b store.Cell) int { return cmp(v.At(a), v.At(b)) }}
	if v != nil && v.Own != nil {
		r.LessBySeq = lessBySeq(v.Own, cmp)
	}
	return newRule("Priority", r, nilFunc(cmp == nil), manyKeys(r.View))
}

// lessBySeq orders waiting values by cmp, and then by sequence number.
func lessBySeq[T any](own *store.Buffer[T], cmp func(a, b T) int) func(a, b store.Cell) bool {
	return func(a, b store.Cell) bool {
		order := cmp(own.Vals[a], own.Vals[b])
		return order < 0 || order == 0 && own.Seq[a] < own.Seq[b]
	}
}
