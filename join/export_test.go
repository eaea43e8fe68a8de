package join

import (
	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/task"
)

// NoSetting is a case that changes nothing.
var NoSetting = Case{setting: &setting{apply: func(*engine.Settings) {}}}

// Rebuild has the next call build the index again, as if to give back memory.
func (s *Selector) Rebuild() { s.loop.engine.Ask(task.Rebuild) }
