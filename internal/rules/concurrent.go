package rules

import (
	"errors"
	"reflect"
	"slices"

	"github.com/joinery/joinery/internal/crew"
	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/groups"
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/lineup"
	"github.com/joinery/joinery/internal/match"
	"github.com/joinery/joinery/internal/scope"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/task"
)

// MostHeld is how many values of a source may be held before it is paused, unless it has a Limit.
const MostHeld = 1024

// ErrHandlerFailed ends a call in which a job of the crew has failed. The crew knows how.
var ErrHandlerFailed = errors.New("a concurrent handler has failed")

// A Detacher is a handler whose user's function can run on another goroutine.
type Detacher interface {
	engine.Handler
	NewCall() Call
}

// A Call is the Run of such a handler in two steps. It can be used again when both are done.
type Call interface {
	// Take reads the arguments, and consumes their values.
	Take(e *engine.Engine)
	// Make calls the function, and forgets the arguments.
	Make() error
}

// Concurrent is Case.Concurrent or Case.ConcurrentByKey, and is also the handler of that case.
//
// Unlike other rules it belongs to one selector, since handlers go on running while the index is
// built again. A pattern is never offered a value unless its handler could start, so no match waits.
// Instead the value is withheld, and waits in a line of package lineup. A group waits there itself.
type Concurrent struct {
	On         // the view of the first slot, or of the group
	dispatcher *Dispatcher
	handler    Detacher
	pattern    int32 // its number, or NoPattern
	number     int32 // among the concurrent cases
	keyType    reflect.Type
	gate       *lineup.Gate
	spare      []*job

	key      *lineup.Key // that of the first value of a match or group, or nil
	consumes []int       // the inputs from which each of those has a value
}

// NoPattern is the number of the pattern of a group rule.
const NoPattern = -1

// A Dispatcher has the concurrent cases of one selector. Its loop opens the crew for each Run.
type Dispatcher struct {
	Crew crew.Crew[*job]
	// Await blocks until the crew rings or the call is to end.
	Await func()

	cases     []*Concurrent
	started   int    // how many handlers have places, which they keep until release
	returned  []*job // those of them that have returned
	consuming []int  // by input: how many of them have consumed a value

	// The rest is part of the index.
	e      *engine.Engine
	lineup lineup.Lineup
	inputs []*heldInput // by number; nil for one that no concurrent case has
	held   int          // in all of them
}

// A job is a handler that has been started.
type job struct {
	Call
	of       *Concurrent
	key      index.Row
	consumed []int
}

// Team implements crew.Job.
func (j *job) Team() int32 { return j.of.number }

// heldInput counts the held values of one input.
type heldInput struct {
	*engine.Input
	lines *lineup.Source
	held  int
	pause *store.Pause // nil if nothing is held, or a Limit replaces it
}

// A line is that of a class or of a group rule, with what becomes of a value whose turn has come.
type line struct {
	*lineup.Line
	dispatcher *Dispatcher
	in         *engine.Input
	resume     func(Cell) engine.Handler
}

// Add returns the rule for a case. The key type is nil for Case.Concurrent.
func (d *Dispatcher) Add(first *store.View, pattern int32, h Detacher, n int, keyType reflect.Type) *Concurrent {
	c := &Concurrent{On: On{first}, dispatcher: d, handler: h, pattern: pattern, number: int32(len(d.cases)), keyType: keyType}
	c.gate = lineup.NewGate(n, first.Key(keyType))
	d.cases = append(d.cases, c)
	return c
}

// Running yields, on any goroutine, the number of each concurrent pattern and how many of its handlers run.
func (d *Dispatcher) Running(yield func(pattern, running int) bool) {
	for _, c := range d.cases {
		if c.pattern != NoPattern && !yield(int(c.pattern), d.Crew.Running(c.number)) {
			return
		}
	}
}

// Unrepeatable implements engine.Rule.
func (c *Concurrent) Unrepeatable(*engine.Engine, *store.Store) string {
	name := "Concurrent"
	if c.keyType != nil {
		name = "ConcurrentByKey"
	}
	return name + ": what is held depends on how long handlers take, so a replay would match otherwise; use more partitions"
}

// Attach implements engine.Rule.
func (c *Concurrent) Attach(in *engine.Input) {
	d, e := c.dispatcher, in.Engine()
	if c.number == 0 {
		d.attach(e)
	}
	c.key = c.gate.Key(c.View.Store, c.View.Key(c.keyType))
	c.consumes = nil
	if c.pattern == NoPattern {
		c.consumes = []int{d.input(in).Number()}
		return
	}
	p := e.Plan(c.pattern)
	for i := range p.Bindings {
		b := &p.Bindings[i]
		c.cover(d.input(&e.Inputs[b.Source.Number]), b)
		if !b.Keep {
			c.consumes = append(c.consumes, b.Source.Number)
		}
	}
	for _, g := range p.Gathers {
		d.input(&e.Inputs[slices.Index(e.Stores, g.View.Store)])
	}
}

// cover has the values that a slot accepts need the gate.
func (c *Concurrent) cover(in *heldInput, slot *match.Binding) {
	in.Cover(engine.Cover{View: slot.View, Slot: slot, Traits: hook.Withholds, Attach: func(h *engine.Hooks) {
		l := scope.Shared(h.Scope(), func(l *line) {
			c.dispatcher.initLine(l, in, in.OfferWithheld)
			h.ScreenLast(l.withhold)
			h.Track(hook.Withheld, l.Line)
		})
		l.Need(c.gate, slot.View.Key(c.keyType))
	}})
}

// withhold stops a value for which a handler might have to start, and cannot.
func (l *line) withhold(c Cell) (h engine.Handler, stopped bool) {
	switch {
	case l.in.IsWithheld(c): // it has its place in the line: its turn goes on, or it has been promoted twice
		return nil, !l.in.IsLate(c) || l.Blocks(c)
	case !l.Blocks(c):
		return nil, false
	case l.dispatcher.keepsOrder():
		l.in.OfferAgain(c)
		return l.dispatcher, true
	}
	l.in.Withhold(c)
	return nil, true
}

// NewQueue implements groups.Limited.
func (c *Concurrent) NewQueue(in *engine.Input, resume func(Cell) engine.Handler) groups.Queue {
	l := new(line)
	c.dispatcher.initLine(l, c.dispatcher.input(in), resume)
	l.Need(c.gate, c.View.Key(c.keyType))
	return l
}

// MustWait implements groups.Queue.
func (l *line) MustWait(c Cell) (instead engine.Handler, waits bool) {
	if l.dispatcher.keepsOrder() && l.Blocks(c) {
		return l.dispatcher, true
	}
	l.dispatcher.e.Ask(task.Release)
	return nil, l.Blocks(c) || l.IsOpen() // those that have waited go first
}

// Run implements engine.Handler.
func (c *Concurrent) Run(e *engine.Engine) error {
	if !c.dispatcher.Crew.IsOpen() {
		return c.handler.Run(e)
	}
	c.start(e)
	return nil
}

func (c *Concurrent) start(e *engine.Engine) {
	d := c.dispatcher
	j := c.newJob()
	j.consumed = c.consumed(e)
	if c.key != nil {
		j.key = c.key.Row(Cell(e.Match()[0]))
	}
	j.Take(e)
	c.gate.Enter(j.key)
	d.started++
	for _, input := range j.consumed {
		d.consuming[input]++
	}
	e.Expect(1)
	e.Ask(task.Collect)
	d.Crew.Start(j)
	// Held values go before new input, so working off a long backlog in this way would keep the other cases waiting.
	if c.gate.IsFull() && d.held <= MostHeld {
		d.Crew.GiveWay()
	}
}

func (c *Concurrent) newJob() *job {
	last := len(c.spare) - 1
	if last < 0 {
		return &job{Call: c.handler.NewCall(), of: c}
	}
	j := c.spare[last]
	c.spare = c.spare[:last]
	return j
}

// consumed returns the inputs from which the handler that is about to start takes a value.
func (c *Concurrent) consumed(e *engine.Engine) []int {
	inputs := c.consumes
	if c.pattern == NoPattern {
		return inputs
	}
	for _, g := range e.Plan(c.pattern).Gathering() {
		if !g.Keep && len(g.Found) > 0 {
			inputs = append(slices.Clip(inputs), g.Source().Number)
		}
	}
	return inputs
}

// attach begins a new index, in which nothing is held yet.
func (d *Dispatcher) attach(e *engine.Engine) {
	d.e, d.lineup, d.inputs = e, lineup.Lineup{}, make([]*heldInput, len(e.Inputs))
	d.held = 0
	if d.consuming == nil {
		d.consuming = make([]int, len(e.Inputs))
	}
	for _, c := range d.cases {
		c.gate.Forget()
	}
	e.Expect(d.started)
	d.returned = d.Crew.Collect(d.returned)
	d.freePlaces()
	for _, c := range d.cases {
		c.gate.Renew()
		c.spare = nil
	}
	e.On(task.Collect, d.collect)
	e.On(task.Release, d.release)
	e.Ask(task.Collect)
}

// input returns the state of an input, which it makes if need be.
func (d *Dispatcher) input(in *engine.Input) *heldInput {
	number := in.Number()
	if known := d.inputs[number]; known != nil {
		return known
	}
	h := &heldInput{Input: in}
	d.inputs[number] = h
	in.NeedHooks()
	in.OnHeld = func(n int) {
		d.held += n
		h.count(n)
	}
	in.DelayEnd(func() bool { return h.held > 0 || d.consuming[number] > 0 })
	d.e.OnStart(func() {
		if !in.HasOwnBound() && !d.keepsOrder() {
			h.pause = &store.Pause{Queue: true, Reason: func() string { return "waits for a concurrent handler" }}
			in.AddPause(h.pause)
		}
	})
	return h
}

func (h *heldInput) count(n int) {
	h.held += n
	h.ShowHeld(n)
	if h.pause != nil {
		h.pause.Set(h.held >= MostHeld)
	}
	if h.held == 0 {
		h.MayEnd()
	}
}

func (d *Dispatcher) initLine(l *line, in *heldInput, resume func(Cell) engine.Handler) {
	if in.lines == nil {
		in.lines = lineup.NewSource(in.Store, in.Pool())
	}
	*l = line{d.lineup.NewLine(in.lines, l), d, in.Input, resume}
}

// keepsOrder reports whether the selector waits where a value would be held. In event time a value that
// others overtook would find the clock further on, and the outcome would depend on the handlers' speed.
func (d *Dispatcher) keepsOrder() bool { return d.e.Watermark() != nil }

// Run implements engine.Handler. It stands in for the handler that cannot start yet.
func (d *Dispatcher) Run(e *engine.Engine) error {
	e.Publish()
	d.Await()
	return nil
}

// collect is called before anything else is done, for as long as a handler has a place.
func (d *Dispatcher) collect() (h engine.Handler, progress bool) {
	if !d.Crew.HasNews() {
		if d.started > 0 {
			d.e.Ask(task.Collect)
		}
		return nil, false
	}
	d.returned = d.Crew.Collect(d.returned)
	d.e.Ask(task.Release)
	if d.keepsOrder() {
		d.freePlaces()
	}
	if d.Crew.HasFailed() {
		return &failure{ErrHandlerFailed}, true
	}
	return nil, true
}

// release offers the oldest held value that may go. Places are freed here and no sooner, or a value
// that follows from a handler could take one before those that have waited for it.
func (d *Dispatcher) release() (h engine.Handler, progress bool) {
	progress = len(d.returned) > 0
	d.freePlaces()
	for range mostAtOnce {
		l, c := d.lineup.Oldest()
		if l == nil {
			return nil, progress
		}
		h = l.Owner.(*line).resume(c)
		starts, isConcurrent := h.(*Concurrent)
		if !isConcurrent || !d.Crew.IsOpen() {
			return h, true
		}
		starts.start(d.e)
		progress = true
		if starts.gate.IsFull() || d.Crew.HasFailed() || !d.e.IsQuiet() {
			break
		}
	}
	return nil, true
}

// mostAtOnce is how many handlers release starts without a round of the loop, which costs a tenth as
// much as each. Next to no time passes between them, so the context need not be looked at.
// Time may pass when one fills its gate and the selector gives way, so that one is the last.
const mostAtOnce = 16

func (d *Dispatcher) freePlaces() {
	for _, j := range d.returned {
		j.of.gate.Leave(j.key)
		j.of.spare = append(j.of.spare, j)
		for _, input := range j.consumed {
			d.consuming[input]--
			if in := d.inputs[input]; in != nil && d.consuming[input] == 0 {
				in.MayEnd()
			}
		}
	}
	d.started -= len(d.returned)
	d.e.Expect(-len(d.returned))
	d.returned = d.returned[:0]
}
