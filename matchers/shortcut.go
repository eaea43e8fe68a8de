package matchers

// A shortcut is Offer of Indexed for the commonest case: a value that suits one
// slot of one plain pattern, so that there is nothing to weigh or search.
// Each look starts at the first slot, so it is only for a pattern of a few.
type shortcut struct {
	view    *viewIndex
	key     keyIndex // zero if the pattern has no key
	pattern int
	at      int
	others  []partner
	match   []Handle
}

// A partner is another slot of the pattern.
type partner struct {
	view *viewIndex
	at   int32
	tag  int32
}

func newShortcut(p pin) *shortcut {
	s := &shortcut{view: p.slot.view, pattern: p.plan.number, at: p.slot.at, match: make([]Handle, p.plan.size)}
	s.others = make([]partner, 0, p.plan.size-1)
	for i := range p.plan.slots {
		sl, key := &p.plan.slots[i], keyIndex{}
		if len(sl.keys) > 0 {
			key = sl.keys[0]
		}
		if sl == p.slot {
			s.key = key
		} else {
			s.others = append(s.others, partner{sl.view, int32(sl.at), key.tag})
		}
	}
	return s
}

func (s *shortcut) offer(h Handle) (int, []Handle) {
	if k := &s.key; k.of != nil {
		key := k.of(h)
		for _, o := range s.others {
			list := k.buckets.Get(key, o.tag)
			if len(list) == 0 {
				s.view.size++
				k.buckets.Add(key, k.tag, h)
				return 0, nil
			}
			s.match[o.at] = list[0]
		}
	} else {
		for _, o := range s.others {
			if o.view.size == 0 {
				s.view.size++
				s.view.all.Add(h)
				return 0, nil
			}
			s.match[o.at] = o.view.all.Items()[0]
		}
	}
	s.match[s.at] = h
	return s.pattern, s.match
}
