package matchers

import "sync/atomic"

// A walker takes one new value through a tree, or through part of one.
//
// Its methods are given a node, the node's depth, and room: how many more
// values of the new one's group the node's set can take. Where that falls to
// zero the whole subtree is passed over.
type walker struct {
	tree   *tree
	handle Handle
	group  int32
	last   int // the depth of the nodes that the new value completes

	path  []step   // the set at hand, oldest first
	match []Handle // the same in slot order
	found bool

	// In a parallel walk: the part at hand, and the first that need not be done.
	part   int64
	cutoff *atomic.Int64

	_ [64]byte // keeps two workers' walkers off one cache line
}

type step struct {
	handle Handle
	group  int32
	used   bool
}

// walker returns the tree's i-th walker, set up for a new value.
func (t *tree) walker(i int, h Handle, group int32) *walker {
	if i == len(t.walkers) {
		size := len(t.judge.places)
		t.walkers = append(t.walkers, &walker{
			tree: t, last: size - 1,
			path: make([]step, size, size+4), match: make([]Handle, size, size+8),
		})
	}
	w := t.walkers[i]
	w.handle, w.group, w.found, w.cutoff = h, group, false, nil
	w.visit(w.last, h, group)
	return w
}

func (w *walker) visit(depth int, h Handle, group int32) {
	if w.tree.judge.distinct {
		w.match[group] = h
	} else {
		w.path[depth] = step{handle: h, group: group}
	}
}

func (w *walker) roomUnder(kid *node, room int) int {
	if kid.group == w.group {
		return room - 1
	}
	return room
}

func (w *walker) interrupted() bool {
	return w.cutoff != nil && w.cutoff.Load() <= w.part || w.tree.stopped()
}

func (w *walker) result() []Handle {
	if w.found {
		return w.match
	}
	return nil
}

// ramify adds the new value under every node that has room for it.
func (w *walker) ramify(n *node, depth, room int) {
	if depth == w.last {
		n.leaf = true
		return
	}
	if len(n.kids) > 0 && w.interrupted() {
		return
	}
	for i := range n.kids {
		if room := w.roomUnder(&n.kids[i], room); room > 0 {
			w.ramify(&n.kids[i], depth+1, room)
		}
	}
	n.sprout(w.handle, w.group)
}

// search judges and prunes the leaves that ramify left, and reports whether to
// stop. Leaves after a match may stay: each has the value that it consumes.
func (w *walker) search(n *node, depth, room int) bool {
	if depth == w.last {
		leaf := n.leaf
		n.leaf = false
		return leaf && w.judgeLeaf()
	}
	for i := range n.kids {
		kid := &n.kids[i]
		if room := w.roomUnder(kid, room); room > 0 && kid.handle != w.handle {
			w.visit(depth, kid.handle, kid.group)
			if w.search(kid, depth+1, room) {
				return true
			}
		}
	}
	return false
}

// ramifyLazily is ramify and search in one pass. It reports whether to stop.
func (w *walker) ramifyLazily(n *node, depth, room int) bool {
	if depth == w.last {
		return w.judgeLeaf()
	}
	if len(n.kids) > 0 && (w.interrupted() || w.ramifyKids(n.kids, depth, room)) {
		return true
	}
	n.sprout(w.handle, w.group)
	return false
}

func (w *walker) ramifyKids(kids []node, depth, room int) bool {
	for i := range kids {
		kid := &kids[i]
		if room := w.roomUnder(kid, room); room > 0 {
			w.visit(depth, kid.handle, kid.group)
			if w.ramifyLazily(kid, depth+1, room) {
				return true
			}
		}
	}
	return false
}

// judgeLeaf judges the set at hand, and reports whether to stop.
func (w *walker) judgeLeaf() bool {
	if j := &w.tree.judge; j.distinct {
		w.found = j.holds(w.match)
	} else {
		w.found = j.arrange(w, 0)
	}
	return w.found || w.interrupted()
}
