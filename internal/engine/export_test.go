package engine

const SpareRoom, ClassRoom = spareRoom, classRoom

func (e *Engine) KeysHeld() (n int) {
	for i := range e.patterns {
		if t := e.patterns[i].table; t != nil && t.keys != nil {
			n += t.keys.Len()
		}
	}
	if e.agenda != nil && e.matching != nil {
		for _, k := range e.matching.keys {
			n += k.Len()
		}
	}
	return n
}

func (e *Engine) WallWaits() int { return e.Inputs[0].wallWaits }

func (e *Engine) HasIndex() bool { return e.Inputs[0].catalog != nil }

func (e *Engine) Classes() int {
	if !e.HasIndex() {
		return 0
	}
	return len(e.Inputs[0].classes)
}

func (e *Engine) LeaveRanks(n int32) { e.rank = lastRank - n }
