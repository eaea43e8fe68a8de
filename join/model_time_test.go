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
	now, clock int
	since      map[int]int // when the wall wait of a value began
	fellSilent int         // when the last source that held the clock back stopped
	silence

	passing  bool
	passedAt int
	owed     []item // what the inputs held then
	arrivals []item // under CatchUp, those to check for a deadline that they name
}

// silence is what a clock that runs on leaves to the next selector.
type silence struct {
	risen, risenAt int // PutNow has raised the highest time by so much, for the last time at that moment
	lastEnd        int // when a source that held the clock back last ended
}

type feedTime struct {
	newest, lastClock int
	looked            uint64 // the age of the last value whose stamp was looked at
	endedAt           uint64 // unless 0, the age of its last value when a selector left it, having seen it end
	heard, left       int
	lastSilence       silence
	wasHolding        bool // when a selector last left it
	silent            bool
}

func (m *model) stopTime() {
	for i := range m.feeds {
		f := &m.feeds[i]
		if !m.rules[i].stamped {
			continue
		}
		if f.wasHolding = !f.dry && !f.silent; f.dry {
			f.endedAt = f.lastAge
		}
	}
}

func (m *model) resumeTime() {
	m.passing, m.passedAt = false, unstarted
	m.arrivals, m.clock, m.fellSilent = nil, math.MaxInt, 0
	anyStamped := false
	for i := range m.feeds {
		f, r := &m.feeds[i], m.rules[i]
		unseen := r.stamped && f.looked < f.lastAge && f.endedAt != f.lastAge && len(m.waitingIn(i)) > 0
		f.dry, f.silent = f.ended() && !unseen && (!r.stamped || !f.wasHolding), false
		if !r.stamped {
			continue
		}
		if !anyStamped || f.lastClock < m.clock {
			anyStamped, m.silence = true, silence{lastEnd: unstarted}
			if idle := m.now - f.left; m.countsSilence() && f.lastSilence != (silence{}) {
				m.silence = silence{f.lastSilence.risen, f.lastSilence.risenAt + idle, f.lastSilence.lastEnd + idle}
			}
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
			f.lastClock, f.left, f.lastSilence = m.clock, m.now, m.silence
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

const silentSource = 1 // no other has the tolerance

func (m *model) countsSilence() bool { return m.rules[silentSource].silent > 0 }

// clockRuns reports whether the event clock goes with wall time.
func (m *model) clockRuns() bool {
	holding, highest, _, silent := m.times(-1)
	return len(holding) == 0 && silent && highest > unstarted
}

func (m *model) runOn() {
	if m.clockRuns() {
		m.advance(m.origin(m.fellSilent) + m.now - m.fellSilent)
	}
}

// origin returns the time from which the clock runs on, in a silence that began at some moment.
func (m *model) origin(since int) int {
	_, highest, _, _ := m.times(-1)
	if since < m.risenAt {
		return highest - m.risen
	}
	return highest
}

// rise is called before a source's time becomes at. In a silence the clock goes on from where it
// is, or from there if that is later.
func (m *model) rise(at int) {
	f, limit := m.feeds[silentSource], m.rules[silentSource].silent
	others, highest, _, _ := m.times(silentSource)
	since := max(f.heard+limit, m.lastEnd)
	if f.silent {
		since = m.fellSilent
	}
	if at > highest && len(others) == 0 && limit > 0 && !f.dry && since <= m.now {
		m.risen, m.risenAt = min(m.now-since, at-m.origin(since)), m.now
	}
}

// count lets the stamp of a value move the clock, and reports whether it is the newest.
func (m *model) count(v item) bool {
	f, r := &m.feeds[v.source], m.rules[v.source]
	if !r.stamped || v.twin {
		return false
	}
	unseen := m.age[v.id] > f.looked
	if unseen && !m.overtook[v.id] {
		f.looked = m.age[v.id]
	}
	if v.stamp <= f.newest || r.ahead && (v.stamp == farAhead || !unseen) {
		return false
	}
	m.rise(v.stamp - r.late)
	f.newest = v.stamp
	m.advance(unstarted)
	m.tick()
	return true
}

func (m *model) hear(source int) {
	if f := &m.feeds[source]; m.rules[source].silent > 0 {
		f.heard, f.silent = m.now, false
	}
}

func (m *model) revive(source int) {
	m.feeds[source].dry = false
	m.hear(source)
}

func (m *model) runDry(source int) {
	f := &m.feeds[source]
	if m.rules[source].stamped && !f.silent {
		m.fellSilent = m.now
		if m.countsSilence() {
			m.lastEnd = m.now
		}
	}
	f.dry, f.silent = true, false
	m.advance(unstarted)
	m.tick()
}

func (m *model) mayFallSilent(source int) bool {
	f, limit := m.feeds[source], m.rules[source].silent
	ready := len(f.channel)+len(f.queue) > 0 || f.closed
	return limit > 0 && !m.passing && !f.silent && !f.dry && !ready && f.heard+limit <= m.now
}

func (m *model) fallSilent(source int) {
	f := &m.feeds[source]
	f.silent, m.fellSilent = true, max(f.heard+m.rules[source].silent, m.lastEnd)
	m.tick()
}

// beginWaits starts those of the values that the selector sees for the first time. That
// may be long after PutNow, if no call was running or it returned after the handler.
func (m *model) beginWaits() {
	for _, v := range m.unoffered() {
		if m.patience(v) > 0 {
			m.began(v)
		}
		m.noteTooLate(v)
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

// hasBegun reports whether the wait of a value has run in an earlier selector.
func (m *model) hasBegun(v item) bool {
	if f := &m.feeds[v.source]; m.rules[v.source].stamped {
		return m.age[v.id] <= f.looked || m.follows[v.id] && f.newest != unstarted
	}
	_, ok := m.since[v.id]
	return ok
}

// due returns the deadline of a value on its clock, or math.MaxInt.
func (m *model) due(v item) int {
	r, due := m.rules[v.source], math.MaxInt
	if patience := m.patience(v); patience > 0 {
		due = m.began(v) + patience
	}
	if at, ok := m.merged(v).named(r.stamped); ok && r.expireAt && m.covered(v) {
		due = min(due, at)
	}
	return due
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
	of    item // the value, or the oldest of the group
	at    int
	group bool
}

// deadlines returns those on one clock, in the order in which they run.
func (m *model) deadlines(stamped bool) (all []modelDeadline) {
	onClock := only(m.waiting, func(v item) bool { return m.rules[v.source].stamped == stamped })
	for _, v := range onClock {
		if !m.isGrouped(v) && !m.isEarly(v) || !m.batchOf(v).timed() || m.isParked(v) {
			continue
		}
		pile := m.pileAndEarly(v)
		group := m.together(pile)
		if v == only(pile, func(w item) bool { return slices.Contains(group, w) })[0] {
			all = append(all, modelDeadline{v, m.groupDue(group), true})
		}
	}
	if stamped {
		slices.SortStableFunc(all, func(a, b modelDeadline) int { return cmp.Compare(m.ruleNumber(a.of), m.ruleNumber(b.of)) })
	}
	slices.SortFunc(onClock, func(v, w item) int { return cmp.Compare(m.age[v.id], m.age[w.id]) })
	for _, v := range onClock {
		if due := m.due(v); due < math.MaxInt && !m.tooLate[v.id] {
			all = append(all, modelDeadline{v, due, false})
		}
	}
	slices.SortStableFunc(all, func(a, b modelDeadline) int { return cmp.Compare(a.at, b.at) })
	return all
}

// mayRun returns the deadlines on one clock that nothing but the time keeps from running.
func (m *model) mayRun(stamped bool) []modelDeadline {
	return only(m.deadlines(stamped), func(d modelDeadline) bool { return !m.lagging || m.isHeld(d.of) })
}

func (m *model) anyDue(stamped bool) bool {
	all := m.mayRun(stamped)
	return len(all) > 0 && all[0].at <= m.clockOf(all[0].of)
}

func (m *model) deadline() bool {
	stamped := m.anyDue(true)
	if stamped && m.hasWindows() && !m.blocked && m.anyUrgent() {
		m.beginTurn()
		m.between = !m.current.isZero()
		return true
	}
	if m.blocked = false; !stamped && (m.passing || !m.anyDue(false)) {
		return false
	}
	d := m.mayRun(stamped)[0]
	if !stamped && m.catchUp && m.postpone(d) {
		return true
	}
	m.byDeadline = true
	if d.group {
		m.handGroup(d.of)
	} else {
		m.hand(join.Expired, d.of)
	}
	m.byDeadline = false
	return true
}

func (m *model) beginPass() {
	m.passing, m.passedAt, m.owed = true, m.now, nil
	for i, f := range m.feeds {
		m.owed = slices.Concat(m.owed, f.unreceived(), f.promised(i))
	}
}

// expireOnArrival keeps a pass from letting a value match that came too late.
func (m *model) expireOnArrival() bool {
	m.arrivals = only(m.arrivals, func(v item) bool {
		at, ok := m.merged(v).named(false)
		r := m.rules[v.source]
		return ok && r.expireAt && !r.stamped && slices.Contains(m.waiting, v) && m.covered(v) && at <= m.now && !m.tooLate[v.id] &&
			(m.patience(v) == 0 || at < m.began(v)+m.patience(v))
	})
	return m.anyOf(firstOfEachSource(m.arrivals, (*model).expireOutOfTurn))
}

func (m *model) expireOutOfTurn(v item) {
	m.byDeadline = true
	m.hand(join.Expired, v)
	m.byDeadline = false
}

// relieve frees the one source that may have a Limit beside groups or stamps.
func (m *model) relieve() bool {
	full := 0
	if m.rules[lastSource].limit > 0 {
		full = lastSource
	}
	if !m.atLimit(full) {
		return false
	}
	others, _, now, _ := m.times(full)
	if len(others) > 0 {
		now = slices.Min(others)
	}
	for i, f := range m.feeds {
		if !m.rules[i].stamped && !f.dry || i == full && f.dry {
			now = unstarted
		}
	}
	own := func(d modelDeadline) bool { return d.of.source == full }
	for _, d := range only(m.deadlines(true), own) {
		if !d.group && d.at <= now {
			m.hand(join.Expired, d.of)
			return true
		}
	}
	grouped := m.grouped(full)
	if len(grouped) == 0 || slices.ContainsFunc(m.deadlines(false), own) {
		return false
	}
	var moves []func(*model)
	for _, v := range m.oldestGrouped(grouped) {
		if m.isParked(v) {
			break
		}
		moves = append(moves, func(m *model) { m.handGroup(v) })
	}
	return m.anyOf(moves)
}
