package engine

import (
	"reflect"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
)

// columns are the arrays by cell that the index has for one input. Each stays empty
// until it is needed. They are left with the store for the next selector, so that
// one that uses few of many waiting values does not pay for the rest; so an element
// means nothing until it has been written.
type columns struct {
	class []int32
	rank  []int32
	times []times
	marks marks

	general, typed []*column
}

// A column puts each of some cells in a list or queue, and remembers its key.
type column struct {
	index.Lists
	rows []index.Row
}

// takenColumns counts the columns in use.
type takenColumns struct {
	general int
	typed   map[reflect.Type]int
}

func (in *Input) cols() *columns {
	if in.catalog == nil {
		in.catalog = new(catalog)
	}
	if in.columns == nil {
		notes := in.Note()
		if notes.Columns == nil {
			notes.Columns = new(columns)
		}
		in.columns = notes.Columns.(*columns)
	}
	return in.columns
}

// column returns a column for values of a view, or for any if that is nil. Views of
// different dynamic types share columns, so there are only as many as one value needs.
func (in *Input) column(v *store.View) *column {
	cols, taken := in.cols(), &in.taken
	pool, i := &cols.general, taken.general
	if v != nil && v.Concrete() != nil {
		if taken.typed == nil {
			taken.typed = map[reflect.Type]int{}
		}
		pool, i = &cols.typed, taken.typed[v.Concrete()]
		taken.typed[v.Concrete()]++
	} else {
		taken.general++
	}
	if i == len(*pool) {
		*pool = append(*pool, new(column))
	}
	return (*pool)[i]
}
