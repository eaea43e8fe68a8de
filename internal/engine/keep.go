package engine

// Keep needs no state. A kept value is not removed with its match, and if it is the
// newest it is offered again, until it has no more matches and settles. Each match
// consumes some other value, so that ends.

// isKept reports whether the match of p has a value in a slot that keeps it.
func (e *Engine) isKept(p *pattern, in *Input, c Cell) bool {
	for i := range p.slots {
		// The newest value is the last of its slot.
		if s := &p.slots[i]; s.Keep && s.in == in && Cell(e.Match[s.at+s.Count-1]) == c {
			return true
		}
	}
	return false
}
