package engine

import (
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
)

// Priority describes Source.Priority.
type Priority struct {
	On
	Less func(a, b Cell) bool // by the user's comparison, and then by age
}

// priority has the admitted values of a view in a queue for each key. Only the first
// of a queue may be listed, so no table or matcher knows of the rule.
type priority struct {
	*Priority
	in *Input
	groups[priorityGroup]
	order index.Order
}

type priorityGroup struct {
	queue         index.Queue
	first, listed Cell
}

func (r *Priority) install(at *installed) {
	in := at.in
	p := &priority{Priority: r, in: in}
	in.priorities, in.eager = append(in.priorities, p), true
	in.cover(r.View, false, func(cls *class) {
		if cls.priority != nil {
			return
		}
		if p.column == nil {
			p.groups = newGroups[priorityGroup](in, r.View, r.View.Keys)
			p.order = index.Order{Lists: &p.Lists, Less: p.Less}
		}
		cls.priority, cls.onAdmit = p, append(cls.onAdmit, p)
	})
}

// priorityOver returns the first Priority that covers all of a view, or nil.
func (in *Input) priorityOver(v *store.View) *priority {
	for _, p := range in.priorities {
		if v.Within(p.View) {
			return p
		}
	}
	return nil
}

func (p *priority) isFirst(c Cell) bool { return p.of(c).first == c }

func (p *priority) listed(c Cell) { p.of(c).listed = c }

// unlisted is called for a settled value that leaves, and reports whether it was listed.
func (p *priority) unlisted(c Cell) bool {
	g := p.of(c)
	if g.listed != c {
		return false
	}
	g.listed = 0
	return true
}

func (p *priority) add(c Cell) {
	g := p.enter(c)
	if p.order.Add(&g.queue, c); g.first != 0 && !p.Less(c, g.first) {
		return
	}
	if g.first = c; g.listed != 0 {
		p.in.classOf(g.listed).unlist(g.listed)
		g.listed = 0
	}
}

func (p *priority) remove(c Cell) {
	g, in := p.of(c), p.in
	if p.order.Remove(&g.queue, c); g.first != c {
		return
	}
	// One that has not settled is still to have its turn.
	if g.first = p.order.First(&g.queue); g.first == 0 {
		p.vacate(c)
	} else if in.Seq[g.first] <= in.classOf(g.first).settled {
		in.e.promoted.push(in.ref(g.first))
		in.e.todo |= offerStage
	}
}

// nextPromoted returns a value that has become first and is not listed, if there is one.
func (e *Engine) nextPromoted() ref {
	for e.promoted.len() > 0 {
		if r := e.promoted.pop(); r.present() {
			if g := r.in.classOf(r.cell).priority.of(r.cell); g.first == r.cell && g.listed == 0 {
				return r
			}
		}
	}
	return ref{}
}
