package join_test

// A dense trial has its rules on one source, and handlers that put many values. So it reaches the
// orders of turns that a trial of three sources seldom does.

// condense gives the first source the rules that most often meet, and the others none.
func (p *player) condense(r *modelRules) {
	if r.view.source > 0 {
		*r = modelRules{view: r.view}
		return
	}
	r.stamped = r.stamped || p.adds(2)
	if r.priority == nil && p.adds(2) {
		r.priority = &modelView{filter: r.view.filter, long: p.adds(2)}
	}
	if r.batch == nil && p.adds(2) {
		r.batch = newBatch(modelView{filter: p.extra(3), long: p.adds(2)}, 2+p.extra(3), 1+p.extra(4), p.adds(2))
	}
}

// putChildren puts up to two values, which may put more, and whose stamps may make deadlines due.
func (p *player) putChildren(parent item) {
	defer p.trap.Store(p.trap.Swap(0)) // a watcher that panicked at the first would keep the second from being put
	for i := 0; parent.ancestors < 3 && i < []int{0, 1, 1, 2, 0}[parent.id%5]; i++ {
		id := len(p.made) + 1
		p.made = append(p.made, id)
		p.sources[0].PutNow(item{
			id: id, n: (parent.n + id) % 10, stamp: parent.stamp + []int{0, 2, 5}[id%3], born: p.now(), ancestors: parent.ancestors + 1,
		})
	}
}
