package classify

import "github.com/joinery/joinery/internal/store"

// A Path extends a tree for the first value of a class, by each filter that it is asked about.
type Path struct {
	// End is the node that the value has come to.
	End *Node

	cell  store.Cell
	known map[*store.Filter]bool
}

// NewPath returns the path of a value for which Walk has returned a node with no class.
func NewPath(end *Node, c store.Cell) Path {
	p := Path{End: end, cell: c}
	for n := end; n.parent != nil; n = n.parent {
		p.note(n.parent.filter, n == n.parent.after(true))
	}
	return p
}

// Filtered reports whether any filter has been asked on the path.
func (p *Path) Filtered() bool { return p.End.parent != nil }

// Passes reports whether the value passes a filter and those before it. Nil passes all.
func (p *Path) Passes(f *store.Filter) bool {
	if f == nil {
		return true
	}
	if passed, known := p.known[f]; known {
		return passed
	}
	if !p.Passes(f.Parent) {
		return false
	}
	passed := f.Keep(p.cell)
	p.note(f, passed)
	p.End.filter = f
	p.End.next = &[2]Node{{parent: p.End}, {parent: p.End}}
	p.End = p.End.after(passed)
	return passed
}

func (p *Path) note(f *store.Filter, passed bool) {
	if p.known == nil {
		p.known = map[*store.Filter]bool{}
	}
	p.known[f] = passed
}
