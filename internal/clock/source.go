package clock

import (
	"time"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
)

// A Source is a source of stamps, as one event clock sees it.
type Source struct {
	*History
	Tolerance
	Number int // for the clock's owner; of two equally slow sources, the lower is slower

	// Clock is the event clock for the source's values.
	Clock Clock

	watermark   *Watermark
	stamps      *[]Instant // by cell
	time        time.Time  // up to which it has delivered all its values
	at          Instant    // the same
	index.Place            // in Watermark.pacing

	ended  bool
	paused bool
	full   bool // it is paused because too many values wait
	silent bool
	timer  Timer // on the wall clock, for when it falls silent
}

// A Tolerance is that of package join.
type Tolerance struct{ Late, Silent, Ahead time.Duration }

// A History is what a source remembers from one selector to the next.
type History struct {
	Newest    time.Time // the highest stamp that has counted
	Delivered bool      // Newest is set
	Heard     int64     // the wall time from which its silence counts
	Seen      uint64    // the sequence number of the last value whose stamp was looked at

	// EndedAt is the store's Newest when a selector last left it, having seen its end. Those values that
	// had no turn yet were of PutNow, which does not undo the end.
	endedAt   uint64
	wasPacing bool     // it was when a selector last left it
	clock     *Reading // that of its last selector
}

// Restore gives a store that no selector has run on the history that it had in another
// process, up to a wall time.
func Restore(st *store.Store, h History, left int64) {
	h.clock = &Reading{left: left}
	st.Note().Time = &h
}

// Add makes a store part of the clock. Stamps is an array for those of its values.
func (w *Watermark) Add(st *store.Store, number int, stamps *[]Instant) *Source {
	notes := st.Note()
	if notes.Time == nil {
		notes.Time = &History{clock: new(Reading)}
	}
	s := &Source{History: notes.Time.(*History), Number: number, watermark: w, stamps: stamps}
	s.Clock = Clock{store: st, wall: w.wall, event: s}
	s.timer.Alarm = s
	w.sources = append(w.sources, s)
	return s
}

func (s *Source) start(ended bool) {
	s.ended = ended
	if s.Delivered {
		s.setTime()
	}
	s.setPacing(!ended)
	s.resumeSilence()
	s.clock = s.watermark.Reading
}

// Before implements index.Item. A source that has delivered nothing is the slowest.
func (s *Source) Before(o *Source) bool {
	switch {
	case s.Delivered != o.Delivered:
		return o.Delivered
	case s.at != o.at:
		return s.at.Before(o.at)
	}
	return s.Number < o.Number
}

func (s *Source) setPacing(paces bool) {
	w := s.watermark
	w.changed = true
	if paces {
		w.pacing.Put(s)
	} else {
		w.pacing.Remove(s)
	}
}

// SetStamp notes the stamp of a value.
func (s *Source) SetStamp(c index.Cell, stamp time.Time) {
	*index.At(s.stamps, c) = EventInstant(stamp)
}

// Stamp returns what SetStamp noted.
func (s *Source) Stamp(c index.Cell) Instant { return (*s.stamps)[c] }

// Count lets the stamp of a value move the clock, if it is the source's highest and not too
// far ahead of the wall clock. It reports whether it did.
// The stamp is read again, since the clock shows it with the user's location.
func (s *Source) Count(c index.Cell, read func(index.Cell) time.Time) bool {
	if s.Delivered && !s.at.Add(s.Late).Before(s.Stamp(c)) {
		s.see(c)
		return false
	}
	stamp := read(c) // if this panics, the stamp has not been seen
	unseen := s.see(c)
	// A stamp that an earlier selector refused as too far ahead stays refused, though wall
	// time may have caught up with it.
	if s.Ahead > 0 && (!unseen || s.isAhead(stamp)) {
		return false
	}
	s.Newest = stamp
	s.Delivered = true
	if s.watermark.countsSilence {
		s.watermark.noteRise(stamp.Add(-s.Late))
	}
	s.setTime()
	s.watermark.update()
	return true
}

// see notes that the stamp of a value has been looked at, and reports whether that is the first time.
func (s *Source) see(c index.Cell) bool {
	st := s.Clock.store
	unseen := st.Seq[c] > s.Seen
	if unseen && (!st.MayHaveOvertaken(c) || st.TurnOf(c).Before >= st.Seq[c]) { // else older ones are to come
		s.Seen = st.Seq[c]
	}
	return unseen
}

func (s *Source) isAhead(stamp time.Time) bool {
	wall := s.watermark.wall
	return WallInstant(wall.Now()).Add(s.Ahead).Before(WallInstant(wall.At(stamp)))
}

// MustPace reports whether a source that has ended must pace a new clock until it is polled. That is so
// if it paced the last, or if it has delivered values whose stamps no selector has looked at.
func (s *Source) MustPace() bool {
	st := s.Clock.store
	return s.wasPacing || st.Live > 0 && s.Seen < st.Newest() && s.endedAt != st.Newest()
}

// setTime is called when Newest has changed.
func (s *Source) setTime() {
	w, at := s.watermark, s.Newest
	if s.Late != 0 {
		at = at.Add(-s.Late)
	}
	if !w.hasStamp || s.Newest.After(w.highestStamp) {
		w.highestStamp = s.Newest
	}
	if !w.hasStamp || at.After(w.highestTime) {
		w.highestTime = at
	}
	w.hasStamp = true
	w.changed = true
	s.time, s.at = at, EventInstant(at)
	if s.InHeap() {
		w.pacing.Put(s)
	}
}

// End is called when the source has nothing more to deliver.
func (s *Source) End() {
	w := s.watermark
	w.RunOn()
	s.ended = true
	if s.silent {
		s.endSilence()
	} else {
		s.setPacing(false)
		if w.countsSilence { // this may have been the last that kept the clock from running on
			w.lastEnd = w.wall.Now()
			w.silentSince = w.lastEnd
		}
	}
	w.update()
}

// Revive is called when a source that had ended has a value again, as Put allows.
func (s *Source) Revive() {
	s.watermark.RunOn()
	s.ended = false
	s.setPacing(true)
	s.restartSilence()
}

// NoteEnds is called when the selector lets go of its sources.
func (w *Watermark) NoteEnds() {
	for _, s := range w.sources {
		s.wasPacing = s.InHeap()
		if s.ended {
			s.endedAt = s.Clock.store.Newest()
		}
	}
}
