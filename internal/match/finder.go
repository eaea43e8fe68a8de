// Package match finds the fairest match among the values of one selector. It knows of
// patterns, keys and guards, and nothing of rules, clocks or handlers.
//
// Its caller sorts the values of each [Source] into classes, whose values suit the same
// slots. For each new value it calls [Class.Offer]. A value for which that finds no match
// is eligible, until [Class.Remove].
//
// Invariant: the eligible values make no match among themselves. So every new match has
// the new value in it, and a search need try nothing else.
//
// Most patterns have a table, in which one hash look-up finds the match. The others go
// to a matchers.Matcher.
package match

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/matchers"
)

// A Cell is the place of a value in its store.
type Cell = index.Cell

// A Handle names a value in a match. Its low 32 bits are the cell. The high bits are its
// rank, which counts searches, so that comparing handles compares ages for fairness. They
// are 0 where no two matches can compete.
type Handle = matchers.Handle

// A Host can stop a long search.
type Host interface {
	// Interrupted reports that a search should be given up. Any goroutine may call it.
	Interrupted() bool
}

// A Finder has the patterns of one selector. Add them, and then call Start.
type Finder struct {
	first, last *Plan       // in the order written, linked through Plan.next
	interrupted atomic.Bool // the host has told this search to stop
	finderState
}

// finderState is the part of a Finder that Drop forgets.
type finderState struct {
	// Ranked is set if matches can compete, or a search can be long. Only then do values
	// have ranks, and need the caller ask Interrupted and RanksRunOut after a search.
	Ranked bool
	rank   int32 // the last one given out

	host    Host
	factory matchers.Factory
	matcher *matcher     // nil until a class needs it
	sorted  *[2][]Handle // scratch arrays to compare two matches in
}

// Start chooses how each pattern is searched. If factory is not nil, it makes the
// matcher for all of them.
func (f *Finder) Start(host Host, factory matchers.Factory) {
	f.host = host
	f.factory = factory
	joins := 0
	var shared map[store.ViewID]int
	if f.last != nil && f.last.Number >= widest {
		shared = f.countJoins()
	}
	for p := f.first; p != nil; p = p.next {
		if p.Size == 1 {
			continue
		}
		if p.guard == nil {
			p.guard = p.Guard
		}
		if factory == nil {
			p.table = newTable(f, p)
		}
		if shared != nil && p.prefersMatcher(shared) {
			p.table = nil
		}
		joins++
		if joins > 1 || p.table == nil || p.guard != nil || p.table.mixed() {
			f.Ranked = true
		}
	}
}

// countJoins returns how many slots of joins each view has.
func (f *Finder) countJoins() map[store.ViewID]int {
	joins := map[store.ViewID]int{}
	for p := f.first; p != nil; p = p.next {
		for i := 0; p.Size > 1 && i < len(p.Slots); i++ {
			joins[p.Slots[i].View.ID()]++
		}
	}
	return joins
}

// prefersMatcher reports whether the plan shares a view with many others. Each value of that
// would be in all their tables, where a matcher has it once. But only a table can skip the values
// that a loose slot, a second key or a restriction has no use for.
func (p *Plan) prefersMatcher(joins map[store.ViewID]int) bool {
	t := p.table
	if t == nil || t.mixed() || len(t.types) > 1 || p.restricted {
		return false
	}
	most := widest
	if len(t.types) == 0 {
		most *= 2 // a table with no key to look up costs half as much
	}
	return slices.ContainsFunc(p.Slots, func(s Slot) bool { return joins[s.View.ID()] > most })
}

// Drop forgets all values and classes, and what Start and Restrict did.
func (f *Finder) Drop() {
	f.finderState = finderState{}
	for p := f.first; p != nil; p = p.next {
		p.planState = planState{}
	}
}

// lastRank leaves ranks for the searches that come before the caller starts again.
const lastRank = math.MaxInt32 - 1<<24

// RanksRunOut reports that the caller must soon Drop and Start, which counts from 0 again.
func (f *Finder) RanksRunOut() bool { return f.rank >= lastRank }

// Interrupted reports, once, that the last search was cut short. Its result may then not
// be the fairest, and must not be used.
func (f *Finder) Interrupted() bool {
	if !f.interrupted.Load() {
		return false
	}
	f.interrupted.Store(false)
	return true
}

// shouldStop is asked by long searches, on any goroutine.
func (f *Finder) shouldStop() bool {
	if !f.host.Interrupted() {
		return false
	}
	f.interrupted.Store(true)
	return true
}

// compare returns a negative number if match a has older values than b, and 0 if they
// have the same.
func (f *Finder) compare(a, b []Handle) int {
	if f.sorted == nil {
		f.sorted = new([2][]Handle)
	}
	for i, match := range [...][]Handle{a, b} {
		f.sorted[i] = append(f.sorted[i][:0], match...)
		slices.Sort(f.sorted[i])
	}
	return slices.Compare(f.sorted[0], f.sorted[1])
}
