package join

import "github.com/joinery/joinery/internal/engine"

// NoSetting is a case that changes nothing.
var NoSetting = Case{setting: &setting{apply: func(*engine.Settings) {}}}
