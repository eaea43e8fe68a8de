package engine

import "weak"

func (e *Engine) KeysHeld() int { return e.finder.Keys() }

func (e *Engine) WallWaits() int { return e.Inputs[0].Wall.Timed }

func (e *Engine) HasIndex() bool { return e.Inputs[0].catalog != nil }

func (e *Engine) Classes() int {
	if !e.HasIndex() {
		return 0
	}
	return len(e.Inputs[0].catalog.classes)
}

func (e *Engine) LeaveRanks(n int32) { e.finder.LeaveRanks(n) }

// RulesOfFirstInput returns what reports whether their present state is still in memory.
func (e *Engine) RulesOfFirstInput() (alive func() bool) {
	hooks := weak.Make(e.Inputs[0].inputHooks)
	return func() bool { return hooks.Value() != nil }
}

func (e *Engine) RemovalRoom() int { return cap(e.patterns[0].removal.inputs) }
