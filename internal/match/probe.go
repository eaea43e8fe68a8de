package match

// What the engine's tests of memory need to see, and no user can.

// Keys returns the number of keys that the tables and the matcher have rows for.
func (f *Finder) Keys() (n int) {
	for p := f.first; p != nil; p = p.next {
		if p.table != nil && p.table.keys != nil {
			n += p.table.keys.Len()
		}
	}
	if f.matcher != nil {
		for _, k := range f.matcher.keys {
			n += k.Len()
		}
	}
	return n
}

// LeaveRanks skips all ranks but the last n, which would take two billion searches.
func (f *Finder) LeaveRanks(n int32) { f.rank = lastRank - n }
