package hook

import (
	"reflect"
	"slices"
	"time"

	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/scope"
	"github.com/joinery/joinery/internal/store"
)

// An Input is what rules have attached to one source as a whole. It is nil for a source with no rule,
// unless its selector has an event clock. The questions can still be asked.
type Input[H comparable] struct {
	Covers  Covers[H]
	Wall    clock.Clock
	Stamps  *clock.Source // nil unless the event clock goes by it
	AtBound func()

	selector *Selector[H]
	store    *store.Store
	number   int
	full     *bool
	scope    scope.Scope
	traits   Traits // those of all covers
	crowded  []func()
	pausing
	withholding
	ending[H]
}

// Scope returns the scope of the source, or nil.
func (in *Input[H]) Scope() *scope.Scope {
	if in == nil {
		return nil
	}
	return &in.scope
}

// Cover adds a cover. Values outside its view pay only for the view's filters.
func (in *Input[H]) Cover(c Cover[H]) {
	in.Covers = append(in.Covers, c)
	in.traits |= c.Traits
}

// Has reports whether some cover has a trait.
func (in *Input[H]) Has(t Traits) bool { return in != nil && in.traits&t != 0 }

// Covered returns a test of whether IsCovered holds for a dynamic type.
func (in *Input[H]) Covered(traits Traits) func(reflect.Type) bool {
	return func(dynamic reflect.Type) bool { return in.IsCovered(dynamic, traits) }
}

// IsCovered reports whether a cover with some traits may have values of a dynamic type.
func (in *Input[H]) IsCovered(dynamic reflect.Type, traits Traits) bool {
	return in != nil && slices.ContainsFunc(in.Covers, func(c Cover[H]) bool {
		return c.Traits&traits == traits && c.View.AllowsType(dynamic)
	})
}

// HasOwnBound reports whether a rule has replaced the default bound.
func (in *Input[H]) HasOwnBound() bool { return in != nil && in.AtBound != nil }

// OnCrowded calls makeRoom when a sender has found the source, an actor's mailbox, at its capacity.
func (in *Input[H]) OnCrowded(makeRoom func()) { in.crowded = append(in.crowded, makeRoom) }

// TellCrowded calls those functions.
func (in *Input[H]) TellCrowded() {
	for i := 0; in != nil && i < len(in.crowded); i++ {
		in.crowded[i]()
	}
}

// InEventClock reports whether the event clock goes by the source.
func (in *Input[H]) InEventClock() bool { return in != nil && in.Stamps != nil }

// JoinEventClock has it do so, and returns it. Stamps is an array for those of the values.
func (in *Input[H]) JoinEventClock(stamps *[]clock.Instant) *clock.Watermark {
	s := in.selector
	if s.watermark == nil {
		s.watermark = clock.NewWatermark(s.wall, s.todo)
	}
	in.Stamps = s.watermark.Add(in.store, in.number, stamps)
	return s.watermark
}

// Timed reports whether any of the source's values has a deadline on the wall clock, and whether
// any has on the event clock.
func (in *Input[H]) Timed() (wall, event bool) {
	return in.Wall.Timed > 0, in.Stamps != nil && in.Stamps.Clock.Timed > 0
}

// NoteWaits has the store remember whose waits have been timed, when the selector lets go of it. The
// values below the sequence number reached have had their turns, and last is the newest.
func (in *Input[H]) NoteWaits(reached, last uint64) {
	if in != nil {
		in.noteWithheld(reached)
	}
	if in.Has(Deadlines) {
		in.store.Note().Begun = last + 1
	} else if in.Has(Collects) || in.InEventClock() {
		in.store.Note().Begun = max(in.store.Note().Begun, reached)
	}
}

// StuckWait returns what can be known of the wait of a suspect without admitting it.
func (in *Input[H]) StuckWait(c Cell) clock.StuckWait {
	for _, cover := range in.Covers {
		var stamp time.Time
		if cover.Stamp != nil && cover.View.MayHave(c) && store.Survives(func() { stamp = cover.Stamp(c) }) {
			return in.Stamps.Clock.StuckWait(c, stamp)
		}
	}
	return in.Wall.StuckWait(c, time.Time{})
}
