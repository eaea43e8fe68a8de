package hook

// A value that a rule withholds is held, and also kept from all that would use it or pass it on.
// Those that only time it, count it or change it still see it.

import (
	"slices"

	"github.com/joinery/joinery/internal/index"
)

// withholding is the part of an Input that has to do with that.
type withholding struct {
	isWithheld  []bool // by cell
	allWithheld []Tracker
	// OnHeld, unless nil, is told of each CountHeld.
	OnHeld func(n int)
}

// TrackWithheld is Set.Track with the phase Withheld, for all the classes of the source.
func (w *withholding) TrackWithheld(t Tracker) { w.allWithheld = append(w.allWithheld, t) }

// IsWithheld reports whether a waiting value is.
func (w *withholding) IsWithheld(c Cell) bool { return int(c) < len(w.isWithheld) && w.isWithheld[c] }

// HeldPhase returns the phase of a settled value that is not eligible.
func (w *withholding) HeldPhase(c Cell) Phase {
	if w.IsWithheld(c) {
		return Withheld
	}
	return Settled
}

// CountHeld changes the number of values that cannot go on until a handler has returned: those that
// are withheld, and those that a rule keeps behind them or behind a handler of its own.
func (w *withholding) CountHeld(n int) {
	if n != 0 {
		w.OnHeld(n)
	}
}

// withheldMarks is the first tracker of the values that are withheld.
type withheldMarks withholding

// Add implements Tracker.
func (w *withheldMarks) Add(c Cell) {
	*index.At(&w.isWithheld, c) = true
	w.OnHeld(1)
}

// Remove implements Tracker.
func (w *withheldMarks) Remove(c Cell) {
	w.isWithheld[c] = false
	w.OnHeld(-1)
}

// TrackAvailable is Track for the settled values that are not withheld. One that comes back from
// that may be older than those that t has.
func (s *Set[H]) TrackAvailable(t Tracker) {
	s.Track(Settled, t)
	s.available = append(s.available, t)
}

// SetWithheld tells the trackers that a value, which is settled and not eligible, is withheld or no longer is.
func (s *Set[H]) SetWithheld(c Cell, withheld bool) {
	from, to := s.Trackers[Withheld], s.available
	if withheld {
		from, to = to, from
	}
	for _, t := range from {
		t.Remove(c)
	}
	for _, t := range to {
		t.Add(c)
	}
}

// listWithheld completes the trackers of that phase, when all covers are attached.
func (s *Set[H]) listWithheld(w *withholding) {
	s.Trackers[Withheld] = slices.Concat([]Tracker{(*withheldMarks)(w)}, s.Trackers[Withheld], w.allWithheld)
	isAvailable := func(t Tracker) bool { return slices.Contains(s.available, t) }
	s.OnLeave[Withheld] = slices.DeleteFunc(slices.Concat(s.Trackers[Withheld], s.OnLeave[Settled]), isAvailable)
}

// noteWithheld has the store remember the values that no pattern has seen, though they are below
// the sequence number that the selector has reached.
func (in *Input[H]) noteWithheld(reached uint64) {
	st := in.store
	if len(in.isWithheld) == 0 && (st.Notes == nil || st.Notes.Withheld == nil) {
		return
	}
	var withheld map[uint64]bool
	for c, seq := range st.Seq {
		if in.IsWithheld(Cell(c)) || seq >= reached && st.Note().Withheld[seq] {
			if withheld == nil {
				withheld = map[uint64]bool{}
			}
			withheld[seq] = true
		}
	}
	st.Note().Withheld = withheld
}
