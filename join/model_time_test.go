package join_test

// The model's two clocks, and the rules that go by them.

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/joinery/joinery/join"
)

const (
	unstarted = math.MinInt / 2    // a time before all others
	farAhead  = 3000 * 365 * 86400 // a stamp beyond the wall clock
)

func stampTime(stamp int) time.Time { return time.Unix(second(0).Unix()+int64(stamp), 0) }

type modelTime struct {
	now, clock  int
	since       map[int]int // when the wall wait of a value began
	fellSilent  int         // when the last source that held the clock back stopped
	endedSilent bool        // a source has ended while silent
	replaying   bool        // groups wait for the rest of the values taken over

	passing  bool
	passedAt int
	owed     []item // what the inputs held then
	arrivals []item // under CatchUp, those to check for a deadline that they name
}

type feedTime struct {
	newest, lastClock int
	looked            uint64 // the age of the last value whose stamp was looked at
	heard, left       int
	silent            bool
}

func (m *model) resumeTime() {
	m.replaying, m.passing, m.passedAt = len(m.waiting) > 0, false, unstarted
	m.arrivals, m.clock, m.fellSilent, m.endedSilent = nil, math.MaxInt, 0, false
	for i := range m.feeds {
		f, r := &m.feeds[i], m.rules[i]
		unseen := r.stamped && f.looked < f.lastAge && len(m.waitingIn(i)) > 0
		f.dry, f.silent, f.overlooked = f.ended() && !unseen, false, false
		if !r.stamped {
			continue
		}
		switch m.clock = min(m.clock, f.lastClock); {
		case r.silent == 0:
			f.heard = unstarted
		case f.heard == unstarted:
			f.heard = m.now
		default:
			f.heard += m.now - f.left
		}
	}
	if m.clock == math.MaxInt {
		m.clock = unstarted // no source is stamped
	} else {
		m.advance(m.clockFrom)
	}
	m.tick()
}

// sleep moves the wall clock, with the selector listening.
func (m *model) sleep(seconds int) {
	m.now += seconds
	m.advance(unstarted)
}

func (m *model) advance(to int) {
	m.clock = max(m.clock, to)
	for i := range m.feeds {
		if f := &m.feeds[i]; m.rules[i].stamped {
			f.lastClock, f.left = m.clock, m.now
		}
	}
}

// times returns those of the sources that hold the clock back, and the highest of all.
func (m *model) times(but int) (holding []int, highestTime, highestStamp int, silent bool) {
	highestTime, highestStamp = unstarted, unstarted
	for i, f := range m.feeds {
		if r := m.rules[i]; r.stamped {
			at := max(f.newest-r.late, unstarted)
			if !f.dry && !f.silent && i != but {
				holding = append(holding, at)
			}
			highestTime, highestStamp, silent = max(highestTime, at), max(highestStamp, f.newest), silent || f.silent
		}
	}
	return holding, highestTime, highestStamp, silent
}

func (m *model) tick() {
	switch holding, _, highest, silent := m.times(-1); {
	case len(holding) > 0:
		m.advance(slices.Min(holding))
	case silent:
		m.runOn()
	default:
		m.advance(highest)
	}
}

// clockRuns reports whether the event clock goes with wall time.
func (m *model) clockRuns() bool {
	holding, highest, _, silent := m.times(-1)
	return len(holding) == 0 && silent && highest > unstarted
}

func (m *model) runOn() {
	if m.clockRuns() {
		_, highest, _, _ := m.times(-1)
		m.advance(highest + m.now - m.fellSilent)
	}
}

// count lets the stamp of a value move the clock, and reports whether it is the newest.
func (m *model) count(v item) bool {
	f, r := &m.feeds[v.source], m.rules[v.source]
	if !r.stamped || v.twin {
		return false
	}
	unseen := m.age[v.id] > f.looked
	f.looked = max(f.looked, m.age[v.id])
	if v.stamp <= f.newest || r.ahead && (v.stamp == farAhead || !unseen) {
		return false
	}
	f.newest, m.replaying = v.stamp, m.replaying && !unseen
	m.tick()
	return true
}

func (m *model) hear(source int) {
	if f := &m.feeds[source]; m.rules[source].silent > 0 {
		f.heard, f.silent = m.now, false
	}
}

func (m *model) revive(source int) {
	m.feeds[source].dry, m.feeds[source].overlooked = false, false
	m.hear(source)
}

func (m *model) runDry(source int) {
	f := &m.feeds[source]
	if m.rules[source].stamped && !f.silent {
		m.fellSilent = m.now
	}
	m.endedSilent = m.endedSilent || f.silent
	f.dry, f.silent = true, false
	m.tick()
}

func (m *model) mayFallSilent(source int) bool {
	f, limit := m.feeds[source], m.rules[source].silent
	ready := len(f.channel)+len(f.queue) > 0 || f.closed
	return limit > 0 && !m.passing && !f.silent && !f.dry && !ready && f.heard+limit <= m.now
}

func (m *model) fallSilent(source int) {
	f := &m.feeds[source]
	f.silent, m.fellSilent = true, f.heard+m.rules[source].silent
	m.tick()
}

// beginWaits starts those of the values that the selector sees for the first time. That
// may be long after PutNow, if no call was running or it returned after the handler.
func (m *model) beginWaits() {
	for _, v := range m.unoffered {
		if m.patience(v) > 0 {
			m.began(v)
		}
	}
}

// began returns when the wait of a value began, on its clock.
func (m *model) began(v item) int {
	if m.rules[v.source].stamped {
		return v.stamp
	}
	if _, ok := m.since[v.id]; !ok {
		m.since[v.id] = m.now
	}
	return m.since[v.id]
}

// due returns the deadline of a value on its clock, or math.MaxInt.
func (m *model) due(v item) int {
	r, due := m.rules[v.source], math.MaxInt
	if patience := m.patience(v); patience > 0 {
		due = m.began(v) + patience
	}
	if at, ok := v.named(r.stamped); ok && r.expireAt && m.covered(v) {
		due = min(due, at)
	}
	return due
}

// groupDue is due for the group of a value.
func (m *model) groupDue(v item) int {
	b := m.batchOf(v)
	var times []int
	for _, w := range m.group(v) {
		times = append(times, m.began(w)+b.wait)
	}
	if b.debounce {
		return slices.Max(times)
	}
	return slices.Min(times)
}

func (m *model) clockOf(v item) int {
	if m.rules[v.source].stamped {
		return m.clock
	}
	return m.now
}

func (m *model) overdue(v item) bool { return m.due(v) <= m.clockOf(v) }

// over reports whether event time keeps v from a match with w.
func (m *model) over(v, w item) bool {
	return m.rules[v.source].stamped && m.rules[w.source].stamped && !w.twin && m.due(v) <= w.stamp
}

type modelDeadline struct {
	of    item
	at    int
	group bool
}

// deadlines returns those on one clock, in the order in which they run.
func (m *model) deadlines(stamped bool) (all []modelDeadline) {
	onClock := only(m.waiting, func(v item) bool { return m.rules[v.source].stamped == stamped })
	for _, v := range onClock {
		if m.offered[v.id] && m.batched(v) && m.batchOf(v).wait > 0 {
			all = append(all, modelDeadline{v, m.groupDue(v), true})
		}
	}
	for _, v := range onClock {
		if due := m.due(v); due < math.MaxInt {
			all = append(all, modelDeadline{v, due, false})
		}
	}
	slices.SortStableFunc(all, func(a, b modelDeadline) int { return cmp.Compare(a.at, b.at) })
	return all
}

func (m *model) deadline() bool {
	for _, d := range slices.Concat(m.deadlines(true), m.deadlines(false)) {
		wall := !m.rules[d.of.source].stamped
		switch {
		case d.at > m.clockOf(d.of), wall && m.passing:
			continue
		case wall && m.catchUp && d.at > m.passedAt:
			m.passing, m.passedAt, m.owed = true, m.now, nil
			for i, f := range m.feeds {
				m.owed = slices.Concat(m.owed, f.unreceived(), f.promised(i))
			}
		case d.group && m.replaying:
			continue
		case d.group:
			m.anyOf(m.groupsDueWith(d))
		default:
			m.hand(join.Expired, d.of)
		}
		return true
	}
	return false
}

// groupsDueWith hands over the first group of any source that is due at the same instant
// as d, since the manual gives those of different sources no order.
func (m *model) groupsDueWith(d modelDeadline) (moves []func(*model)) {
	var seen [allSources]bool
	for _, other := range m.deadlines(m.rules[d.of.source].stamped) {
		if other.group && other.at == d.at && !seen[other.of.source] {
			moves = append(moves, func(m *model) { m.handGroup(other.of) })
			seen[other.of.source] = true
		}
	}
	return moves
}

// expireOnArrival keeps a pass from letting a value match that came too late.
func (m *model) expireOnArrival() bool {
	if len(m.arrivals) == 0 {
		return false
	}
	v := m.arrivals[0]
	if m.arrivals = m.arrivals[1:]; !m.rules[v.source].stamped && slices.Contains(m.waiting, v) && m.overdue(v) {
		m.hand(join.Expired, v)
	}
	return true
}

// relieve frees source 0, the only one that may have a Limit beside groups or stamps.
func (m *model) relieve() bool {
	if !m.atLimit(0) {
		return false
	}
	others, _, now, _ := m.times(0)
	if len(others) > 0 {
		now = slices.Min(others)
	}
	for i, f := range m.feeds {
		if !m.rules[i].stamped && !f.dry {
			now = unstarted
		}
	}
	own := func(d modelDeadline) bool { return d.of.source == 0 }
	for _, d := range only(m.deadlines(true), own) {
		if !d.group && d.at <= now {
			m.hand(join.Expired, d.of)
			return true
		}
	}
	grouped := m.grouped(0)
	if len(grouped) == 0 || slices.ContainsFunc(m.deadlines(false), own) {
		return false
	}
	m.handGroup(grouped[0])
	return true
}
