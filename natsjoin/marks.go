package natsjoin

import (
	"cmp"
	"encoding/binary"
	"errors"
	"slices"
)

// A state is where an event before a partition's position is.
type state uint8

const (
	gone  state = iota
	waits       // in the selector
	aside       // for an owner that can decode it
	states
)

// A mark gives an event a state. Of several for one event, the last counts.
type mark struct {
	seq   uint64
	state state
}

// stateBits is how many low bits of a stored mark are its state, in the paged format.
// In the plain one all marks say waits.
const stateBits = 2

// appendMarks stores ascending marks, each as the varint of its gap from the one before.
func appendMarks(data []byte, marks []mark, format string) []byte {
	last := uint64(0)
	for _, m := range marks {
		gap := m.seq - last
		last = m.seq
		if format == pagedFormat {
			gap = gap<<stateBits | uint64(m.state)
		}
		data = binary.AppendUvarint(data, gap)
	}
	return data
}

func decodeMarks(data []byte, format string, position uint64) (marks []mark, err error) {
	for last := uint64(0); len(data) > 0; {
		gap, n := binary.Uvarint(data)
		s := waits
		if format == pagedFormat {
			gap, s = gap>>stateBits, state(gap&(1<<stateBits-1))
		}
		if n <= 0 || gap == 0 || gap > position-last || s >= states {
			return nil, errors.New("its list of waiting events is damaged")
		}
		last, data = last+gap, data[n:]
		marks = append(marks, mark{last, s})
	}
	return marks, nil
}

// condense sorts marks in place, and keeps the last for each event. Above floor it
// drops those that say gone, since there is no earlier mark for them to undo.
func condense(marks []mark, floor uint64) []mark {
	slices.SortStableFunc(marks, func(a, b mark) int { return cmp.Compare(a.seq, b.seq) })
	kept := marks[:0]
	for i, m := range marks {
		if (i+1 == len(marks) || marks[i+1].seq != m.seq) && (m.state != gone || m.seq <= floor) {
			kept = append(kept, m)
		}
	}
	return kept
}

// A waitlist has the events of a partition that are not gone, and what has changed.
type waitlist struct {
	all    []mark // ascending; the first is not gone, but up to half of the others may be
	counts [states]int

	changes []mark // since the last page
	paged   int    // how many marks the pages have
	floor   uint64 // the highest event in them
}

func newWaitlist(paged, changes []mark) *waitlist {
	l := &waitlist{changes: slices.Clone(changes)}
	l.page(paged)
	l.all = condense(append(paged, changes...), 0)
	for _, m := range l.all {
		l.counts[m.state]++
	}
	return l
}

// page notes marks that have been stored in pages.
func (l *waitlist) page(marks []mark) {
	l.paged += len(marks)
	for _, m := range marks {
		l.floor = max(l.floor, m.seq)
	}
}

func (l *waitlist) len() int { return l.counts[waits] + l.counts[aside] }

func (l *waitlist) find(seq uint64) (int, bool) {
	return slices.BinarySearchFunc(l.all, seq, func(m mark, seq uint64) int { return cmp.Compare(m.seq, seq) })
}

func (l *waitlist) has(seq uint64) bool {
	i, ok := l.find(seq)
	return ok && l.all[i].state != gone
}

// add lists an event that is newer than all.
func (l *waitlist) add(m mark) {
	l.all, l.changes = append(l.all, m), append(l.changes, m)
	l.counts[m.state]++
}

// set changes the state of a listed event.
func (l *waitlist) set(m mark) {
	i, ok := l.find(m.seq)
	if !ok || l.all[i] == m {
		return
	}
	l.counts[l.all[i].state]--
	l.counts[m.state]++
	l.all[i], l.changes = m, append(l.changes, m)
	for len(l.all) > 0 && l.all[0].state == gone {
		l.all = l.all[1:]
	}
	if len(l.all) > 2*l.len()+64 {
		l.all = l.listed()
	}
}

// listed returns a copy of the marks of the events that are not gone.
func (l *waitlist) listed() []mark {
	marks := make([]mark, 0, l.len())
	for _, m := range l.all {
		if m.state != gone {
			marks = append(marks, m)
		}
	}
	return marks
}
