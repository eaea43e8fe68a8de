package join

import "github.com/joinery/joinery/internal/ordered"

// A crowd is the settled values that one Evict or EvictPerKey rule covers.
type crowd struct {
	in      *input
	rule    *rule
	all     ordered.List[handle]      // for Evict
	columns []int                     // for EvictPerKey: where the view's keys are
	buckets []ordered.Buckets[handle] // by column
}

// crowdOf returns the crowd of r, and makes cls compute the keys that it needs.
func (in *input) crowdOf(r *boundRule, cls *class) *crowd {
	var keys []*key
	if r.kind == evictPerKeyRule {
		keys = r.slot.view.keys
	}
	in.addKeys(cls, keys)
	if r.crowd == nil {
		r.crowd = &crowd{in: in, rule: r.rule, buckets: make([]ordered.Buckets[handle], len(keys))}
		for _, k := range keys {
			r.crowd.columns = append(r.crowd.columns, in.column(k).at)
		}
	}
	return r.crowd
}

func (cr *crowd) key(h handle, i int) uint32 {
	return cr.in.keys[int(cellOf(h))*cr.in.stride+cr.columns[i]]
}

// add reports whether h is one too many.
func (cr *crowd) add(h handle) bool {
	if len(cr.columns) == 0 {
		cr.all.Add(h)
	}
	for i := range cr.columns {
		cr.buckets[i].Add(cr.key(h, i), 1, h)
	}
	return cr.surplus(h) != 0
}

func (cr *crowd) remove(h handle) {
	if len(cr.columns) == 0 {
		cr.all.Remove(h)
	}
	for i := range cr.columns {
		cr.buckets[i].Remove(cr.key(h, i), 1, h)
	}
}

// surplus returns the oldest of those counted with h if they are too many, or 0.
func (cr *crowd) surplus(h handle) handle {
	list := cr.all.Items()
	for i := 0; i < len(cr.columns) && len(list) <= cr.rule.n; i++ {
		list = cr.buckets[i].Get(cr.key(h, i), 1)
	}
	if len(list) > cr.rule.n {
		return list[0]
	}
	return 0
}

// overcrowded returns the next value to evict. No count was too high before the
// last arrival, so only those that it is part of need a look.
func (s *Selector) overcrowded() (cr *crowd, victim int32) {
	r := s.crowded
	if r.in == nil {
		return nil, 0
	}
	if r.present() {
		for _, cr := range r.in.classOf(cellOf(r.h)).crowds {
			if h := cr.surplus(r.h); h != 0 {
				return cr, cellOf(h)
			}
		}
	}
	s.crowded = ref{}
	return nil, 0
}
