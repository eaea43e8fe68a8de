package rules

import (
	"cmp"

	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/task"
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
	if r.Silent > 0 {
		e := in.Engine()
		e.On(task.Silence, func() (engine.Handler, bool) { return tryUnheard(e) })
	}
}

// tryUnheard receives from an input whose silence has lasted long enough.
func tryUnheard(e *engine.Engine) (h engine.Handler, progress bool) {
	progress = e.Watermark().TryUnheard(func(number int) (received bool) {
		for via := store.ViaChannel; via <= store.ViaQueue && !received; via++ {
			h, received = e.Inputs[number].ReceiveNow(via)
		}
		return received
	})
	return h, progress
}
