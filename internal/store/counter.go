package store

// How sequence numbers stay comparable between stores, from one selector to the next.

import (
	"slices"
	"sync"
	"sync/atomic"
)

// A Counter has the last sequence number that was given out for any of some stores, which have
// shared a selector. They may since be in different selectors, on different goroutines.
type Counter struct {
	last   atomic.Uint64
	stores atomic.Int64            // how many have ever had it
	merged atomic.Pointer[Counter] // unless nil, the one that has replaced it
}

// merging keeps two counters from replacing each other.
var merging sync.Mutex

// current returns c, or the one that has replaced it. C may be nil.
func (c *Counter) current() *Counter {
	for c != nil && c.merged.Load() != nil {
		c = c.merged.Load()
	}
	return c
}

// raise is called when a number has been given out.
func (c *Counter) raise(seq uint64) {
	for ; c != nil; c = c.merged.Load() {
		for last := c.last.Load(); last < seq && !c.last.CompareAndSwap(last, seq); {
			last = c.last.Load()
		}
	}
}

// hasOnly reports whether no more than n stores can have the counter.
func (c *Counter) hasOnly(n int) bool { return c.stores.Load() <= int64(n) && c.merged.Load() == nil }

// absorb has c replace another counter.
func (c *Counter) absorb(other *Counter) {
	merging.Lock()
	defer merging.Unlock()
	c, other = c.current(), other.current()
	if c != other {
		other.merged.Store(c)
		c.stores.Add(other.stores.Load())
		c.raise(other.last.Load())
	}
}

// unite gives one counter to some stores, which the caller has claimed. The values that PutNow has
// given a store that did not have it are numbered anew, so that none shares its number.
func unite(stores []*Store) *Counter {
	// The one with the most stores stays, so that the way from any to its replacement is short.
	var counter *Counter
	for _, st := range stores {
		if c := st.Counter.current(); c != nil && (counter == nil || c.stores.Load() > counter.stores.Load()) {
			counter = c
		}
	}
	if counter == nil {
		counter = new(Counter)
	}
	var strangers []*Store
	var newest uint64
	joined := 0
	for _, st := range stores {
		if st.Unheard != 0 && st.Counter.current() != counter {
			strangers = append(strangers, st)
			newest = max(newest, st.Unheard-1)
		} else {
			newest = max(newest, st.Newest())
		}
		if st.Counter == nil {
			joined++
		} else if st.Counter != counter {
			counter.absorb(st.Counter)
		}
		st.Counter = counter
	}
	counter.stores.Add(int64(joined))
	newest = max(newest, counter.current().last.Load())
	if len(strangers) > 1 || len(strangers) == 1 && strangers[0].Unheard <= newest {
		renumber(strangers, newest)
	}
	return counter
}

// renumber gives the unheard values of some stores the numbers after seq.
func renumber(stores []*Store, seq uint64) {
	unheard := AllUnheard(stores)
	for _, st := range stores {
		st.Unheard = 0
	}
	for _, v := range unheard {
		st := stores[v.Input]
		seq++
		st.Seq[v.Cell], st.Last[ViaQueue] = seq, seq
		if st.Unheard == 0 {
			st.Unheard = seq
		}
	}
}

// numberUnheard returns the sequence number for a value of PutNow, while no selector has the store.
func (st *Store) numberUnheard() uint64 {
	seq := st.Newest() + 1
	if c := st.Counter.current(); c != nil {
		c.raise(st.Newest())
		seq = c.last.Add(1)
	}
	st.Last[ViaQueue] = seq
	if st.Unheard == 0 {
		st.Unheard = seq
	}
	return seq
}

// AllUnheard returns the values of some stores that no selector has had, oldest first.
func AllUnheard(stores []*Store) (unheard []Ref) {
	for i, st := range stores {
		if st.Unheard == 0 {
			continue
		}
		for _, l := range st.Lanes() {
			for c := l.last(); c != 0 && st.Seq[c] >= st.Unheard; c = l.lists.Prev(l.head, c) {
				unheard = append(unheard, Ref{int32(i), c, st.Seq[c]})
			}
		}
	}
	slices.SortFunc(unheard, Ref.compare)
	return unheard
}
