package store

// A Numbering gives out the sequence numbers of one selector. It goes on from those of all the stores
// that any of its own has shared a selector with.
type Numbering struct {
	Last uint64 // the last one given out

	shared *Counter  // nil unless stores that the selector lacks may have it
	spare  []Counter // for the stores of later calls
	used   bool      // it has made a counter before
}

// Start is called when the selector has claimed its stores. The caller then raises Last to their Newest.
func (n *Numbering) Start(stores []*Store) {
	counter := stores[0].Counter
	for i := 1; i < len(stores); i++ {
		if counter == nil || stores[i].Counter != counter {
			counter = n.share(stores)
			break
		}
	}
	n.shared = nil
	if counter != nil && !counter.hasOnly(len(stores)) {
		n.shared = counter
		n.Continue()
	}
}

// share gives one counter to stores that have none, or different ones.
func (n *Numbering) share(stores []*Store) *Counter {
	for _, st := range stores {
		if st.Counter != nil || st.Unheard != 0 {
			return unite(stores)
		}
	}
	// A short call on new sources must not pay much, so a selector that is used again makes many.
	switch {
	case len(n.spare) > 0:
	case n.used:
		n.spare = make([]Counter, 16)
	default:
		n.spare, n.used = make([]Counter, 1), true
	}
	counter := &n.spare[0]
	n.spare = n.spare[1:]
	counter.stores.Store(int64(len(stores)))
	for _, st := range stores {
		st.Counter = counter
	}
	return counter
}

// Continue is called before numbers are given out, if other selectors may have run meanwhile.
func (n *Numbering) Continue() {
	if n.shared != nil {
		n.Last = max(n.Last, n.shared.current().last.Load())
	}
}

// Suspend is called after that, if they may run next.
func (n *Numbering) Suspend() { n.shared.raise(n.Last) }

// Leave is called before the selector lets go of its stores, of which st is one.
func (n *Numbering) Leave(st *Store) { st.Counter.raise(n.Last) }
