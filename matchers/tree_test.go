package matchers

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// sets lists the nodes of a tree depth first. A leaf ends in the newest value.
func sets(n *node, path string, newest Handle) (out []string) {
	for i := range n.kids {
		kid := &n.kids[i]
		here := fmt.Sprint(path, kid.handle)
		out = append(append(out, here), sets(kid, here, newest)...)
		if kid.leaf {
			out = append(out, fmt.Sprint(here, newest))
		}
	}
	return out
}

func dump(m Matcher, newest Handle) string {
	t := &m.(*forest).trees[0]
	t.pruneGone()
	return strings.Join(sets(&t.root, "", newest), " ")
}

const typeA, typeB, typeC = 0, 1, 2

func abc(guard func([]Handle) bool) Spec {
	return Spec{
		Views:    []View{{Type: typeA}, {Type: typeB}, {Type: typeC}},
		Patterns: []Pattern{{Slots: []Slot{{typeA, 1}, {typeB, 1}, {typeC, 1}}, Guard: guard}},
		Stopped:  func() bool { return false },
	}
}

func offer(m Matcher, h Handle, typ int) []Handle {
	_, match := m.Offer(Value{h, typ, []int{typ}})
	return match
}

// Example 2.1 of the paper: A, C and B arrive for the pattern A & B & C if g.
func TestStatefulTreeFollowsThePapersExample(t *testing.T) {
	for _, g := range []bool{true, false} {
		var m Matcher
		var seen []string // the tree, each time that g is asked
		m = StatefulTree(abc(func(match []Handle) bool {
			seen = append(seen, fmt.Sprint(match, " in ", dump(m, 0)))
			return g || match[1] == 4
		}))
		assert.Empty(t, dump(m, 0))

		assert.Nil(t, offer(m, 1, typeA))
		assert.Equal(t, "1", dump(m, 1))

		assert.Nil(t, offer(m, 2, typeC))
		assert.Equal(t, "1 12 2", dump(m, 2), "A alone, A with C, C alone")
		assert.Empty(t, seen)

		match := offer(m, 3, typeB)
		assert.Equal(t, []string{"[1 3 2] in 1 12 13 2 23 3"}, seen, "fully ramified before the leaf is judged")
		if g {
			assert.Equal(t, []Handle{1, 3, 2}, match)
			m.Remove(Value{1, typeA, []int{typeA}})
			m.Remove(Value{2, typeC, []int{typeC}})
			assert.Empty(t, dump(m, 3), "every subtree of the three is pruned")
			continue
		}
		assert.Nil(t, match)
		assert.Equal(t, "1 12 13 2 23 3", dump(m, 3), "only the leaf is pruned")

		assert.Equal(t, []Handle{1, 4, 2}, offer(m, 4, typeB))
		assert.Len(t, seen, 2, "the failed leaf is not judged again")
		m.Remove(Value{1, typeA, []int{typeA}})
		m.Remove(Value{2, typeC, []int{typeC}})
		assert.Equal(t, "3", dump(m, 4))
	}
}

func TestWhileLazyJudgesBeforeItRamifies(t *testing.T) {
	var m Matcher
	var seen string
	m = WhileLazy(abc(func([]Handle) bool { seen = dump(m, 0); return true }))
	offer(m, 1, typeA)
	offer(m, 2, typeC)
	assert.Equal(t, []Handle{1, 3, 2}, offer(m, 3, typeB))
	assert.Equal(t, "1 12 2", seen)
}

func TestOnlyFilteringParallelKeepsValuesOutOfTheTree(t *testing.T) {
	spec := abc(nil)
	refuse := func(Handle) bool { return false }
	spec.Views[typeA].Accepts, spec.Views[typeB].Accepts = refuse, refuse
	spec.Patterns[0].Slots[1].Count = 2 // so that the filter of B is no filtering clause
	for want, f := range map[string]Factory{"1 12 2": LazyParallel, "2": FilteringParallel} {
		m := f(spec)
		m.Offer(Value{1, typeA, nil})
		m.Offer(Value{2, typeB, nil})
		assert.Equal(t, want, dump(m, 0))
	}
}
