package engine

const SpareCapacity, ClassWeight = spareCapacity, classWeight

func (e *Engine) KeysHeld() int { return e.finder.Keys() }

func (e *Engine) WallWaits() int {
	wall, _ := e.Inputs[0].Timed()
	return wall
}

func (e *Engine) HasIndex() bool { return e.Inputs[0].catalog != nil }

func (e *Engine) Classes() int {
	if !e.HasIndex() {
		return 0
	}
	return len(e.Inputs[0].catalog.classes)
}

func (e *Engine) LeaveRanks(n int32) { e.finder.LeaveRanks(n) }
