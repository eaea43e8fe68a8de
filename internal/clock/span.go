package clock

// A Span is the event time in which a value can be used: from its stamp until its deadline.
//
// An event clock that lags lets a value wait beyond its deadline. So that results
// do not depend on which source is ahead, values go together only if their spans meet.
type Span struct{ Stamp, End Instant }

// Always is the span of a value that has no stamp.
var Always = Span{LongAgo, FarOff}

// Meets reports whether neither span has a stamp at or after the other's end.
func (s Span) Meets(o Span) bool { return s.Stamp.Before(o.End) && o.Stamp.Before(s.End) }

// And returns the later stamp and the earlier end. A span meets that exactly if it meets both.
func (s Span) And(o Span) Span {
	if s.Stamp.Before(o.Stamp) {
		s.Stamp = o.Stamp
	}
	if o.End.Before(s.End) {
		s.End = o.End
	}
	return s
}
