package join

// A selector holds its sources under a lease, which lasts from call to call so
// that Next has nothing to set up. While the lease is idle, another selector
// may revoke it to take a source. A revoked lease never comes back: its selector
// takes a new one, and rebuilds its index from the stores, which alone are the
// truth. The same rebuilding repairs the index after a panic, and gives back
// memory after a burst.

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"
	"sync/atomic"

	"github.com/joinery/joinery/chanset"
)

type lease struct{ state atomic.Int32 }

const (
	running = iota
	idle
	revoked
)

// A claim is a store's record of who holds it.
type claim struct {
	lease *lease
	in    *input
}

// acquire replaces the selector's lease, which was not idle.
func (s *Selector) acquire(old *lease) (*lease, error) {
	l := new(lease)
	s.mu.Lock() // waits for whoever revoked old
	ok := (old == nil || old.state.Load() == revoked) && s.lease.CompareAndSwap(old, l)
	s.mu.Unlock()
	if !ok {
		return nil, fmt.Errorf("%w: this Selector is already running", ErrBusy)
	}

	// With one order for all, one of two selectors that start together wins.
	claims := make([]claim, len(s.inputs))
	for i, in := range s.inputs {
		claims[i] = claim{l, in}
	}
	slices.SortFunc(claims, func(a, b claim) int {
		return cmp.Compare(reflect.ValueOf(a.in.store).Pointer(), reflect.ValueOf(b.in.store).Pointer())
	})
	for i := range claims {
		if c := &claims[i]; !c.take() {
			l.state.Store(revoked)
			return nil, fmt.Errorf("%w: %s", ErrBusy, c.in.label())
		}
	}
	return l, nil
}

func (c *claim) take() bool {
	for {
		old := c.in.owner.Load()
		if old != nil && !old.revoke() {
			return false
		}
		if c.in.owner.CompareAndSwap(old, c) {
			return true
		}
	}
}

// revoke ends the lease unless it is running, and reports whether it is over.
func (c *claim) revoke() bool {
	s := c.in.sel
	s.mu.Lock()
	defer s.mu.Unlock()
	if c.lease.state.CompareAndSwap(idle, revoked) {
		s.dropIndex()
	}
	return c.lease.state.Load() == revoked
}

// release ends a running lease, and leaves nothing of s in the sources.
func (s *Selector) release(l *lease) {
	if in := s.staged; in != nil { // a filter panicked
		s.staged = nil
		in.inherited.Add(-1)
		in.commit(s.seq)
	}
	s.dropIndex()
	for _, in := range s.inputs {
		if m := in.member[viaQueue]; m != nil {
			m.Remove()
		}
		in.shrink()
	}
	l.state.Store(revoked)
	for _, in := range s.inputs {
		if c := in.owner.Load(); c != nil && c.lease == l {
			in.owner.CompareAndSwap(c, nil)
		}
	}
}

// drainCells removes waiting values, through the index if there is one.
func (st *store) drainCells(cells []int32) {
	if c := st.owner.Load(); c != nil && c.drain(cells) {
		if c.in.sel.oversizedLocking() && c.revoke() {
			st.shrink()
		}
		return
	}
	for _, c := range cells {
		st.free(c)
	}
	st.shrink()
}

// drain reports false if the lease is over.
func (c *claim) drain(cells []int32) bool {
	in := c.in
	if c.lease.state.Load() == revoked {
		return false
	}
	for _, cell := range cells {
		in.announce(cell, drained)
	}
	in.sel.mu.Lock()
	defer in.sel.mu.Unlock()
	if c.lease.state.Load() == revoked {
		return false
	}
	for _, cell := range cells {
		in.remove(cell)
	}
	in.sel.show()
	in.removed[drained].Add(int64(len(cells)))
	return true
}

func (s *Selector) oversizedLocking() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.oversized()
}

// listen puts the inputs in a new set. The one that delivered longest ago has
// the first turn, so that a loop of short selectors starves none.
func (s *Selector) listen() {
	type way struct {
		in  *input
		via int
	}
	ways := make([]way, 0, 2*len(s.inputs))
	for _, in := range s.inputs {
		in.paused, in.member = false, [2]*chanset.Member{}
		ways = append(ways, way{in, viaQueue})
		if in.open {
			ways = append(ways, way{in, viaChannel})
		}
		s.seq = max(s.seq, in.lastSeq[viaChannel], in.lastSeq[viaQueue])
	}
	slices.SortStableFunc(ways, func(a, b way) int { return cmp.Compare(a.in.lastSeq[a.via], b.in.lastSeq[b.via]) })
	s.set, s.ending = new(chanset.Set), nil
	for _, w := range ways {
		w.in.member[w.via] = w.in.values.listen(w.in, w.via)
	}
	widest := 0
	for _, p := range s.patterns {
		if p.expect != nil && len(p.slots) > widest {
			widest = len(p.slots)
			p.expect(s.set)
		}
	}
	s.resumeClocks()
}

const (
	// spareRoom is the room that is not worth a reindex.
	spareRoom = 8192
	// classRoom is the weight of a class, in values. Many filters can make many.
	classRoom = 4
	// lastOrder is where handles run out, and a reindex numbers them anew.
	lastOrder = math.MaxInt32
)

// oversized reports whether less than a quarter of the index is in use. The
// values removed since it was full pay for a reindex.
func (s *Selector) oversized() bool { return s.room > 4*s.waiting+spareRoom }

// dropIndex lets go of what grows with the values. Stats keeps its figures.
func (s *Selector) dropIndex() {
	s.matcher, s.tables, s.pending, s.crowded = nil, nil, nil, ref{}
	s.order, s.offered, s.waiting, s.room, s.nextWall = 0, 0, 0, 0, never
	for _, in := range s.inputs {
		in.sole, in.lastKind, in.kinds, in.keys, in.heapAt = nil, nil, nil, nil, nil
		for _, cls := range in.classes {
			cls.keys, cls.crowds = nil, nil
		}
		for _, r := range in.rules {
			r.crowd = nil
		}
	}
	for _, d := range slices.Concat(s.wall, s.event) {
		d.heap = nil
	}
}

// reindex builds the index from the stores, with every value pending.
func (s *Selector) reindex() {
	s.dropIndex()
	s.tables = make([]keyTable, s.keyTypes)
	s.mu.Lock()
	for _, in := range s.inputs {
		for _, cls := range in.classes {
			in.inherited.Add(-cls.waiting)
		}
		in.classes = nil
	}
	s.mu.Unlock()
	for _, d := range slices.Concat(s.wall, s.event) {
		d.publish()
	}

	var values []ref
	for _, in := range s.inputs {
		in.shrink()
		for _, c := range in.waiting() {
			values = append(values, ref{in, handle(c)})
		}
	}
	seq := func(r ref) uint64 { return r.in.cells[cellOf(r.h)].seq }
	slices.SortStableFunc(values, func(a, b ref) int { return cmp.Compare(seq(a), seq(b)) })
	s.nowKnown = false
	for i, r := range values {
		in, c := r.in, cellOf(r.h)
		cls := in.classify(c)
		in.inherited.Add(1)
		in.admit(c, cls)
		values[i].h = in.handle(c)
		if cls.stamp != nil {
			in.lastStamp = seq(r)
		}
	}
	s.show()
	slices.Reverse(values)
	s.pending, s.room, s.chores = values, 2*len(values), true
}
