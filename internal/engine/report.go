package engine

import "time"

// A Report is what an engine has done, and what waits in it.
type Report struct {
	Inputs   []InputReport
	Patterns []PatternReport
	Clock    time.Time // zero unless the event clock has started
	HeldBy   string
}

// An InputReport is that of one input.
type InputReport struct {
	Name              string
	Received, Waiting int64
	Left              [Kinds]int64
	Oldest            time.Duration
	Unclaimed         map[string]int64 // by dynamic type
}

// A PatternReport is that of one pattern.
type PatternReport struct {
	*Pattern
	Name    string
	Fired   int64
	Waiting []int64 // by slot
}

// Report may be called from any goroutine, on an engine that is observed.
func (e *Engine) Report() Report {
	e.figures.mu.Lock()
	defer e.figures.mu.Unlock()
	now, clock := e.host.Now(), e.figures.clock
	if t := clock.from.Add(time.Duration(now - clock.since)); clock.running && t.After(clock.time) {
		clock.time = t
	}
	r := Report{make([]InputReport, len(e.Inputs)), make([]PatternReport, len(e.patterns)), clock.time, clock.heldBy}

	waiting := map[*slot]int64{}
	for i := range e.patterns {
		p := &e.patterns[i]
		r.Patterns[i] = PatternReport{Pattern: p.Pattern, Name: p.name, Fired: p.fired.Load()}
		for _, s := range p.slots {
			if !s.Keep {
				r.Inputs[s.in.Claim.Input].Left[Matched] += r.Patterns[i].Fired * int64(s.Count)
			}
		}
	}
	for i := range e.Inputs {
		in, ir := &e.Inputs[i], &r.Inputs[i]
		ir.Name = in.Label()
		in.figures.report(ir, waiting)
		ir.Oldest = in.figures.oldestWait(now, clock.reading)
	}
	for i := range e.patterns {
		for j := range e.patterns[i].slots {
			r.Patterns[i].Waiting = append(r.Patterns[i].Waiting, waiting[&e.patterns[i].slots[j]])
		}
	}
	return r
}

func (f *inputFigures) report(r *InputReport, bySlot map[*slot]int64) {
	received := -f.inherited
	for kind := range r.Left {
		r.Left[kind] += f.left[kind].Load()
		received += r.Left[kind]
	}
	r.Waiting = f.waiting.shown.Load()
	f.reported = max(f.reported, received+r.Waiting)
	r.Received = f.reported
	for _, cls := range f.classes {
		n := r.Waiting
		if cls.waiting != nil {
			n = cls.waiting.shown.Load()
		}
		for _, s := range cls.slots {
			bySlot[s] += n
		}
		if cls.unclaimed != "" && n > 0 {
			if r.Unclaimed == nil {
				r.Unclaimed = map[string]int64{}
			}
			r.Unclaimed[cls.unclaimed] += n
		}
	}
}

func (f *inputFigures) oldestWait(wall int64, event reading) (oldest time.Duration) {
	for _, o := range f.oldest {
		switch began := o.shown.Load(); {
		case began == noOldest:
		case !o.inEvent:
			oldest = max(oldest, time.Duration(wall-began))
		case event.started: // the difference is right even if both overflow
			oldest = max(oldest, time.Duration(event.time.UnixNano()-began))
		}
	}
	return oldest
}
