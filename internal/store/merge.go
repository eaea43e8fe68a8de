package store

import "github.com/joinery/joinery/internal/index"

// A Merge goes through lanes of several stores, oldest value first, and leaves out the overtakers.
// It moves their cursors, so values may leave meanwhile. The zero value has no lanes.
type Merge struct {
	heads  index.Heap[*head]
	newest uint64
}

// A head is the place of a merge in one lane.
type head struct {
	index.Place
	store  *Store
	number int
	lane   *Lane
	seq    uint64 // that of the lane's next value, unless that has since left
}

// Before implements index.Item. Stores that never shared a selector have numbered their
// values each on its own, so there may be ties.
func (h *head) Before(o *head) bool {
	if h.seq != o.seq {
		return h.seq < o.seq
	}
	return h.number < o.number
}

// Add adds a lane that is not empty, up to a sequence number that must be the same in each call.
// The caller gives its store a number.
func (m *Merge) Add(st *Store, number int, l *Lane, newest uint64) {
	l.Rewind()
	m.newest = newest
	m.heads.Put(&head{store: st, number: number, lane: l, seq: st.Seq[l.Cursor]})
}

// First returns the next value, if any is left.
func (m *Merge) First() (r Ref, ok bool) {
	for len(m.heads) > 0 {
		first := m.heads[0]
		c := first.lane.Cursor
		switch seq := first.store.Seq[c]; {
		case c == 0 || seq > m.newest:
			m.heads.Remove(first)
		case first.store.MayHaveOvertaken(c) && first.store.HasOvertaken(c):
			first.lane.Advance()
		case seq != first.seq && len(m.heads) > 1:
			first.seq = seq
			m.heads.Put(first)
		default:
			return Ref{int32(first.number), c, seq}, true
		}
	}
	return r, false
}

// Advance goes past the value that First has just returned. It reports false if there was none.
func (m *Merge) Advance() bool {
	if len(m.heads) == 0 {
		return false
	}
	m.heads[0].lane.Advance()
	return true
}
