package matchers

// The matching tree of the JoinActors paper, which four matchers share.
//
// A node stands for the values on its path from the root: a set that, going by
// types alone, fills part of a pattern. A child's value is newer than its
// parent's, and siblings are in order of age, so a depth-first walk meets sets
// in order of fairness. A set that fills the whole pattern is a leaf. It is
// judged once, by filters, keys and guard together, and never kept.

import "slices"

// StatefulTree keeps every partial match in a tree for each pattern. It
// ramifies the whole tree on each arrival, then searches the new leaves depth
// first and prunes those that fail. A tree has a node for each combination of
// waiting values that is smaller than the pattern.
var StatefulTree Factory = func(spec Spec) Matcher { return newForest(spec, (*tree).growThenSearch, false) }

// WhileLazy is [StatefulTree], but judges each leaf as it grows, in order of
// fairness, and stops ramifying at the first match.
var WhileLazy Factory = func(spec Spec) Matcher { return newForest(spec, (*tree).growLazily, false) }

type forest struct {
	trees  []tree
	byType map[int][]graft
	grow   func(*tree, Handle, int32) []Handle
	best   fairest
}

// A graft is the path of one type of value into one tree.
type graft struct {
	tree   *tree
	group  int32
	filter int // a view that must accept the value first, or -1
}

type tree struct {
	number  int
	root    node
	gone    []Handle // removed, and to be pruned before the next walk
	need    []int    // by group: the pattern's places of one type form a group
	judge   judge
	stopped func() bool
	walkers []*walker
}

type node struct {
	handle Handle
	group  int32
	leaf   bool // between the two passes of StatefulTree: the newest value completes this set
	kids   []node
}

func newForest(spec Spec, grow func(*tree, Handle, int32) []Handle, filtering bool) *forest {
	f := &forest{trees: make([]tree, len(spec.Patterns)), byType: map[int][]graft{}, grow: grow}
	for p, pattern := range spec.Patterns {
		t := &f.trees[p]
		t.number, t.stopped = p, spec.Stopped
		var types, views []int // by group
		for _, slot := range pattern.Slots {
			view := spec.Views[slot.View]
			g := slices.Index(types, view.Type)
			if g < 0 {
				g = len(types)
				types, views, t.need = append(types, view.Type), append(views, slot.View), append(t.need, 0)
			}
			t.need[g] += slot.Count
			t.judge.addSlot(view, slot.Count, int32(g))
		}
		for g, typ := range types {
			filter := -1
			if filtering && t.need[g] == 1 {
				filter = views[g]
				t.judge.dropFilter(int32(g))
			}
			f.byType[typ] = append(f.byType[typ], graft{t, int32(g), filter})
		}
		t.judge.complete(pattern.Guard, len(types))
	}
	return f
}

func (g graft) accepts(v Value) bool { return g.filter < 0 || slices.Contains(v.Views, g.filter) }

func (f *forest) Offer(v Value) (int, []Handle) {
	f.best.reset()
	for _, g := range f.byType[v.Type] {
		if g.accepts(v) {
			g.tree.pruneGone()
			if match := f.grow(g.tree, v.Handle, g.group); match != nil {
				f.best.consider(g.tree.number, match)
			}
		}
	}
	if len(f.best.match) == 0 {
		return 0, nil
	}
	f.Remove(v)
	return f.best.pattern, f.best.match
}

func (f *forest) Remove(v Value) {
	for _, g := range f.byType[v.Type] {
		if g.accepts(v) {
			g.tree.gone = append(g.tree.gone, v.Handle)
		}
	}
}

// pruneGone cuts the removed values out, all in one walk.
func (t *tree) pruneGone() {
	if len(t.gone) > 0 {
		slices.Sort(t.gone)
		t.root.prune(t.gone)
		t.gone = t.gone[:0]
	}
}

// prune cuts off the subtrees of the ascending handles in gone. It swaps them
// past the end of kids, where sprout finds their memory again.
func (n *node) prune(gone []Handle) {
	kept := 0
	for i := range n.kids {
		kid := &n.kids[i]
		for len(gone) > 0 && gone[0] < kid.handle {
			gone = gone[1:]
		}
		if len(gone) > 0 {
			if gone[0] == kid.handle {
				continue
			}
			if len(kid.kids) > 0 {
				kid.prune(gone)
			}
		}
		if kept != i {
			n.kids[kept], *kid = *kid, n.kids[kept]
		}
		kept++
	}
	n.kids = n.kids[:kept]
}

func (n *node) sprout(h Handle, group int32) {
	if len(n.kids) == cap(n.kids) {
		n.kids = append(n.kids, node{handle: h, group: group})
		return
	}
	n.kids = n.kids[:len(n.kids)+1]
	kid := &n.kids[len(n.kids)-1]
	kid.handle, kid.group, kid.leaf, kid.kids = h, group, false, kid.kids[:0]
}

func (t *tree) growThenSearch(h Handle, group int32) []Handle {
	w := t.walker(0, h, group)
	w.ramify(&t.root, 0, t.need[group])
	w.search(&t.root, 0, t.need[group])
	return w.result()
}

func (t *tree) growLazily(h Handle, group int32) []Handle {
	w := t.walker(0, h, group)
	w.ramifyLazily(&t.root, 0, t.need[group])
	return w.result()
}
