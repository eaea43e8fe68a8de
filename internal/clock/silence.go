package clock

// A source that has had nothing for Tolerance.Silent stops pacing the event clock.
// Only the time for which a selector has listened to it counts: not that between
// selectors, nor that for which it was paused.

import "github.com/joinery/joinery/internal/task"

// Hear is called for each value that the source delivers.
func (s *Source) Hear() {
	if s.silent {
		s.endSilence()
		s.setPacing(true)
	}
	s.restartSilence()
}

// Pause says whether the selector has stopped listening to the source, and whether that is
// because too many values wait.
func (s *Source) Pause(paused, full bool) {
	unpaused := s.paused && !paused
	s.paused, s.full = paused, full
	if full {
		s.watermark.todo.Ask(task.Unwedge)
	}
	if unpaused {
		s.restartSilence()
	}
}

// Next implements Alarm.
func (s *Source) Next() (Deadline, bool) {
	return Deadline{At: WallInstant(s.Heard).Add(s.Silent)}, !s.silent && !s.ended && !s.paused
}

func (s *Source) armSilence() {
	if d, counts := s.Next(); counts {
		s.watermark.wall.arm(&s.timer, d)
	}
}

// timeIsUp does not make the source silent yet. A handler may have been slow, with a sender
// waiting all along, so the source must be tried first.
func (s *Source) timeIsUp() {
	s.watermark.unheard.Push(s)
	s.watermark.todo.Ask(task.Silence)
}

// TryUnheard is task.Silence. It takes a source whose time is up, and reports false if there
// is none. That source falls silent unless receive, given its number, gets something from it.
func (w *Watermark) TryUnheard(receive func(number int) bool) bool {
	if w.unheard.Len() == 0 {
		return false
	}
	s := w.unheard.Pop()
	if receive(s.Number) {
		s.armSilence()
	} else if d, counts := s.Next(); counts && w.wall.Reached(d.At) {
		s.fallSilent(d.At.nanoseconds())
	}
	return true
}

func (s *Source) fallSilent(at int64) {
	w := s.watermark
	s.silent = true
	w.silent++
	s.setPacing(false)
	if w.lastEnd != 0 {
		at = max(at, w.lastEnd)
	}
	if w.silent == 1 || at > w.silentSince {
		w.silentSince = at
	}
	w.update()
}

func (s *Source) endSilence() {
	s.silent = false
	s.watermark.silent--
	s.watermark.changed = true
}

func (s *Source) restartSilence() {
	if s.Silent > 0 && !s.silent {
		s.Heard = s.watermark.wall.Now()
		s.armSilence()
	}
}

// resumeSilence goes on counting from where the source's last selector stopped.
func (s *Source) resumeSilence() {
	if s.Silent == 0 {
		s.Heard = 0
		return
	}
	w := s.watermark
	now := w.wall.Now()
	if s.Heard == 0 || s.clock.left == 0 {
		s.Heard = now
	} else {
		s.Heard += now - s.clock.left
	}
	s.armSilence()
}

// Leave is called when a call of the selector ends. It brings a clock that runs with wall time
// up to date, and notes the time for resumeSilence in the next selector.
func (w *Watermark) Leave() {
	if w.countsSilence {
		w.wall.Refresh()
		w.RunOn()
		w.left = w.wall.Now()
	}
}

// KeepSilences is for a clock that has just started in place of another, with the same sources and in
// the midst of a call. Those that were silent need not be tried again.
func (w *Watermark) KeepSilences(old *Watermark) {
	for i, s := range w.sources {
		if old.sources[i].silent && !s.ended {
			s.fallSilent(old.silentSince)
		}
	}
}
