// Package watch names what can happen to a value, for those who watch or count it.
package watch

import (
	"github.com/joinery/joinery/internal/match"
	"github.com/joinery/joinery/internal/store"
	"github.com/joinery/joinery/matchers"
)

// A Kind is something that happens to a value. All but the first are ways to leave.
type Kind uint8

// The kinds, named as in package join.
const (
	Arrived Kind = iota
	Matched
	Expired
	Evicted
	Refused
	Discarded
	Drained
	Sent
	Batched
	Merged
	Kinds // their number
)

// An Event is what a Watcher is told. It is valid only during the call.
type Event struct {
	Kind   Kind
	Name   string  // of the pattern for Matched, and otherwise of the source
	Values []Value // those that arrive or leave
	Kept   []Value // those of a match that stay
}

// Begin makes it a new event, with no values.
func (e *Event) Begin(kind Kind, name string) {
	e.Kind, e.Name = kind, name
	e.Values, e.Kept = e.Values[:0], e.Kept[:0]
}

// Of makes it a new event with one value, and returns it.
func (e *Event) Of(kind Kind, name string, v Value) *Event {
	e.Begin(kind, name)
	e.Values = append(e.Values, v)
	return e
}

// Add appends values to those that leave, or to those that are kept.
func (e *Event) Add(st *store.Store, handles []matchers.Handle, kept bool) {
	values := &e.Values
	if kept {
		values = &e.Kept
	}
	for _, h := range handles {
		*values = append(*values, Value{st, store.Cell(h)})
	}
}

// AddMatch appends those of a pattern's last match.
func (e *Event) AddMatch(p *match.Plan) {
	for i := range p.Bindings {
		b := &p.Bindings[i]
		e.Add(b.View.Store, b.Of(p.Match), b.Keep)
	}
	for _, g := range p.Gathering() {
		e.Add(g.View.Store, g.Found, g.Keep)
	}
}

// A Value is one that waits.
type Value struct {
	Store *store.Store
	Cell  store.Cell
}

// Seq returns the value's sequence number.
func (v Value) Seq() uint64 { return v.Store.Seq[v.Cell] }

// A Watcher is told of each event while its values are still in their stores.
type Watcher interface{ Tell(*Event) }
