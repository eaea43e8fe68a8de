package store

// A value that makes a filter, key, stamp or guard panic stays in its source, and would do
// the same to every later selector. So the store notes it as a suspect. An actor can then
// set it aside, and the next selector can see to its deadline before it touches the value.

// Blame makes a waiting value the suspect. Now is the wall time, or 0 if none is needed.
func (st *Store) Blame(c Cell, now int64) {
	notes := st.Note()
	if notes.Suspect != st.Seq[c] || notes.SuspectSince == 0 {
		notes.SuspectSince = now
	}
	notes.Suspect = st.Seq[c]
	notes.Stuck = true
	notes.Panics++
}

// acquit is called when the value with a sequence number has been offered with no panic.
func (st *Store) acquit(seq uint64) {
	if st.Notes.Suspect == seq {
		st.Notes.Stuck = false
		st.Notes.SuspectSince = 0
	}
}

// StuckCell returns the cell of a suspect that has not been acquitted, or 0.
func (st *Store) StuckCell() Cell {
	if st.Notes == nil || !st.Notes.Stuck {
		return 0
	}
	c := st.SuspectCell()
	st.Notes.Stuck = c != 0 // so that one that has left is not looked for again
	return c
}

// StuckSince returns the time given to Blame if a value is that suspect, and else 0.
func (st *Store) StuckSince(c Cell) int64 {
	if n := st.Notes; n != nil && n.Stuck && n.Suspect == st.Seq[c] {
		return n.SuspectSince
	}
	return 0
}

// MayHave reports whether a suspect is in the view. A filter that panics counts as passed.
func (v *View) MayHave(c Cell) bool {
	passed := v.AllowsType(v.Store.TypeOf(c))
	if passed {
		Survives(func() { passed = v.Filter.Passes(c) })
	}
	return passed
}

// Survives calls f, and reports whether it returned rather than panicked.
func Survives(f func()) (returned bool) {
	defer func() { _ = recover() }()
	f()
	return true
}
