package clock

import "time"

// A Host tells the wall time. It is real time, or that of a log that is being replayed.
type Host interface {
	// Now returns the nanoseconds since some fixed moment. It is never 0.
	Now() int64
	// At returns what Now will be at t, given what it is.
	At(t time.Time, now int64) int64
}

// A Wall is the wall clock of one selector. Call Init first.
//
// Reading the time costs as much as receiving a value. So a reading is kept until
// Refresh, and a selector that has no timer set never takes one.
type Wall struct {
	// Postpone, unless nil, is asked before a rule's timer runs. It reports true if it has called
	// SetPostponing or SetAside, and values can then match though they are late.
	Postpone func(*Timer) bool

	host       Host
	now        int64 // the reading, or unread
	next       int64 // no timer is due before this; it may be too early
	postponing bool
	lags       bool // see Lags
	inUse      bool
	timers     timers
	aside      []*Timer
}

// unread marks that the time has not been read. With it, now >= next is false if there is no
// timer, and true if there is one. So that one comparison can rule out that any is due.
const unread = Never - 1

// Init readies a zero Wall.
func (w *Wall) Init(host Host) { w.host, w.now, w.next = host, unread, Never }

// Refresh is called when time may have passed, as it does in a handler.
func (w *Wall) Refresh() {
	w.now = unread
	w.inUse = w.next != Never
}

// Read is a quicker Now, for just after a Refresh that has left the clock in use.
func (w *Wall) Read() { w.now = w.host.Now() }

// InUse reports whether the time has been read since Refresh, or a timer is set.
func (w *Wall) InUse() bool { return w.inUse }

// Now returns the time of the first call since Refresh.
func (w *Wall) Now() int64 {
	if w.now == unread {
		w.now = w.host.Now()
		w.inUse = true
	}
	return w.now
}

// Reached reports whether the clock has come to an instant.
func (w *Wall) Reached(t Instant) bool { return !WallInstant(w.Now()).Before(t) }

// At returns what Now will be at t.
func (w *Wall) At(t time.Time) int64 { return w.host.At(t, w.Now()) }

func (w *Wall) arm(t *Timer, d Deadline) {
	if w.timers.arm(t, d) && !w.postponing {
		w.next = min(w.next, d.At.nanoseconds())
		w.inUse = true
	}
}

// MayBeDue is a quick test that is true whenever HasDue would be.
func (w *Wall) MayBeDue() bool { return w.now >= w.next }

// HasDue reports whether a timer is due.
func (w *Wall) HasDue() bool { return w.MayBeDue() && w.due() != nil }

// Due returns the alarm to run, if there is one. It reports progress if a timer was
// due, even one that the clock has seen to itself or that has been postponed.
func (w *Wall) Due() (due Alarm, progress bool) {
	t := w.due()
	if t == nil {
		return nil, false
	}
	if source, isSilence := t.Alarm.(*Source); isSilence {
		w.timers.Remove(t)
		source.timeIsUp()
		return nil, true
	}
	if w.Postpone != nil && w.Postpone(t) {
		return nil, true
	}
	return t.Alarm, true
}

// due returns the timer that has been due longest, or nil.
func (w *Wall) due() *Timer {
	if w.next == Never || w.Now() < w.next {
		return nil
	}
	t := w.timers.due(WallInstant(w.now))
	w.findNext()
	return t
}

// HasTimer reports whether a timer will ever be due.
func (w *Wall) HasTimer() bool { return w.timers.first() != nil }

// Wakeup returns a time before which no timer is due, or Never.
func (w *Wall) Wakeup() int64 { return w.next }

// SetPostponing keeps all timers from being due, or lets them again.
func (w *Wall) SetPostponing(on bool) {
	w.postponing = on
	w.lags = on || len(w.aside) > 0
	w.findNext()
}

// Postponing reports the last argument of that.
func (w *Wall) Postponing() bool { return w.postponing }

// SetAside keeps one timer from being due, until PutBack or until it is armed.
func (w *Wall) SetAside(t *Timer) {
	w.timers.Remove(t)
	if !t.isAside {
		t.isAside = true
		w.aside = append(w.aside, t)
	}
	w.lags = true
	w.findNext()
}

// PutBack undoes each SetAside, and reports whether there was any.
func (w *Wall) PutBack() bool {
	aside := w.aside
	w.aside, w.lags = nil, w.postponing
	for _, t := range aside {
		t.isAside = false
		if d, has := t.Alarm.Next(); has {
			w.arm(t, d)
		}
	}
	return len(aside) > 0
}

// Lags reports whether a timer is being kept from running on time.
func (w *Wall) Lags() bool { return w.lags }

func (w *Wall) findNext() {
	w.next = Never
	if len(w.timers.Heap) > 0 && !w.postponing {
		w.next = w.timers.Heap[0].deadline.At.nanoseconds()
		w.inUse = true
	}
}
