package store

// A Roster numbers the stores of a selector in order of first mention. The usual few
// take no allocation.
type Roster struct {
	few  [8]*Store
	many map[*Store]int
	n    int
}

// Len returns the number of stores.
func (r *Roster) Len() int { return r.n }

// Add returns the number of a store, and whether it is new.
func (r *Roster) Add(st *Store) (number int, added bool) {
	for i := range r.few {
		switch r.few[i] {
		case st:
			return i, false
		case nil:
			r.few[i] = st
			r.n++
			return i, true
		}
	}
	if i, known := r.many[st]; known {
		return i, false
	}
	if r.many == nil {
		r.many = map[*Store]int{}
	}
	r.many[st] = r.n
	r.n++
	return r.n - 1, true
}
