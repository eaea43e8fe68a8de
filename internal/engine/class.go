package engine

import (
	"github.com/joinery/joinery/internal/classify"
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/match"
	"github.com/joinery/joinery/internal/stats"
	"github.com/joinery/joinery/internal/store"
)

// A class is the values of an input that suit the same slots and covers. All that is
// worked out once, when its first value comes.
type class struct {
	match   match.Class
	hooks   *Hooks // nil if no rule covers it
	typ     *classify.Type
	settled uint64       // the sequence number of the last arrival to settle
	waiting *stats.Gauge // nil unless the stats count it apart from its input
	number  int32

	// Values tend to come in runs or in rounds, so the class of the next is guessed.
	then *class         // that of the arrival after its last one, or itself
	test store.TypeTest // nil unless that is a quick and sure way to tell its values

	// These follow from match and hooks, and spare each value a look at them.
	direct Handler // see makeDirect
	hook.Outline
	callsUser bool // a rule or a matcher may run user code for its values
	mayBeKept bool // it suits a slot that keeps its values
	entry     entry
}

// An entry is the way by which the arrivals of a class come in.
type entry uint8

const (
	offered  entry = iota // they are offered while they are still staged
	screened              // the same, but a screen sees them first
	admitted              // they are admitted first, since a rule, a matcher or a Watcher must see them
	direct                // see makeDirect
	burst                 // see receiveBurst
)

// A catalog has the classes of an input.
type catalog struct {
	tree    classify.Tree
	first   class    // most inputs have no other, and so it takes no allocation
	classes []*class // by number less one, unless the input has a sole class
	numbers *[]int32 // likewise, by cell: the number of the class of an admitted value
}

// needCatalog is called before the tree is asked about a value.
func (in *Input) needCatalog(c Cell) {
	if in.catalog == nil {
		in.newCatalog(c)
	}
}

func (in *Input) newCatalog(c Cell) {
	in.catalog, in.spare = in.spare, nil
	if in.catalog == nil {
		in.catalog = new(catalog)
	}
	in.catalog.tree.Init(in.Store, in.dynamic, c)
}

// typeOf returns what is known of the dynamic type of a value.
func (in *Input) typeOf(c Cell) *classify.Type {
	in.needCatalog(c)
	return in.catalog.tree.TypeOf(c)
}

// classify runs the filters on a value.
func (in *Input) classify(c Cell) *class {
	if in.sole != nil {
		return in.sole
	}
	in.needCatalog(c)
	end := in.catalog.tree.Walk(c)
	if cls, known := end.Class.(*class); known {
		return cls
	}
	return in.newClass(end, c)
}

// classifyArrival is classify for a value whose class was not guessed.
func (in *Input) classifyArrival(c Cell) *class {
	in.e.blamed = Value{in, c}
	cls := in.classify(c)
	if in.latest != nil {
		in.latest.then = cls
	}
	return cls
}

// classOf returns the class of a value that has been admitted.
func (in *Input) classOf(c Cell) *class {
	if in.sole != nil {
		return in.sole
	}
	return in.catalog.classes[(*in.catalog.numbers)[c]-1]
}

// MatchClass implements match.Owner.
func (in *Input) MatchClass(c Cell) *match.Class { return &in.classOf(c).match }

// newClass makes the class of a value that has come to the end of its type's tree.
func (in *Input) newClass(end *classify.Node, c Cell) *class {
	e, cat := in.e, in.catalog
	cls := &cat.first
	if cls.typ != nil {
		cls = new(class)
	}
	cls.typ = cat.tree.Last()
	cls.then = cls

	path := classify.NewPath(end, c)
	var few [4]*match.Binding
	slots := cls.match.Init(&in.source, cls.typ.Dynamic, path.Passes, few[:0])
	cls.callsUser = cls.match.UsesMatcher()
	if cls.match.UsesMatcher() || in.InEventClock() || e.Watcher != nil {
		cls.entry = admitted
	}
	if in.inputHooks != nil {
		in.attachCovers(cls, &path, slots)
	}

	if path.Filtered() || in.dynamic {
		in.numberClass(cls)
		path.End.Class = cls
	} else {
		in.sole = cls
	}
	// Filters can make any number of classes, so they count towards a rebuild. Not those of values
	// that were taken over, which the rebuild would make again, and so never end.
	if path.Filtered() && (in.Staged || in.Seq[c] > in.takenOver) {
		e.excess.AddClass()
		e.checkSize()
	}
	if in.stats != nil {
		in.countClass(cls, slots)
	}
	if cls.hooks != nil && (len(cls.hooks.OnLeave[hook.Eligible]) > 1 || cls.match.Used || cls.waiting != nil) {
		in.trackedTwice = true
	}
	for _, b := range slots {
		e.prepare(b, cls)
		if b.View.Test != nil {
			cls.test = b.View.Test
		}
	}
	if path.Filtered() {
		cls.test = nil
	}
	if cls.entry == offered {
		in.chooseShortcut(cls)
	}
	return cls
}

func (in *Input) numberClass(cls *class) {
	cat := in.catalog
	if cat.numbers == nil {
		cat.numbers = index.Array[int32](in.Pool())
	}
	cat.classes = append(cat.classes, cls)
	cls.number = int32(len(cat.classes))
	cls.OnAdmit = true
}

// attachCovers lets the rules hook into a new class.
func (in *Input) attachCovers(cls *class, path *classify.Path, slots []*match.Binding) {
	covers := in.Covers.For(slots, cls.typ.Dynamic, path.Passes)
	if len(covers) == 0 {
		return
	}
	cls.test = covers.TypeTest()
	cls.callsUser = cls.callsUser || covers.CallUser()
	cls.hooks = covers.Attach(len(slots) > 0, in.inputHooks)
	var admitFirst bool
	cls.Outline, admitFirst = cls.hooks.Outline()
	if admitFirst {
		cls.entry = admitted
	} else if cls.Screened && cls.entry == offered {
		cls.entry = screened
	}
}
