package join

import (
	"fmt"
	"slices"

	"github.com/joinery/joinery/internal/rules"
	"github.com/joinery/joinery/internal/store"
)

// Merge lets at most one value of the view wait for each key, or one in all if it has none. An
// arrival that finds a value of its key waiting is not offered: the result of fn takes that value's
// place, and the arrival is gone. Values that are still queued, or that match at once, do not merge.
//
// The result keeps the age, the turn to be sent, the place in a group and the wall [Source.Expire] of
// the value that waited. [Source.ExpireAt] is asked again, and the Gap of a group starts again.
// [Source.Discard] is asked about both values first.
//
// Fn must depend on its arguments alone. Its result must have the same key, and be the same to every
// other filter and key of the source. If it is not, the selector returns an error; after that or a
// panic, both values still wait. The view must not overlap one with a Stamp, a Priority, a Weigh or
// another Merge, nor one in a pattern with a guard.
func (s Source[T]) Merge(fn func(waiting, arrival T) T) Case {
	v := s.view()
	r := &rules.Merge{On: s.on(), Draft: func(a, b store.Cell) bool { return v.Draft(fn(v.At(a), v.At(b))) }}
	return newRule("Merge", r, nilFunc(fn == nil), manyKeys(r.View))
}

// mergeFlaw returns why the Merge of case i cannot work beside another case, or "".
func mergeFlaw(cases []Case, i int) string {
	merged := cases[i].rule.Subject()
	for j, c := range cases {
		var why string
		switch {
		case c.shape != nil:
			why = c.shape.againstMerge(merged)
		case c.rule != nil && j != i && c.rule.Subject().Overlaps(merged):
			why = c.rule.againstMerge()
		}
		if why != "" {
			return fmt.Sprintf("its view overlaps one of case %d, %s", j+1, why)
		}
	}
	return ""
}

func (r *rule) againstMerge() (why string) {
	switch r := r.Rule.(type) {
	case *rules.Stamp:
		return "whose Stamp would not be asked of the result"
	case *rules.Priority:
		return "whose Priority would not be asked of the result"
	case *rules.Merge:
		return "which is a Merge too"
	case *rules.Group:
		return flawIf(r.Weigh != nil, "whose Weigh would not be asked of the result")
	}
	return ""
}

func (p *shape) againstMerge(merged *store.View) (why string) {
	const needsTwo = "which needs two values with one key, when only one can wait"
	within := 0
	for _, s := range p.Slots {
		if !s.View.Overlaps(merged) {
			continue
		}
		hasKey := len(merged.Keys) == 0 || slices.Contains(s.View.Keys, merged.Keys[0])
		if hasKey && s.View.Within(merged) {
			within++
		}
		switch {
		case p.Guard != nil:
			return "whose guard would not be asked of the result"
		case hasKey && s.Count > 1, within > 1:
			return needsTwo
		}
	}
	return ""
}
