package rules

import (
	"cmp"

	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/engine"
)

// Tolerate describes Source.Tolerate. It is a setting of the event clock for one source.
type Tolerate struct {
	On
	repeatable
	clock.Tolerance
}

// Attach implements engine.Rule. A zero field leaves what an earlier rule has set.
func (r *Tolerate) Attach(in *engine.Input) {
	t := &in.EventSource().Tolerance
	t.Late = cmp.Or(r.Late, t.Late)
	t.Silent = cmp.Or(r.Silent, t.Silent)
	t.Ahead = cmp.Or(r.Ahead, t.Ahead)
}
