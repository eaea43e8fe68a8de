package join

import (
	"cmp"
	"slices"

	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/mux"
	"github.com/joinery/joinery/internal/store"
)

// Listen implements engine.Host. The inlet that delivered longest ago has the first
// turn, so that a loop of short selectors starves none.
func (l *loop) Listen() {
	e := &l.engine
	for _, st := range e.Stores {
		st.Unlisten()
	}
	l.set.Reset()
	if e.HasRules() {
		l.set.OnWake = func(m *mux.Member) { m.Tag.(*engine.Input).Revive() }
	}

	turns := make([]ranked, 0, 8) // the number of each is twice that of its input, plus its inlet
	for i, st := range e.Stores {
		if e.HasRules() || !st.QueueSeemsEnded() { // a rule must be told of an end in its turn
			turns = append(turns, ranked{st.Last[store.ViaQueue], 2*i + int(store.ViaQueue)})
		}
		if st.Open {
			turns = append(turns, ranked{st.Last[store.ViaChannel], 2*i + int(store.ViaChannel)})
		}
	}
	sortRanked(turns)
	for _, t := range turns {
		in := &e.Inputs[t.number>>1]
		in.Listen(&l.set, store.Inlet(t.number&1), in)
	}
	if !e.HasRules() {
		l.standIn.JoinQueue(&l.set, (*standIn)(l))
	}
}

// A standIn has the last turn, in place of the queues that had ended. They can still be put to,
// but a short call that is done before that turn need not pay for listening to them.
type standIn loop

// Poll implements mux.Poller.
func (l *standIn) Poll() bool {
	l.standIn.Remove()
	for i := range l.engine.Inputs {
		if in := &l.engine.Inputs[i]; !in.ListensToQueue() {
			in.Listen(&l.set, store.ViaQueue, in)
		}
	}
	return false
}

// inletOf returns the input and the inlet that Listen has made a member of.
func inletOf(m *mux.Member) (*engine.Input, store.Inlet) { return m.Tag.(*engine.Input), m.ID }

// ranked is the number of something, and its place in some order.
type ranked struct {
	rank   uint64
	number int
}

// sortRanked is a stable sort by rank.
func sortRanked(rs []ranked) {
	if len(rs) > 16 {
		slices.SortStableFunc(rs, func(a, b ranked) int { return cmp.Compare(a.rank, b.rank) })
		return
	}
	// For so few, the library's sort takes longer to begin than this takes to finish.
	for i := 1; i < len(rs); i++ {
		for j := i; j > 0 && rs[j].rank < rs[j-1].rank; j-- {
			rs[j], rs[j-1] = rs[j-1], rs[j]
		}
	}
}
