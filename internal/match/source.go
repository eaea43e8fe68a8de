package match

import (
	"reflect"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
)

// An Owner sorts the values of a source into classes, and lends the arrays to index them.
type Owner interface {
	// MatchClass returns the class of a value that is eligible, or is being searched for
	// by a class that UsesMatcher.
	MatchClass(Cell) *Class
	// Pool returns the source's arrays by cell.
	Pool() *index.Pool
}

// A Source is a store within one finder.
type Source struct {
	Number int // for the owner

	finder      *Finder
	owner       Owner
	first, last *Binding // linked through Binding.next
	ranks       *[]int32 // by cell; nil until a value needs one
	stocks      map[store.ViewID]*Stock
}

// Init makes s a source of f.
func (s *Source) Init(f *Finder, owner Owner, number int) {
	s.finder = f
	s.owner = owner
	s.Number = number
}

// Drop goes with [Finder.Drop].
func (s *Source) Drop() { s.ranks, s.stocks = nil, nil }

func (s *Source) add(b *Binding) {
	if s.last == nil {
		s.first = b
	} else {
		s.last.next = b
	}
	s.last = b
}

// HasSlot reports whether any pattern has a slot on the source.
func (s *Source) HasSlot() bool { return s.first != nil }

// AllowsType reports whether values of a dynamic type get past the casts of some slot.
func (s *Source) AllowsType(dynamic reflect.Type) bool {
	for b := s.first; b != nil; b = b.next {
		if b.View.AllowsType(dynamic) {
			return true
		}
	}
	return false
}

// column returns a column for the values of a view.
func (s *Source) column(v *store.View) *index.Column { return s.owner.Pool().Column(v.Concrete()) }

// rank makes a value the newest, for fairness.
func (s *Source) rank(c Cell) {
	if s.ranks == nil {
		s.ranks = index.Array[int32](s.owner.Pool())
	}
	s.finder.rank++
	*index.At(s.ranks, c) = s.finder.rank
}

// handle returns the handle of a value that has been searched for.
func (s *Source) handle(c Cell) Handle {
	if s.ranks == nil {
		return Handle(c)
	}
	return Handle((*s.ranks)[c])<<32 | Handle(c)
}
