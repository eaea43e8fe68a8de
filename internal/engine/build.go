package engine

import (
	"reflect"
	"slices"
	"sync/atomic"
	"time"

	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/matchers"
)

// MaxWaiting is the default bound of a source.
const MaxWaiting = 1 << 20

// Settings are the cases that are neither patterns nor rules.
type Settings struct {
	Factory   matchers.Factory // nil for the default
	Watcher   Watcher          // nil for none
	ClockFrom *time.Time
	CatchUp   bool
}

// A Pattern is what On and its kin describe. It never changes.
type Pattern struct {
	Slots   []Slot
	Gathers []Slot
	Size    int // the sum of the slots' counts
	Guard   func(match []Handle) bool
	Handler Handler
}

// A Slot takes Count values of a view.
type Slot struct {
	View  *store.View
	Count int32
	Keep  bool
}

// A Rule is the description of a rule. It never changes.
type Rule interface {
	// Subject returns the view that the rule is on.
	Subject() *store.View
	// install makes the rule's state for a new index.
	install(at *installed)
}

// On is the part that all rules have.
type On struct{ View *store.View }

// Subject implements Rule.
func (on On) Subject() *store.View { return on.View }

// installed is a rule within one engine.
type installed struct {
	Rule
	in   *Input
	done bool // for a rule that runs once
}

// A covering is the state of a rule or a Gather that has to do with single values.
type covering struct {
	view *store.View
	// cover is called for each class of values in the view, in the order written.
	cover func(*class)
	takes bool // it removes values, and not only some that are gone
}

func (in *Input) rules() *ruled {
	if in.ruled == nil {
		in.e.more()
		in.ruled = new(ruled)
	}
	return in.ruled
}

func (in *Input) cover(view *store.View, takes bool, cover func(*class)) {
	in.rules().covers = append(in.rules().covers, covering{view, cover, takes})
}

// pattern is a Pattern within one engine.
type pattern struct {
	*Pattern
	name    string
	slots   []slot
	gathers []slot
	fired   atomic.Int64
	plan
}

// plan is the part of a pattern that Start begins afresh.
type plan struct {
	guard  func([]Handle) bool // the user's, and that of event time
	filter *store.Filter       // the guard, if there is one slot
	table  *table
	terms  []*gather

	number   int32
	searched bool // it is for the matcher
	timely   bool // event time can refuse a match
	recheck  bool // a match can go bad between the search and the handler
	keeps    bool
	careful  bool // removing a match runs user code
}

type slot struct {
	*Slot
	in      *Input
	pattern *pattern
	next    *slot // of the same input
	index   int32 // among the pattern's slots
	at      int32 // its first place in a match
}

// A Roster numbers the sources of an engine in order of first mention.
type Roster struct {
	few  [8]*store.Store
	n    int
	many map[*store.Store]int
}

// Len returns the number of sources.
func (r *Roster) Len() int { return r.n }

// Add returns the number of a source, and whether it is new.
func (r *Roster) Add(st *store.Store) (i int, added bool) {
	if i = slices.Index(r.few[:min(r.n, len(r.few))], st); i >= 0 {
		return i, false
	}
	if r.n < len(r.few) {
		r.few[r.n] = st
	} else if i, ok := r.many[st]; ok {
		return i, false
	} else {
		if r.many == nil {
			r.many = map[*store.Store]int{}
		}
		r.many[st] = r.n
	}
	r.n++
	return r.n - 1, true
}

// A Builder gives a new engine its cases. The counts must be exact, and the roster
// complete, so that each kind of thing takes one allocation.
type Builder struct {
	Roster
	Patterns, Slots, Rules int

	e     *Engine
	slots []slot
}

// Begin starts to build e.
func (b *Builder) Begin(e *Engine, host Host) {
	b.e, b.slots = e, make([]slot, 0, b.Slots)
	e.host, e.Inputs = host, make([]Input, b.Len())
	e.patterns, e.rules = make([]pattern, 0, b.Patterns), make([]installed, 0, b.Rules)
}

func (b *Builder) input(v *store.View) *Input {
	i, _ := b.Add(v.Store)
	in := &b.e.Inputs[i]
	in.Store, in.e, in.Claim = v.Store, b.e, store.Claim{Holder: b.e.host, Input: i}
	if in.Name == "" && v.Words != nil {
		in.Name = v.SourceName
	}
	in.dynamic = in.dynamic || len(v.Casts) > 0
	return in
}

// AddPattern adds a pattern under the name that events and figures give it.
func (b *Builder) AddPattern(desc *Pattern, name string) {
	b.e.patterns = b.e.patterns[:len(b.e.patterns)+1]
	p := &b.e.patterns[len(b.e.patterns)-1]
	p.Pattern, p.name = desc, name
	p.slots, p.gathers = b.bind(p, desc.Slots), b.bind(p, desc.Gathers)
}

func (b *Builder) bind(p *pattern, descs []Slot) []slot {
	start, at := len(b.slots), int32(0)
	for i := range descs {
		b.slots = append(b.slots, slot{Slot: &descs[i], in: b.input(descs[i].View), pattern: p, index: int32(i), at: at})
		at += descs[i].Count
	}
	return b.slots[start:]
}

// AddRule adds a rule.
func (b *Builder) AddRule(r Rule) {
	b.e.rules = append(b.e.rules, installed{Rule: r, in: b.input(r.Subject())})
}

// Finish completes the engine. Only one that is observed can give a Report.
func (b *Builder) Finish(observed bool) {
	e := b.e
	for i := len(e.patterns) - 1; i >= 0; i-- {
		for j := len(e.patterns[i].slots) - 1; j >= 0; j-- {
			s := &e.patterns[i].slots[j]
			s.next, s.in.slots = s.in.slots, s
		}
	}
	for i := range e.Inputs {
		in := &e.Inputs[i]
		in.dynamic = in.dynamic || in.slots == nil && in.Elem.Kind() == reflect.Interface
		if in.Driver != nil {
			e.host = in.Driver.(Driver).Attach(in, e, e.host)
		}
	}
	if observed {
		e.observe()
	}
}

// HasRules reports whether the engine needs to hear of sources that end or wake.
func (e *Engine) HasRules() bool { return len(e.rules) > 0 }

// Start builds the index from the stores, which the caller holds. The values that
// wait in them are offered again by the steps that follow.
func (e *Engine) Start() {
	e.Drop()
	for i := range e.Inputs {
		in := &e.Inputs[i]
		in.Shrink()
		if in.bound = MaxWaiting; len(in.Seq) > store.Smallest {
			e.room += len(in.Seq)
		}
		e.seq, e.waiting = max(e.seq, in.Newest()), e.waiting+in.Live
	}
	e.host.Listen()
	e.inherit()
	for i := range e.rules {
		r := &e.rules[i]
		r.in.rules()
		r.install(r)
	}
	joins := 0
	for i := range e.patterns {
		e.planPattern(i)
		if p := &e.patterns[i]; p.Size > 1 {
			joins++
			e.ranked = e.ranked || joins > 1 || p.searched || p.guard != nil || p.table.mixed()
		}
	}
	if e.event != nil {
		e.event.start()
	}
	for i := range e.Inputs {
		in := &e.Inputs[i]
		in.direct = in.findDirect()
		in.checkBound()
	}
	if e.waiting > 0 {
		e.more()
		e.todo |= resumeStage
	}
}

func (e *Engine) planPattern(number int) {
	p := &e.patterns[number]
	p.number, p.guard = int32(number), p.Guard
	p.careful = e.Watcher != nil || len(p.gathers) > 0
	for i := range p.gathers {
		p.terms = append(p.terms, newGather(&p.gathers[i]))
	}
	for i := range p.slots {
		s := &p.slots[i]
		p.keeps = p.keeps || s.Keep
		if r := s.in.ruled; r != nil {
			p.recheck = p.recheck || r.discards && p.Size > 1
			p.careful = p.careful || len(r.priorities) > 0
		}
	}
	if p.Size == 1 {
		return
	}
	p.recheck = p.recheck || p.Guard != nil && len(e.rules) > 0
	if e.event != nil {
		e.event.plan(p)
	}
	if e.Factory == nil {
		p.table = newTable(p)
	}
	p.searched = p.table == nil
}

// findDirect returns the pattern that takes every value of a plain input, if any.
func (in *Input) findDirect() *pattern {
	s := in.slots
	if s == nil || s.next != nil || in.ruled != nil || in.e.event != nil {
		return nil
	}
	if p := s.pattern; p.Size == 1 && p.Guard == nil && !p.careful && s.View.Whole() {
		return p
	}
	return nil
}

// Suspend is called at the end of each call of the selector.
func (e *Engine) Suspend() {
	if e.event != nil {
		e.event.suspend()
	}
	e.Publish()
}

// Drop lets go of the index. The figures stay as they are.
func (e *Engine) Drop() {
	e.state, e.Match, e.Gathered = state{nextWall: Never}, nil, nil
	for i := range e.Inputs {
		e.Inputs[i].inputState = inputState{}
	}
	for i := range e.patterns {
		e.patterns[i].plan = plan{}
	}
}

// Seq returns the last sequence number given out.
func (e *Engine) Seq() uint64 { return e.seq }

const (
	// spareRoom is the room that is not worth building the index again for.
	spareRoom = 8192
	// classRoom is the weight of a class, in values. Many filters can make many.
	classRoom = 4
)

// Oversized reports whether less than a quarter of the index is in use. The values
// removed since it was full pay for building it again.
func (e *Engine) Oversized() bool { return e.room >= 4*e.waiting+spareRoom }

func (e *Engine) checkSize() {
	if e.Oversized() {
		e.todo |= rebuildStage
	}
}
