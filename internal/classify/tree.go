// Package classify sorts the values of a source by which views they are in.
//
// Values that pass the same casts and filters form a class, and are treated alike by every
// pattern and rule. A value finds its class first by its dynamic type, and then through a
// tree of filters. The tree grows as values take new paths through it. So a value is shown
// only to the filters whose answer matters for it, and to each at most once.
package classify

import (
	"reflect"

	"github.com/joinery/joinery/internal/store"
)

// A Tree leads to the classes of one source. Call Init first.
type Tree struct {
	store   *store.Store
	dynamic bool

	first  Type  // most sources have no other, and so it takes no allocation
	last   *Type // that of the last look-up
	others []*Type
	byID   map[uintptr]*Type // replaces others when they are many
}

// A Type is the values of one dynamic type, or all values if types make no difference.
type Type struct {
	Dynamic reflect.Type
	Root    Node

	// Skipped is for the tree's owner: the sequence number up to which it has passed over the values
	// of the type, since no case has a use for them.
	Skipped uint64

	id   uintptr
	then *Type // the one that was looked up after it last time, or itself
}

// A Node either asks a filter, or is the end of the path for one class.
type Node struct {
	// Class is the owner's state for that class. It is nil until the owner sets it.
	Class any

	filter *store.Filter
	next   *[2]Node // for a value that fails the filter, and one that passes
	parent *Node
}

// Init readies the tree for a store. Dynamic says whether its values' types matter, and
// c has the first value that it will be asked about.
func (t *Tree) Init(st *store.Store, dynamic bool, c store.Cell) {
	t.store = st
	t.dynamic = dynamic
	t.first.init(t.dynamicType(c))
	t.last = &t.first
}

// Walk runs the known filters on a value. If the node that it comes to has no class, the
// value is the first of its own, and a [Path] from there must find out the rest.
func (t *Tree) Walk(c store.Cell) *Node {
	n := &t.TypeOf(c).Root
	for n.filter != nil {
		n = n.after(n.filter.Keep(c))
	}
	return n
}

func (n *Node) after(passed bool) *Node {
	if passed {
		return &n.next[1]
	}
	return &n.next[0]
}

// TypeOf returns the type of a value. It guesses first, since types tend to come in runs
// or in rounds.
func (t *Tree) TypeOf(c store.Cell) *Type {
	dynamic, last := t.dynamicType(c), t.last
	if last.then.Dynamic != dynamic {
		last.then = t.lookUp(dynamic)
	}
	t.last = last.then
	return t.last
}

func (t *Tree) dynamicType(c store.Cell) reflect.Type {
	if !t.dynamic {
		return nil
	}
	return t.store.TypeOf(c)
}

// Last returns the type that Walk or TypeOf found last.
func (t *Tree) Last() *Type { return t.last }

func (typ *Type) init(dynamic reflect.Type) {
	typ.Dynamic = dynamic
	typ.id = idOf(dynamic)
	typ.then = typ
}

// idOf returns the address of a type, which is several times as quick to look up.
func idOf(dynamic reflect.Type) uintptr {
	if dynamic == nil {
		return 0
	}
	return reflect.ValueOf(dynamic).Pointer()
}

// lookUp finds or adds a type.
func (t *Tree) lookUp(dynamic reflect.Type) *Type {
	id := idOf(dynamic)
	if t.first.id == id {
		return &t.first
	}
	for _, typ := range t.others {
		if typ.id == id {
			return typ
		}
	}
	if typ := t.byID[id]; typ != nil {
		return typ
	}

	typ := new(Type)
	typ.init(dynamic)
	t.others = append(t.others, typ)
	const few = 8
	if t.byID == nil && len(t.others) > few {
		t.byID = map[uintptr]*Type{}
	}
	if t.byID != nil {
		for _, typ := range t.others {
			t.byID[typ.id] = typ
		}
		t.others = nil
	}
	return typ
}
