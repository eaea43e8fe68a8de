package index

import (
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
)

// A Row is the number of a key in a [Table]. Rows are numbered from 1 and reused,
// so they can index arrays.
type Row = int32

// Keys is a [Table] without its type.
type Keys interface {
	Delete(Row)
	Len() int
}

// A Table numbers keys. It is not a Go map because a map must hash a key again to
// delete it, needs a second look-up to insert after a miss, and cannot delete NaN.
//
// Each bucket starts a chain of entries, linked through next. So is the chain of
// those that are free, from which the one last used, and still in the cache, is
// taken first.
type Table[K comparable] struct {
	buckets []Row // a power of two
	entries []entry[K]
	free    Row
	top     Row // the highest ever used
	used    int
	salt    [2]uint64
	seed    maphash.Seed
}

type entry[K comparable] struct {
	key  K
	hash uint32
	next Row
}

// NewTable returns an empty table.
func NewTable[K comparable]() *Table[K] {
	return &Table[K]{buckets: make([]Row, 16), salt: [2]uint64{rand.Uint64(), rand.Uint64()}, seed: maphash.MakeSeed()}
}

// Row returns the row of k, which it adds if it is new. A key that is not equal to
// itself is always new.
func (t *Table[K]) Row(k K) Row {
	var hash uint32
	switch n := any(k).(type) {
	case int:
		hash = mix(uint64(n), &t.salt)
	case int64:
		hash = mix(uint64(n), &t.salt)
	case uint64:
		hash = mix(n, &t.salt)
	default:
		hash = uint32(maphash.Comparable(t.seed, k))
	}
	bucket := &t.buckets[hash&uint32(len(t.buckets)-1)]
	for r := *bucket; r != 0; {
		e := &t.entries[r]
		if e.hash == hash && e.key == k {
			return r
		}
		r = e.next
	}
	r := t.free
	if r == 0 {
		t.top++
		r = t.top
		At(&t.entries, r)
	}
	e := &t.entries[r]
	t.free = e.next
	e.key, e.hash, e.next, *bucket = k, hash, *bucket, r
	if t.used++; t.used > len(t.buckets)/2 && t.crowded() {
		t.grow()
	}
	return r
}

// mix hashes an integer with two folded multiplications, and no call.
func mix(n uint64, salt *[2]uint64) uint32 {
	hi, lo := bits.Mul64(n^salt[0], n^salt[1])
	hi, lo = bits.Mul64(hi^lo, 0x9e3779b97f4a7c15)
	return uint32(hi ^ lo)
}

// crowded lets a large table fill further than a small one, to save memory.
func (t *Table[K]) crowded() bool { return len(t.buckets) < 1<<17 || t.used > len(t.buckets) }

// grow is called only when more rows are in use than ever, so none is free.
func (t *Table[K]) grow() {
	t.buckets = make([]Row, 2*len(t.buckets))
	for r := Row(1); r <= t.top; r++ {
		e := &t.entries[r]
		bucket := &t.buckets[e.hash&uint32(len(t.buckets)-1)]
		e.next, *bucket = *bucket, r
	}
}

// Delete removes a row and its key.
func (t *Table[K]) Delete(r Row) {
	e := &t.entries[r]
	link := &t.buckets[e.hash&uint32(len(t.buckets)-1)]
	for *link != r {
		link = &t.entries[*link].next
	}
	*link = e.next
	*e, t.free = entry[K]{next: t.free}, r
	t.used--
}

// Key returns the key of a row.
func (t *Table[K]) Key(r Row) K { return t.entries[r].key }

// Len returns the number of rows.
func (t *Table[K]) Len() int { return t.used }
