package index

import "reflect"

// A Column puts each of some cells in one list or queue, and remembers the row of its key.
type Column struct {
	Lists
	Rows []Row // by cell
}

// A Pool lends out the arrays that have an element for each cell of one source.
//
// It stays with the source from one selector to the next. Otherwise a short selector
// that touches one of a million waiting values would allocate a million elements. The
// arrays are not cleared in between, so an element means nothing until it is written.
type Pool struct {
	first   Column    // lent as those of general are; most sources need no other
	general []*Column // each is lent for cells of any dynamic type
	typed   []*Column // each is lent once for each dynamic type
	arrays  []any     // each is a *[]T; those that are lent come first

	generalLent int
	typedLent   map[reflect.Type]int
	arraysLent  int

	// Round counts the calls of Reclaim, by which a borrower can tell what it has written itself.
	Round uint32
}

// Reclaim takes back all that was lent.
func (p *Pool) Reclaim() {
	p.generalLent = 0
	p.typedLent = nil
	p.arraysLent = 0
	p.Round++
}

// Column lends a column for the cells of one dynamic type, or for any if that is nil.
// A cell has only one type, so different types share a column, and a source of a hundred
// types has only as many columns as one of its values needs.
func (p *Pool) Column(only reflect.Type) *Column {
	if only == nil {
		p.generalLent++
		if p.generalLent == 1 {
			return &p.first
		}
		return nth(&p.general, p.generalLent-1)
	}
	if p.typedLent == nil {
		p.typedLent = map[reflect.Type]int{}
	}
	p.typedLent[only]++
	return nth(&p.typed, p.typedLent[only])
}

// nth returns column n, counted from 1, which may be the first that does not exist yet.
func nth(columns *[]*Column, n int) *Column {
	if n > len(*columns) {
		*columns = append(*columns, new(Column))
	}
	return (*columns)[n-1]
}

// Array lends an array of T, to be written through [At].
func Array[T any](p *Pool) *[]T {
	i := p.arraysLent
	for ; i < len(p.arrays); i++ {
		if _, fits := p.arrays[i].(*[]T); fits {
			break
		}
	}
	if i == len(p.arrays) {
		p.arrays = append(p.arrays, new([]T))
	}
	array := p.arrays[i]
	p.arrays[i], p.arrays[p.arraysLent] = p.arrays[p.arraysLent], array
	p.arraysLent++
	return array.(*[]T)
}
