package join

import (
	"sync/atomic"

	"github.com/joinery/joinery/chanset"
	"github.com/joinery/joinery/matchers"
)

// input is a source within one selector.
type input struct {
	*store
	sel *Selector

	// Fixed by New.
	name     string
	views    []*slotView
	rules    []*boundRule
	columns  []column
	stride   int
	bound    int  // how many values may wait
	limit    bool // bound is a Limit, not the default
	dynamic  bool // some view uses As
	stamps   bool
	discards bool

	onClosed []func() error // the Closed rules that have yet to run
	member   [2]*chanset.Member
	paused   bool
	skew     int64 // what turns the selector's wall time into that of history.since

	// The index, which reindex starts afresh.
	sole      *class // the class of every value, if there is only one
	lastKind  *kind
	kinds     map[uintptr]*kind // nil until there are two
	classes   []*class          // guarded by sel.mu against Stats
	keys      []uint32          // stride numbers for each cell
	heapAt    []int32           // by cell: its place among its deadlines
	lastStamp uint64            // the last seq with a stamp among the values taken over

	removed   [removals]atomic.Int64
	inherited atomic.Int64 // how far the values accounted for exceed those received
	reported  int64        // the highest count of those received; guarded by sel.mu
}

// column says where in a row of input.keys the number of a key is.
type column struct {
	key     *key
	keyType int
	at      int
}

func (in *input) column(k *key) *column {
	for i := range in.columns {
		if in.columns[i].key == k {
			return &in.columns[i]
		}
	}
	return nil
}

func (in *input) classOf(c int32) *class { return in.classes[in.cells[c].class] }

func (in *input) handle(c int32) handle { return handleOf(in.cells[c].order, c) }

func (in *input) label() string {
	if in.name != "" {
		return in.name
	}
	return in.elem.String()
}

// A ref points at a value that may since have gone.
type ref struct {
	in *input
	h  handle
}

func (r ref) present() bool { return r.in.handle(cellOf(r.h)) == r.h }

// admit enters a stored value in all of the index but the matcher and the crowds.
func (in *input) admit(c int32, cls *class) {
	s := in.sel
	s.order++
	in.cells[c].order, in.cells[c].class = s.order, cls.number
	s.waiting++
	s.count(&cls.tally, 1)
	if len(cls.keys) > 0 {
		if len(in.keys) < len(in.cells)*in.stride {
			in.keys = resized(in.keys, len(in.cells)*in.stride)
		}
		row := in.keys[int(c)*in.stride:]
		for i := range cls.keys {
			row[cls.keys[i].at] = cls.keys[i].intern(c)
		}
	}
	if cls.expiry != nil {
		cls.expiry.add(c, cls)
	}
}

// settle notes that a value found no match, and is now in the matcher.
func (in *input) settle(h handle, cls *class) {
	s := in.sel
	s.offered = h
	if s.order%maxLag == 0 {
		s.show()
	}
	for _, cr := range cls.crowds {
		if cr.add(h) {
			s.crowded, s.chores = ref{in, h}, true
		}
	}
	if in.live >= in.bound {
		in.atBound()
	}
}

func (in *input) atBound() {
	s := in.sel
	if !in.limit {
		s.full, s.chores = true, true
	} else if !in.paused && in.open {
		in.paused = true
		in.member[viaChannel].Pause()
	}
}

// remove takes a value out of the index and the store.
func (in *input) remove(c int32) {
	s := in.sel
	cls, h := in.classOf(c), in.handle(c)
	if h <= s.offered {
		if cls.typ >= 0 {
			s.matcher.Remove(matchers.Value{Handle: h, Type: cls.typ, Views: cls.views})
		}
		for _, cr := range cls.crowds {
			cr.remove(h)
		}
	}
	for i := range cls.keys {
		k := &cls.keys[i]
		k.table.release(in.keys[int(c)*in.stride+k.at])
	}
	if cls.expiry != nil {
		cls.expiry.remove(c)
	}
	s.count(&cls.tally, -1)
	in.free(c)
	if s.waiting--; s.oversized() {
		s.chores = true
	}
	if in.paused && in.live < in.bound {
		in.paused = false
		in.member[viaChannel].Resume()
	}
}

// dismiss removes a value for a rule.
func (in *input) dismiss(c int32, why removal) {
	in.announce(c, why)
	in.remove(c)
	in.sel.show()
	in.removed[why].Add(1)
}

// discard drops a value if a Discard rule says so, and reports whether it did.
func (in *input) discard(c int32) bool {
	for _, r := range in.classOf(c).discards {
		if r.gone(c) {
			in.dismiss(c, discarded)
			return true
		}
	}
	return false
}

// mayHaveEnded is called when the channel closes or the closed queue runs dry.
func (in *input) mayHaveEnded() {
	if s := in.sel; in.stamps || len(in.onClosed) > 0 {
		s.ending, s.chores = in, true
	}
}
