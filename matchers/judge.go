package matchers

// A judge is the whole condition of a pattern as the paper sees it: one guard,
// in which filters and keys are clauses.
type judge struct {
	places   []place
	firstKey map[int]keyAt // by key type
	guard    func([]Handle) bool
	distinct bool // each type occurs once, so that group i is place i
	clauses  bool // some place has a filter or a key to compare
}

type place struct {
	group   int32
	follows bool // its value must be newer than that of the place before
	left    int  // how many places follow it in the same slot
	accepts func(Handle) bool
	equal   [][2]keyAt
}

type keyAt struct {
	place int
	of    func(Handle) uint32
}

func (j *judge) addSlot(view View, count int, group int32) {
	for i := range count {
		p := place{group: group, follows: i > 0, left: count - 1 - i, accepts: view.Accepts}
		for _, key := range view.Keys {
			this := keyAt{len(j.places), key.Of}
			if first, ok := j.firstKey[key.Type]; ok {
				p.equal = append(p.equal, [2]keyAt{first, this})
				continue
			}
			if j.firstKey == nil {
				j.firstKey = map[int]keyAt{}
			}
			j.firstKey[key.Type] = this
		}
		j.places = append(j.places, p)
	}
}

// dropFilter forgets the filter of a group that is filtered on arrival.
func (j *judge) dropFilter(group int32) {
	for i := range j.places {
		if j.places[i].group == group {
			j.places[i].accepts = nil
		}
	}
}

func (j *judge) complete(guard func([]Handle) bool, groups int) {
	j.guard, j.distinct = guard, groups == len(j.places)
	for _, p := range j.places {
		j.clauses = j.clauses || p.accepts != nil || len(p.equal) > 0
	}
}

// allows checks the clauses that involve match[i] and no later place.
func (j *judge) allows(match []Handle, i int) bool {
	p := &j.places[i]
	if p.accepts != nil && !p.accepts(match[i]) {
		return false
	}
	for _, pair := range p.equal {
		if pair[0].of(match[pair[0].place]) != pair[1].of(match[i]) {
			return false
		}
	}
	return true
}

func (j *judge) holds(match []Handle) bool {
	for i := 0; j.clauses && i < len(match); i++ {
		if !j.allows(match, i) {
			return false
		}
	}
	return j.guard == nil || j.guard(match)
}

// arrange fills w.match from place i on with the unused values of w.path, in
// the first order that holds, and reports whether there is one.
func (j *judge) arrange(w *walker, i int) bool {
	if i == len(j.places) {
		return j.guard == nil || j.guard(w.match)
	}
	p := &j.places[i]
	for k := range len(w.path) - p.left {
		s := &w.path[k]
		if s.used || s.group != p.group || p.follows && s.handle < w.match[i-1] {
			continue
		}
		w.match[i] = s.handle
		if j.clauses && !j.allows(w.match, i) {
			continue
		}
		s.used = true
		ok := j.arrange(w, i+1)
		s.used = false
		if ok {
			return true
		}
		// The orders of a few values are soon tried; those of many are not.
		if len(j.places)-i > 3 && w.interrupted() {
			break
		}
	}
	return false
}
