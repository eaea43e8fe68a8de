package join_test

// The semantics leave open which of several ready inputs is next, and the model cannot
// know just where a panic struck. So it goes every way that it may, and keeps the states
// that would have written the selector's log.

import (
	"fmt"
	"maps"
	"slices"

	"github.com/joinery/joinery/join"
)

const (
	panicLine = "panic"
	pauseLine = "pause" // a call has returned after a handler, and no other followed
)

// A feed is a source, but for its waiting values.
type feed struct {
	channel, queue []item
	closed         bool // by its writer
	values         bool // it was made by Values
	yields         bool // it was made by Signal, and has yet to see its channel close
	open, dry      bool // as far as the selector has seen
	lastAge        uint64
	feedTime
}

type model struct {
	*modelCases
	gone map[int]bool // shared with the selector
	// Mismatches has what some state would have written instead, by how much of the log was left.
	mismatches map[int]string
	log        []string // what the selector did, and the model has yet to

	feeds   []feed
	waiting []item // oldest first
	lastAge uint64
	age     map[int]uint64 // of the waiting values

	tally, previous tally // of the selector, and of the one that it took over from

	modelOrder
	listed     []item       // the values that can fill a slot, in the order that fairness goes by
	offered    map[int]bool // in this selector
	entered    map[int]bool // it competes under a Priority
	early      map[int]bool // it is in its group before its turn
	entrants   []item
	received   item
	crowded    item   // the last to settle, until the rules that count are content
	completing []item // likewise for their groups, though they may have left
	commits    []modelCommit

	results   map[int]item // of Merge, by the value that waited
	restarted map[int]int  // when a Merge last started the Gap of a value again
	tooLate   map[int]bool // under Merge, whether the ExpireAt of a value had passed before its turn could come
	leftHeld  []item       // no pattern has seen them, so their groups do not go with them on resuming
	modelCall
	modelBacklog

	tied []func(*model) // see anyOf

	outlets [modelOutlets]modelOutlet
	turns   []turn

	shut    bool // the condition of While is false
	dropped []int
	handled bool // the last thing done was a handler or a send
	wrong   bool // it has done what the selector did not
	modelTime
}

func (m *model) clone() *model {
	c := *m
	c.feeds = slices.Clone(m.feeds)
	c.offered, c.since, c.age = maps.Clone(m.offered), maps.Clone(m.since), maps.Clone(m.age)
	c.entered, c.early = maps.Clone(m.entered), maps.Clone(m.early)
	c.results, c.restarted, c.tooLate = maps.Clone(m.results), maps.Clone(m.restarted), maps.Clone(m.tooLate)
	c.modelOrder = m.modelOrder.clone()
	return &c
}

// with and without never write to a slice, so clones can share them.
func with[T any](vs []T, more ...T) []T { return slices.Concat(vs, more) }

func without[T comparable](vs []T, v T) []T { return only(vs, func(w T) bool { return w != v }) }

func only[T any](vs []T, keep func(T) bool) (kept []T) {
	for _, v := range vs {
		if keep(v) {
			kept = append(kept, v)
		}
	}
	return kept
}

// maxStates bounds the search of settle. Values that come from several sources and fire
// nothing may have come in any order, and in a rare program those orders are too many to try.
const maxStates = 4000

// settle returns the states in which the selector may have come to rest. It gives up once
// it has seen more than maxStates.
func (m *model) settle(seen map[string]bool) (rest []*model) {
	for !m.wrong && len(seen) <= maxStates {
		if m.handled && slices.Equal(m.log, []string{pauseLine}) {
			paused := m.clone()
			paused.log, paused.handled = nil, false
			rest = append(rest, paused)
		}
		m.handled = false
		if len(m.log) > 0 && m.log[0] == panicLine && len(m.running) == 0 {
			for _, after := range m.recoveries() {
				rest = append(rest, after.settle(seen)...)
			}
		}
		if slices.Equal(m.log, []string{strikeLine}) {
			struck := m.clone()
			struck.log, struck.stopping = nil, true
			rest = append(rest, struck)
		}
		if m.stopping || m.standing {
			m.runOn()
			if len(m.log) == 0 {
				rest = append(rest, m)
			}
			break
		}
		urgent := m.urgent()
		moves := m.tied
		m.tied = nil
		if !urgent {
			moves = m.moves()
		} else if len(moves) == 0 {
			continue
		}
		if len(moves) == 1 {
			moves[0](m)
			continue
		}
		if len(moves) == 0 && len(m.log) == 0 {
			return append(rest, m)
		}
		if len(moves) == 0 || !m.isNew(seen) {
			break
		}
		for _, move := range moves {
			next := m.clone()
			move(next)
			rest = append(rest, next.settle(seen)...)
		}
		break
	}
	return rest
}

// isNew adds the state to seen, and reports whether it was not there.
func (m *model) isNew(seen map[string]bool) bool {
	own := *m
	own.gone, own.mismatches, own.log = nil, nil, nil // all states share the first two, and have an end of the same log
	key := fmt.Sprint(own, len(m.log))
	known := seen[key]
	seen[key] = true
	return !known
}

// recoveries has the selector start again, perhaps by expiring the value that was to blame.
func (m *model) recoveries() []*model {
	after := m.clone()
	after.log, after.stopping = after.log[1:], false
	after.restart()
	after.beginWaits()
	all := []*model{after}
	for _, v := range only(after.waiting, after.overdue) {
		blamed := after.clone()
		blamed.expireOutOfTurn(v)
		all = append(all, blamed)
	}
	return all
}

func (m *model) restart() { m.resume(m.modelCases) }

// resume has a selector with some cases take over.
func (m *model) resume(cases *modelCases) {
	if t := m.current; !t.isZero() && !m.isHeld(t.item) && (t.promotion || !m.everOffered[t.id]) { // it has its turn again
		m.again = t
	}
	if m.modelCases != nil {
		m.stopTurns()
		m.leftHeld = with(only(m.leftHeld, func(v item) bool { return !m.offered[v.id] }), m.held...)
		m.stopTime()
	}
	m.modelCases, m.listed, m.commits, m.turns = cases, nil, nil, nil
	m.offered, m.entered, m.early = map[int]bool{}, map[int]bool{}, map[int]bool{}
	m.received, m.crowded, m.completing = item{}, item{}, nil
	m.modelBacklog = modelBacklog{awaitedAt: unstarted}
	m.tooLate = map[int]bool{}
	m.resumeTurns()
	m.entrants = only(m.waiting, func(v item) bool { return m.prioritized(v) && v != m.putOff })
	for _, v := range m.waiting {
		if m.everOffered[v.id] && !slices.Contains(m.leftHeld, v) && m.batched(v) && m.batchOf(v).timed() && m.hasBegun(v) {
			m.early[v.id] = true
		}
	}
	m.resumeTime()
	if m.catchUp {
		m.arrivals = only(m.waiting, func(v item) bool { return !m.everOffered[v.id] && v != m.putOff })
	}
}

// urgent does the first thing that comes before receiving, if there is one.
func (m *model) urgent() bool {
	m.runOn()
	m.beginWaits()
	return m.expireOnArrival() || m.takeTurn() || m.contend() || m.surplus() || m.deadline() || m.beginTurn() ||
		m.anyOf(m.commitMoves(false)) || m.relieve() || m.anyOf(m.sendMoves())
}

// anyOf is for urgent things among which the manual gives no order. It has settle try each
// as the next, and reports whether there are any.
func (m *model) anyOf(moves []func(*model)) bool {
	m.tied = moves
	return len(moves) > 0
}

// firstOfEachSource returns a move for each, since the manual gives the sources no order.
func firstOfEachSource(vs []item, do func(*model, item)) (moves []func(*model)) {
	var seen [allSources]bool
	for _, v := range vs {
		if !seen[v.source] {
			moves = append(moves, func(m *model) { do(m, v) })
		}
		seen[v.source] = true
	}
	return moves
}

// moves returns what may happen next.
func (m *model) moves() (moves []func(*model)) {
	receives, owes := false, false
	for i := range m.feeds {
		f, r := &m.feeds[i], &m.rules[i]
		listened := !r.while || !m.shut
		add := func(possible bool, move func(*model, *feed)) {
			if possible {
				moves = append(moves, func(m *model) { move(m, &m.feeds[i]) })
			}
		}
		queued := listened && len(f.queue) > 0 && (i != lastSource || !m.atLimit(i))
		fromChannel, fromQueue := listened && !m.atLimit(i) && len(f.channel) > 0, queued && !f.dry
		receives = receives || fromChannel || queued
		owes = owes || fromChannel && slices.Contains(m.owed, f.channel[0]) || queued && slices.Contains(m.owed, f.queue[0])
		seesClose := listened && !m.atLimit(i) && f.open && f.closed && len(f.channel) == 0
		// The value of a Signal's close is owed even while it is behind others.
		owes = owes || (seesClose || fromChannel || fromQueue) && slices.Contains(m.owed, signalValue(i, 0)) &&
			(f.yields && !m.atLimit(i) || slices.Contains(f.queue, signalValue(i, 0)))
		add(fromChannel, func(m *model, f *feed) { m.receive(&f.channel) })
		add(fromQueue, func(m *model, f *feed) { m.receive(&f.queue) })
		add(f.dry && len(f.queue) > 0, func(m *model, _ *feed) { m.revive(i) })
		add(seesClose, func(_ *model, f *feed) { f.seeClose(i) })
		add(!f.dry && f.ended(), func(m *model, _ *feed) { m.runDry(i) })
		add(m.mayFallSilent(i), func(m *model, _ *feed) { m.fallSilent(i) })

		if f.dry && f.ended() && !f.values {
			moves = append(moves, m.lastGroupMoves(i)...)
		}
		add(m.mayClose(i) && len(m.settled(m.sentFrom(i))) == 0, func(m *model, _ *feed) { m.runClosed(i) })
	}
	if m.passing && !owes {
		moves = append(moves, func(m *model) { m.passing, m.owed, m.heldAfterPass = false, nil, m.held })
	} else if len(m.commits) > 0 && !receives {
		moves = append(moves, m.commitMoves(true)...)
	}
	if len(moves) > 0 || m.ending() == nil {
		return moves
	}
	if last := m.lastGroupMoves(lastSource); len(last) > 0 { // those of Values
		return last
	}
	for i := range m.feeds {
		if m.mayClose(i) { // it has waited in vain for a value that Priority holds back
			return []func(*model){func(m *model) { m.runClosed(i) }}
		}
	}
	return nil
}

func (m *model) mayClose(source int) bool {
	f := &m.feeds[source]
	idle := len(m.grouped(source))+len(m.sendable(source)) == 0 && !m.hasWorkFrom(source)
	return f.dry && f.ended() && idle && m.tally.closedRan[source] < m.rules[source].closers()
}

func (m *model) runClosed(source int) {
	m.tally.closedRan[source]++
	m.handled = true
	m.write(fmt.Sprint("closed ", source))
}

func (f *feed) unreceived() []item { return slices.Concat(f.channel, f.queue) }

// seeClose queues the value of a Signal. The manual does not say whether that value comes
// before or after those of Put, so it takes its turn as one of them.
func (f *feed) seeClose(source int) {
	f.queue = with(f.queue, f.promised(source)...)
	f.open, f.yields = false, false
}

// promised returns the value of a Signal whose channel has closed unseen.
func (f *feed) promised(source int) []item {
	if f.yields && f.closed {
		return []item{signalValue(source, 0)}
	}
	return nil
}

func (f *feed) ended() bool { return !f.open && len(f.queue) == 0 }

func (m *model) atLimit(source int) bool {
	reached := func(limit int) bool { return limit > 0 && len(m.waitingIn(source)) >= limit }
	return (m.feeds[source].open || source == lastSource) && (reached(m.rules[source].limit) || reached(m.rules[source].secondLimit))
}

func (m *model) receive(from *[]item) {
	v := (*from)[0]
	*from = (*from)[1:]
	m.hear(v.source)
	m.arrive(v)
	m.place(modelTurn{item: v}, modelTurn{})
	m.received, m.current, m.isUrgent, m.counted = v, modelTurn{item: v}, false, false
}

// wait is PutNow between calls.
func (m *model) wait(v item) {
	m.arrive(v)
	m.place(modelTurn{item: v}, modelTurn{})
	m.line = with(m.line, modelTurn{item: v})
	m.addEntrant(v)
}

func (m *model) addEntrant(v item) {
	if m.prioritized(v) {
		m.entrants = with(m.entrants, v)
	}
}

// arrive gives v the next sequence number.
func (m *model) arrive(v item) {
	m.lastAge++
	m.age[v.id], m.feeds[v.source].lastAge = m.lastAge, m.lastAge
	m.report(join.Arrived, v)
	if m.catchUp {
		m.arrivals = with(m.arrivals, v)
	}
}

func (m *model) write(line string) {
	if !m.wrong && (len(m.log) == 0 || m.log[0] != line) {
		m.wrong = true
		m.mismatches[len(m.log)] = line
	}
	if !m.wrong {
		m.log = m.log[1:]
	}
}

func (m *model) hand(kind join.EventKind, vs ...item) {
	m.report(kind, vs...)
	m.write(fmt.Sprint(kind, labels(m.allMerged(vs))))
	m.handle(vs)
}

// handle removes values, and does what the selector's handlers do.
func (m *model) handle(vs []item) {
	m.remove(vs...)
	if v, ok := vs[0].offspring(m.now); ok {
		m.arrive(v)
		m.putByHandler(v)
		m.addEntrant(v)
	}
	m.shut, m.handled = m.shut != vs[0].switches(), true
}

// drain removes values that wait or are queued. Only the first have arrived, and are reported.
func (m *model) drain(vs []item) {
	for _, v := range vs {
		if f := &m.feeds[v.source]; slices.Contains(f.queue, v) {
			f.queue = without(f.queue, v)
		} else {
			m.report(join.Drained, v)
			m.remove(v)
		}
	}
}

func (m *model) remove(vs ...item) {
	for _, v := range vs {
		wasFirst := m.entered[v.id] && m.isFirst(v)
		m.waiting, m.listed = without(m.waiting, v), without(m.listed, v)
		m.forgetTurns(v)
		for _, w := range only(m.waiting, func(w item) bool { return wasFirst && slices.Contains(m.rivals(v), w) && m.isFirst(w) }) {
			m.release(w)
		}
		m.forgetBacklog(v)
		m.leftHeld = without(m.leftHeld, v)
		m.forgetEmptyGroups()
		delete(m.results, v.id)
		delete(m.restarted, v.id)
		delete(m.tooLate, v.id)
		delete(m.entered, v.id)
		delete(m.early, v.id)
		delete(m.offered, v.id)
		delete(m.since, v.id)
		delete(m.age, v.id)
	}
}
