package matchers_test

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/joinery/joinery/join"
	"github.com/joinery/joinery/matchers"
	"github.com/joinery/joinery/matchers/matchertest"
)

// All six give the same match: the one that holds the oldest values.
func Example() {
	for _, matcher := range []matchers.Factory{
		matchers.Indexed, matchers.BruteForce, matchers.StatefulTree,
		matchers.WhileLazy, matchers.LazyParallel, matchers.FilteringParallel,
	} {
		numbers := join.Values(2, 4, 9)
		err := join.Select(context.Background(),
			join.Using(matcher),
			join.On2(numbers, numbers).When(func(a, b int) bool { return a+b > 10 }).Do(func(a, b int) error {
				_, err := fmt.Print("(", a, b, ")")
				return err
			}),
		)
		if err != nil {
			fmt.Println(err)
		}
	}
	// Output: (2 9)(2 9)(2 9)(2 9)(2 9)(2 9)
}

// A matcher alone, on a pattern of two values with one key. It sees handles, never payloads.
func ExampleSpec() {
	keys := map[matchers.Handle]uint32{1: 0, 2: 1, 3: 0}
	key := matchers.Key{Of: func(h matchers.Handle) uint32 { return keys[h] }}
	m := matchers.Indexed(matchers.Spec{
		Views:    []matchers.View{{Keys: []matchers.Key{key}}},
		Patterns: []matchers.Pattern{{Slots: []matchers.Slot{{View: 0, Count: 2}}}},
		Stopped:  func() bool { return false },
	})
	for h := matchers.Handle(1); h <= 3; h++ {
		_, match := m.Offer(matchers.Value{Handle: h, Views: []int{0}})
		fmt.Println(match)
	}
	// Output:
	// []
	// []
	// [1 3]
}

// scanner is a matcher written from scratch: a list of the waiting values, and a
// backtracking search that checks keys as it goes.
type scanner struct {
	spec    matchers.Spec
	waiting []matchers.Value
	pattern int
	best    []matchers.Handle
}

func newScanner(spec matchers.Spec) matchers.Matcher { return &scanner{spec: spec} }

func (s *scanner) Offer(v matchers.Value) (int, []matchers.Handle) {
	s.waiting, s.best = append(s.waiting, v), nil
	for p, pattern := range s.spec.Patterns {
		s.fill(p, pattern.Slots, 0, nil, map[int]uint32{})
	}
	if s.best != nil {
		s.Remove(v)
	}
	return s.pattern, s.best
}

func (s *scanner) Remove(v matchers.Value) {
	s.waiting = slices.DeleteFunc(s.waiting, func(w matchers.Value) bool { return w.Handle == v.Handle })
}

// fill extends match, whose last n handles are in slots[0].
func (s *scanner) fill(p int, slots []matchers.Slot, n int, match []matchers.Handle, keys map[int]uint32) {
	if len(slots) == 0 {
		s.judge(p, match)
		return
	}
	if n == slots[0].Count {
		s.fill(p, slots[1:], 0, match, keys)
		return
	}
	for _, v := range s.waiting {
		if s.spec.Stopped() || !slices.Contains(v.Views, slots[0].View) ||
			slices.Contains(match, v.Handle) || n > 0 && v.Handle < match[len(match)-1] {
			continue
		}
		agree := true
		for _, key := range s.spec.Views[slots[0].View].Keys {
			if number, known := keys[key.Type]; known {
				agree = agree && number == key.Of(v.Handle)
			}
		}
		if agree {
			known := maps.Clone(keys)
			for _, key := range s.spec.Views[slots[0].View].Keys {
				known[key.Type] = key.Of(v.Handle)
			}
			s.fill(p, slots, n+1, append(match, v.Handle), known)
		}
	}
}

// judge keeps match if it is fairer. Patterns, and the orders within one, come
// by in ascending order, so the first of equally old matches is the right one.
func (s *scanner) judge(p int, match []matchers.Handle) {
	ages := func(m []matchers.Handle) []matchers.Handle { return slices.Sorted(slices.Values(m)) }
	if guard := s.spec.Patterns[p].Guard; guard != nil && !guard(match) {
		return
	}
	if s.best == nil || slices.Compare(ages(match), ages(s.best)) < 0 {
		s.pattern, s.best = p, slices.Clone(match)
	}
}

// A matcher from outside the package, checked and then put to use.
func ExampleFactory() {
	fmt.Println("conforms:", matchertest.Check(newScanner) == nil)

	err := join.Select(context.Background(),
		join.Using(newScanner),
		join.On2(join.Values("left"), join.Values("right")).Do(func(a, b string) error {
			fmt.Println(a, b)
			return nil
		}),
	)
	fmt.Println(err)
	// Output:
	// conforms: true
	// left right
	// <nil>
}
