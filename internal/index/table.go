package index

import (
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
)

// A Row is the number of a key in a [Table]. Rows are numbered from 1 and reused,
// so they can index arrays.
type Row = int32

// Keys is a [Table] for code that does not know the type of its keys.
type Keys interface {
	Delete(Row)
	Len() int
}

// A Table is a hash table that gives each key a [Row]. It is not a Go map because a
// map must hash a key again to delete it, needs a second look-up to insert after a
// miss, and cannot delete NaN.
//
// Collisions are chained: a bucket has the row of its first entry, and each entry
// that of the next. Deleted entries form a free list through the same field. The one
// deleted last is reused first, since it is likely to be in the processor's cache.
type Table[K comparable] struct {
	buckets []Row        // its length is a power of two
	entries []entry[K]   // by row
	free    Row          // the head of the free list, or 0
	top     Row          // the highest row ever used
	used    int          // the number of keys
	salt    [2]uint64    // randomises the hash of an integer key
	seed    maphash.Seed // randomises that of any other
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
	if n, ok := any(k).(int); ok { // a type switch takes twice as long
		hash = mix(n, &t.salt)
	} else if n, ok := any(k).(int64); ok {
		hash = mix(n, &t.salt)
	} else if n, ok := any(k).(uint64); ok {
		hash = mix(n, &t.salt)
	} else {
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
	e.key, e.hash = k, hash
	e.next, *bucket = *bucket, r
	t.used++
	if t.used > len(t.buckets)/2 && t.shouldGrow() {
		t.grow()
	}
	return r
}

// mix hashes an integer by multiplying twice, and each time combining the halves of
// the product. That is much less work than maphash, which matters for the commonest keys.
//
// Such keys are often counted up. So each run of 64 has neighbouring buckets, and a large table
// misses the processor's cache once for a run and not for each key. Runs are still spread at random.
func mix[N int | int64 | uint64](n N, salt *[2]uint64) uint32 {
	run := uint64(n) >> 6
	hi, lo := bits.Mul64(run^salt[0], run^salt[1])
	hi, lo = bits.Mul64(hi^lo, 0x9e3779b97f4a7c15)
	return uint32(hi^lo) + uint32(n)
}

// shouldGrow is asked of a table that has more keys than half its buckets. A small
// one grows then. To save memory, a large one waits until it has more keys than buckets.
func (t *Table[K]) shouldGrow() bool { return len(t.buckets) < 1<<19 || t.used > len(t.buckets) }

// grow doubles the buckets. It runs only when the table has more keys than ever
// before, so the free list is empty and every row up to top has a key.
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
	*e = entry[K]{next: t.free}
	t.free = r
	t.used--
}

// Key returns the key of a row.
func (t *Table[K]) Key(r Row) K { return t.entries[r].key }

// Len returns the number of keys.
func (t *Table[K]) Len() int { return t.used }
