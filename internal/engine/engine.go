package engine

import (
	"cmp"
	"time"

	"github.com/joinery/joinery/internal/backlog"
	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/match"
	"github.com/joinery/joinery/internal/scope"
	"github.com/joinery/joinery/internal/stats"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/task"
	"github.com/joinery/joinery/internal/watch"
	"github.com/joinery/joinery/matchers"
)

// A Cell is the place of a value in its store.
type Cell = index.Cell

// A Handle names a value in a match. Converting it to a Cell gives the value's cell.
type Handle = match.Handle

// A Handler is the user's side of a pattern or rule.
type Handler interface {
	// Run reads its arguments from e.Match() and e.Gathered, calls e.Consume if it has
	// any, and then calls the user's function.
	Run(e *Engine) error
}

// A Host is the loop that drives an engine.
type Host interface {
	clock.Host
	match.Host
	// Listen starts to receive afresh.
	Listen()
}

// Settings are the cases that are neither patterns nor rules on a source.
type Settings struct {
	Factory   matchers.Factory // nil for the default
	Watcher   watch.Watcher    // nil for none
	ClockFrom *time.Time
	// Attach has the rules that are on the whole selector. Each is like [Rule.Attach],
	// and is only called if some source has a rule too.
	Attach []func(*Engine)
}

// An Engine is one selector's cases and its index.
type Engine struct {
	// Recycle keeps these arrays.
	Inputs   []Input
	Stores   []*store.Store // those of Inputs
	patterns []pattern
	bindings []match.Binding // those of all the patterns
	numbers  store.Numbering

	parts
}

// parts is the rest of an Engine.
type parts struct {
	// Gathered has the values of each Gather term of the handler that was returned last.
	Gathered [][]Handle

	Settings
	host   Host
	rules  []placedRule
	finder match.Finder
	stats  *stats.Board // nil if nobody can ask
	told   *watch.Event // used again for each event; nil without a Watcher
	driven bool         // a Driver has it

	lastClock *clock.Reading // the event clock, which can be read while there is no index
	lasting   scope.Scope
	state
}

// state is the engine's part of the index. Start begins it afresh.
type state struct {
	todo      task.Set
	wall      clock.Wall
	watermark *clock.Watermark // nil if no input has stamps
	excess    index.Excess

	leaving *removal // what Consume will remove
	blamed  Value    // the one to blame if user code panics now; none if its cell is 0
	retry   Ref      // the value to offer before any other
	inTurn  Ref      // the value of the backlog that is being offered, until it has stayed or left
	overrun *Input   // one that has reached the default bound

	urgent     bool // the value that is being offered follows from a handler
	wasPutOff  bool // and it is to be offered again
	byDeadline bool // the last handler is that of a deadline
	early      bool // a value is being offered while an event-time deadline is due
	blocked    bool // such a value has met one whose time is up, and waits for the next deadline

	// A selector of plain patterns needs none of these, and a short one must not pay for them.
	backlog *backlog.Backlog
	*hooks
	Blocker hook.Blocker[Handler] // nil unless a rule has set it
}

// An Input is a source within one engine.
type Input struct {
	*store.Store

	e       *Engine
	name    string
	source  match.Source
	stats   *stats.Source // nil if nobody can ask
	spare   *catalog      // one that Recycle has left, or nil
	dynamic bool          // values of different dynamic types fare differently
	inputState
}

// inputState is an input's part of the index.
type inputState struct {
	plain        bool // see IsPlain
	announced    bool // the event clock or the Watcher is told of each arrival
	full         bool // it is paused because too many values wait
	trackedTwice bool // a class that has hooks is in more of the index than one tracker

	bound int // how many values may wait
	// The values up to takenOver were there at Start. Some of those up to stored are of PutNow. Both
	// sorts may reach their phases out of order, and so have marks. Any other is an arrival.
	takenOver, stored uint64
	phases            hook.Phases

	sole        *class   // the class of every value, if there is only one
	direct      Handler  // that of the sole class
	latest      *class   // else that of the last arrival, or nil
	catalog     *catalog // nil until a value is classified
	pool        *index.Pool
	*inputHooks         // may be nil; see hook.Input
	eligible    *[]bool // by cell, only for values that a rule may hold; nil until there is one
}

// Engine returns the engine that the input is in.
func (in *Input) Engine() *Engine { return in.e }

// Number returns its place in Engine.Inputs.
func (in *Input) Number() int { return in.source.Number }

// Label returns the name of the source, or else its element type.
func (in *Input) Label() string { return cmp.Or(in.name, in.Elem.String()) }

// Pool returns what lends the arrays by cell for the input's index.
func (in *Input) Pool() *index.Pool {
	if in.pool == nil {
		in.pool = &in.Note().Columns
		in.pool.Reclaim()
	}
	return in.pool
}

// Column returns a column for the values of a view.
func (in *Input) Column(v *store.View) *index.Column { return in.Pool().Column(v.Concrete()) }

// A Value is one that waits, or is staged.
type Value struct {
	In   *Input
	Cell Cell
}

// A Ref points at a value that may since have left, and whose cell may have a new one.
// The zero Ref points at none.
type Ref struct {
	Value
	seq uint64
}

// Ref returns a reference to a waiting value.
func (in *Input) Ref(c Cell) Ref { return Ref{Value{in, c}, in.Seq[c]} }

// Present reports whether the value is still there.
func (r Ref) Present() bool { return r.In != nil && r.In.Seq[r.Cell] == r.seq }
