package hook

import "github.com/joinery/joinery/internal/index"

// Phases has those of the values of a source that may reach them out of order. The zero value has none.
type Phases struct {
	marks *[]mark // by cell
	round uint32
}

// A mark says whose it is, since the array of them is never cleared.
type mark struct {
	seq   uint64
	round uint32 // that of the pool
	phase Phase
}

// Set notes the phase of the value with a cell and a sequence number, in an array from a pool.
func (ps *Phases) Set(pool *index.Pool, c Cell, seq uint64, p Phase) {
	if ps.marks == nil {
		ps.marks, ps.round = index.Array[mark](pool), pool.Round
	}
	*index.At(ps.marks, c) = mark{seq, ps.round, p}
}

// Of returns what has been set for a value, if anything.
func (ps *Phases) Of(c Cell, seq uint64) (p Phase, found bool) {
	if ps.marks == nil || int(c) >= len(*ps.marks) {
		return 0, false
	}
	m := &(*ps.marks)[c]
	return m.phase, m.seq == seq && m.round == ps.round
}
