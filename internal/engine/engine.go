// Package engine decides what a selector does next. It is a state machine: told of
// an arrival, or asked to step, it answers with the handler to run. It never blocks
// and has no channel, timer or clock of its own.
//
// A value goes through up to three states, each of which adds it to more of the index:
//
//   - Admitted: it has a class, and counts for deadlines and Priority.
//   - Settled: it was offered and stayed, and counts for Evict, Batch and Gather.
//   - Listed: it can fill a slot or be sent. That is every settled value that
//     Priority does not hold back.
//
// Invariants:
//
//   - The listed values hold no match among themselves.
//   - Nothing is received while a stored value is yet to be offered or a rule is
//     due. So the values of a class settle in order of age, and none is read ahead.
//   - A value leaves its store after its handler's arguments are read and before
//     the handler runs, so the handler may use the sources, or panic.
//   - After any other panic the stores are whole, and the index is thrown away.
package engine

import (
	"sync/atomic"
	"time"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/matchers"
)

// A Cell is the place of a value in its store.
type Cell = index.Cell

// A Handle is a value's cell, below its rank in order of offering if that matters.
type Handle = matchers.Handle

// A Handler is the user's side of a pattern or rule.
type Handler interface {
	// Run reads its arguments from e.Match and e.Gathered, calls e.Consume, and
	// then calls the user's function.
	Run(e *Engine) error
}

// A Host is the loop that drives an engine.
type Host interface {
	store.Holder
	// Now returns the wall time in nanoseconds from some fixed moment. It is never 0.
	Now() int64
	// At returns what Now will be at t, given what it is.
	At(t time.Time, now int64) int64
	// Interrupted reports that a search should be given up. Any goroutine may call it.
	Interrupted() bool
	// Listen starts to receive afresh, with the ID 2*input+way for each member.
	Listen()
}

// An Engine is one selector's cases and its index.
type Engine struct {
	// Match has the values for the handler that was returned last, in slot order,
	// and Gathered has those of each Gather term.
	Match    []Handle
	Gathered [][]Cell

	Inputs []Input
	host   Host
	Settings
	patterns []pattern
	rules    []installed
	figures  *figures // nil if nobody can ask for them
	seq      uint64   // the last one given out

	lastClock *reading // that of the last index

	one         [1]Handle
	interrupted atomic.Bool // a search has been told to stop
	state
}

// state is all that Start begins afresh.
type state struct {
	todo     stages
	ranked   bool // ages are compared, so values have ranks
	nowKnown bool
	rank     int32 // the last one given out
	now      int64
	nextWall int64 // no wall deadline is earlier; it may be too early

	waiting int
	room    int // roughly how many values the index has grown to hold

	firing *pattern // whose match Consume removes; nil if that is in leaving
	taken  *Input   // its staged value is all of that match
	asked  ref      // the value that user code is being asked about
	retry  ref      // to be offered again
	event  *eventTime
	*agenda
}

// agenda is the state that a selector of plain patterns has no use for.
type agenda struct {
	leaving  removal
	broken   bool // a panic has left the index half changed
	matching *matching
	sorted   [2][]Handle // room to compare two matches
	wall     clock

	replay   replay
	fresh    fresh
	promoted fifo[ref]
	crowded  ref // an arrival that may be one too many
	ending   fifo[*Input]
	held     int // how many inputs are held by Limit or While
	full     *Input
	limited  fifo[*Input]
	gates    gates
	batches  batches
	sends    sends
	pass     pass
}

// more returns the agenda. An engine that has rules always has one.
func (e *Engine) more() *agenda {
	if e.agenda == nil {
		e.agenda = new(agenda)
	}
	return e.agenda
}

// An Input is a source within one engine.
type Input struct {
	*store.Store
	Claim store.Claim
	Name  string

	e       *Engine
	slots   *slot // the first; the others follow through next
	dynamic bool  // values of different dynamic types fare differently
	figures *inputFigures
	inputState
}

type inputState struct {
	direct *pattern // takes every value at once, and nothing else need know
	sole   *class   // the class of every value, if there is only one
	bound  int      // how many values may wait
	dry    bool     // it was seen to have ended, and nothing was put since
	*catalog
	*ruled // nil if it has no rules
}

// ruled is the state of the rules on one input.
type ruled struct {
	covers []covering

	limit      limit
	gate       *gate
	stamps     *stamps
	expiring   expiring
	grouped    grouped
	priorities []*priority
	closers    []*installed
	discards   bool
	otherwise  bool
	eager      bool // its values count from when they wait, even before they are offered
	ending     bool // it is in agenda.ending
	sendable   int  // how many values wait for a SendTo
	wallWaits  int  // how many wall deadlines its values have
}

// Label returns the name of the source, or else its element type.
func (in *Input) Label() string {
	if in.Name != "" {
		return in.Name
	}
	return in.Elem.String()
}

// A ref points at a value that may since have gone.
type ref struct {
	in   *Input
	cell Cell
	seq  uint64
}

func (in *Input) ref(c Cell) ref { return ref{in, c, in.Seq[c]} }

func (r ref) present() bool { return r.in != nil && r.in.Seq[r.cell] == r.seq }

// A fifo is a first-in, first-out list. The zero value is empty.
type fifo[T any] struct {
	items []T
	head  int
}

func (q *fifo[T]) len() int { return len(q.items) - q.head }

func (q *fifo[T]) first() T { return q.items[q.head] }

func (q *fifo[T]) push(v T) {
	if len(q.items) == cap(q.items) && q.head > len(q.items)/2 {
		q.items, q.head = q.items[:copy(q.items, q.items[q.head:])], 0
	}
	q.items = append(q.items, v)
}

func (q *fifo[T]) pop() T {
	v := q.items[q.head]
	if q.head++; q.head == len(q.items) {
		q.items, q.head = q.items[:0], 0
	}
	return v
}
