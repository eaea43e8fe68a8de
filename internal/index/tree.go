package index

// A Tree has any number of sorted sets of cells, each cell in at most one. A set is known by its
// root, which the caller keeps, and which is 0 if it is empty. The zero value is ready for use.
//
// It is a treap: a search tree in which each cell also has a higher hash than those below it. That
// keeps it as shallow as one built in a random order, whatever the order of the calls.
type Tree struct{ nodes []node }

type node struct {
	child  [2]Cell // those before it, and those after it
	parent Cell
}

// hash gives each cell a different number, which has nothing to do with its place in a set.
func hash(c Cell) uint32 {
	h := uint32(c) * 0x9e3779b1
	h = (h ^ h>>15) * 0x85ebca6b
	return h ^ h>>13
}

// Insert adds c after all the cells for which goesBefore reports false, and returns the last of
// those, or 0.
func (t *Tree) Insert(root *Cell, c Cell, goesBefore func(other Cell) bool) (after Cell) {
	At(&t.nodes, c)
	link, parent := root, Cell(0)
	for *link != 0 {
		parent = *link
		if goesBefore(parent) {
			link = &t.nodes[parent].child[0]
		} else {
			link, after = &t.nodes[parent].child[1], parent
		}
	}
	*link = c
	t.nodes[c] = node{parent: parent}
	for t.nodes[c].parent != 0 && hash(c) > hash(t.nodes[c].parent) {
		t.raise(root, c)
	}
	return after
}

// Remove takes c out of a set that has it.
func (t *Tree) Remove(root *Cell, c Cell) {
	for {
		switch child := t.nodes[c].child; {
		case child == [2]Cell{}:
			*t.linkTo(root, c) = 0
			return
		case child[1] == 0 || child[0] != 0 && hash(child[0]) > hash(child[1]):
			t.raise(root, child[0])
		default:
			t.raise(root, child[1])
		}
	}
}

// raise puts c in the place of its parent, which becomes its child.
func (t *Tree) raise(root *Cell, c Cell) {
	n := &t.nodes[c]
	parent, side := n.parent, t.side(c)
	p, inner := &t.nodes[parent], n.child[1-side]
	*t.linkTo(root, parent) = c
	n.parent, n.child[1-side] = p.parent, parent
	p.parent, p.child[side] = c, inner
	if inner != 0 {
		t.nodes[inner].parent = parent
	}
}

// side returns which child of its parent a cell is.
func (t *Tree) side(c Cell) int {
	if t.nodes[t.nodes[c].parent].child[0] == c {
		return 0
	}
	return 1
}

func (t *Tree) linkTo(root *Cell, c Cell) *Cell {
	if parent := t.nodes[c].parent; parent != 0 {
		return &t.nodes[parent].child[t.side(c)]
	}
	return root
}
