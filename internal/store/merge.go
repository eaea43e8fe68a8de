package store

import "github.com/joinery/joinery/internal/index"

// A Merge goes through lanes of several stores, oldest value first. It moves their cursors,
// so values may leave meanwhile. The zero value has no lanes.
type Merge struct{ heads index.Heap[*head] }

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

// Add adds a lane that is not empty. The caller gives its store a number.
func (m *Merge) Add(st *Store, number int, l *Lane) {
	l.Rewind()
	m.heads.Put(&head{store: st, number: number, lane: l, seq: st.Seq[l.Cursor]})
}

// Next returns the next value and the number of its store. The cell is 0 if none is left up
// to a sequence number, which must be the same in each call.
func (m *Merge) Next(newest uint64) (number int, c Cell) {
	for len(m.heads) > 0 {
		first := m.heads[0]
		c := first.lane.Cursor
		switch seq := first.store.Seq[c]; {
		case c == 0 || seq > newest:
			m.heads.Remove(first)
		case seq != first.seq:
			first.seq = seq
			m.heads.Put(first)
		default:
			first.lane.Advance()
			return first.number, c
		}
	}
	return 0, 0
}
