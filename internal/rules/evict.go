package rules

import (
	"slices"

	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/match"
	"github.com/joinery/joinery/internal/scope"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/internal/task"
	"github.com/joinery/joinery/internal/watch"
)

// Evict describes Source.Evict and Source.EvictPerKey.
type Evict struct {
	On
	repeatable
	N       int
	PerKey  bool
	Handler engine.Handler
}

// A tally counts the settled values of a view, all together or by one key.
type tally struct {
	*Evict
	byKey match.ByKey[tallied]
	order index.Order // the next to go is first
}

// tallied is the values of one key.
type tallied struct {
	queue index.Queue
	n     int
}

// classTallies is all those that count the values of one class, in the order written.
type classTallies struct {
	tallies  []*tally
	in       *engine.Input
	overflow *overflow
}

// overflow is the last value of a selector to push a tally over its N. No tally was over
// before that value settled, so only those of its class and keys need be looked at.
type overflow struct {
	value engine.Ref
	class *classTallies

	// Of several rules that count the same values, only the strictest can ever evict one.
	strictest map[counted]*Evict
}

// counted says what a rule counts.
type counted struct {
	view   store.ViewID
	perKey bool
}

// Attach implements engine.Rule.
func (r *Evict) Attach(in *engine.Input) {
	e := in.Engine()
	last := scope.Shared(e.Scope(), func(o *overflow) {
		o.strictest = map[counted]*Evict{}
		e.On(task.Overflow, o.evict)
	})
	what := counted{r.View.ID(), r.PerKey}
	if other := last.strictest[what]; other == nil || r.N < other.N {
		last.strictest[what] = r
	}
	var tallies []*tally // nil until a value needs them
	in.Cover(engine.Cover{View: r.View, Traits: hook.Takes, Attach: func(h *engine.Hooks) {
		if last.strictest[what] != r {
			return
		}
		if tallies == nil {
			tallies = r.newTallies(in)
		}
		ct := scope.Shared(h.Scope(), func(ct *classTallies) {
			*ct = classTallies{in: in, overflow: last}
			h.Track(hook.Settled, ct)
		})
		ct.tallies = append(ct.tallies, tallies...)
	}})
}

// newTallies returns one for the whole view, or one for each of its keys.
func (r *Evict) newTallies(in *engine.Input) (tallies []*tally) {
	keys := [][]*store.Key{nil}
	if r.PerKey {
		keys = slices.Collect(slices.Chunk(r.View.Keys, 1))
	}
	for _, key := range keys {
		t := &tally{Evict: r, byKey: match.NewByKey[tallied](in.Column(r.View), key)}
		t.order.Lists = &t.byKey.Lists
		// The least important goes first, or if all are alike the oldest.
		if before := importanceOver(in, r.View); before != nil {
			t.order.Less = func(a, b Cell) bool { return before(b, a) }
		}
		tallies = append(tallies, t)
	}
	return tallies
}

// Add implements hook.Tracker.
func (ct *classTallies) Add(c Cell) {
	for _, t := range ct.tallies {
		same := t.byKey.Enter(c)
		t.order.Add(&same.queue, c)
		same.n++
		if same.n > t.N {
			ct.overflow.value, ct.overflow.class = ct.in.Ref(c), ct
			ct.in.Engine().Ask(task.Overflow)
		}
	}
}

// Remove implements hook.Tracker.
func (ct *classTallies) Remove(c Cell) {
	for _, t := range ct.tallies {
		same := t.byKey.Of(c)
		t.order.Remove(&same.queue, c)
		same.n--
		if same.n == 0 {
			t.byKey.Vacate(c)
		}
	}
}

// evict returns the handler for one value too many, if there still is one.
func (o *overflow) evict() (h engine.Handler, progress bool) {
	if !o.value.Present() {
		return nil, false
	}
	for _, t := range o.class.tallies {
		if same := t.byKey.Of(o.value.Cell); same.n > t.N {
			return o.value.In.Hand(watch.Evicted, t.order.First(&same.queue), t.Handler), false
		}
	}
	return nil, false
}
