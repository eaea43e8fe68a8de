package join

// Keys are interned: each distinct key of a waiting value has a small number,
// so that matchers compare and index by numbers and a key is hashed just once.
//
// The table is not a Go map because a map must hash a key again to delete it,
// needs a second lookup to insert after a miss, and cannot delete NaN.
//
// Invariants: slots is a power of two long, at most three quarters full, and
// probed linearly with no tombstones. An entry is in slots while refs > 0, and
// otherwise on the free list, which is linked through hash.

import (
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
	"reflect"
)

// key is one call of By.
type key struct {
	typ      reflect.Type
	only     reflect.Type // the one dynamic type that it applies to, if any
	newTable func() keyTable
	// bind returns a function that interns the key of a cell in t.
	bind func(t keyTable) func(c int32) uint32
}

type keyTable interface {
	release(n uint32)
	len() int
}

func newKey[T any, K comparable](v *typedView[T], of func(T) K) *key {
	own, get := v.own, v.get
	return &key{
		typ:  reflect.TypeFor[K](),
		only: v.concrete(),
		newTable: func() keyTable {
			return &table[K]{seed: maphash.MakeSeed(), salt: [2]uint64{rand.Uint64(), rand.Uint64()}, slots: make([]tableSlot, 16)}
		},
		bind: func(kt keyTable) func(int32) uint32 {
			t := kt.(*table[K])
			if own != nil {
				return func(c int32) uint32 { return t.intern(of(own.vals[c])) }
			}
			return func(c int32) uint32 { return t.intern(of(get(c))) }
		},
	}
}

type table[K comparable] struct {
	seed    maphash.Seed
	salt    [2]uint64
	slots   []tableSlot
	entries []tableEntry[K]
	free    uint32 // the first free entry plus one
	used    int
}

type tableSlot struct {
	hash  uint32
	entry uint32 // plus one; 0 in an empty slot
}

type tableEntry[K comparable] struct {
	key  K
	hash uint32
	refs uint32
}

// intern returns the number of k, and takes a reference to it.
func (t *table[K]) intern(k K) uint32 {
	var hash uint32
	switch n := any(k).(type) {
	case int:
		hash = t.mix(uint64(n))
	case int64:
		hash = t.mix(uint64(n))
	case uint64:
		hash = t.mix(n)
	default:
		hash = uint32(maphash.Comparable(t.seed, k))
	}
	mask := uint32(len(t.slots) - 1)
	i := hash & mask
	for ; t.slots[i].entry != 0; i = (i + 1) & mask {
		if s := t.slots[i]; s.hash == hash {
			if e := &t.entries[s.entry-1]; e.key == k {
				e.refs++
				return s.entry - 1
			}
		}
	}
	if t.free == 0 {
		t.entries = append(t.entries, tableEntry[K]{})
		t.free = uint32(len(t.entries))
	}
	n := t.free - 1
	t.free = t.entries[n].hash
	t.entries[n] = tableEntry[K]{k, hash, 1}
	t.slots[i] = tableSlot{hash, n + 1}
	if t.used++; t.used > len(t.slots)/4*3 {
		t.grow()
	}
	return n
}

// mix hashes an integer with two folded multiplications, and no call.
func (t *table[K]) mix(n uint64) uint32 {
	hi, lo := bits.Mul64(n^t.salt[0], n^t.salt[1])
	hi, lo = bits.Mul64(hi^lo, 0x9e3779b97f4a7c15)
	return uint32(hi ^ lo)
}

func (t *table[K]) grow() {
	old := t.slots
	t.slots = make([]tableSlot, 2*len(old))
	mask := uint32(len(t.slots) - 1)
	for _, s := range old {
		if s.entry != 0 {
			i := s.hash & mask
			for t.slots[i].entry != 0 {
				i = (i + 1) & mask
			}
			t.slots[i] = s
		}
	}
}

// release drops a reference, and with the last one the key.
func (t *table[K]) release(n uint32) {
	e := &t.entries[n]
	if e.refs--; e.refs > 0 {
		return
	}
	mask := uint32(len(t.slots) - 1)
	hole := e.hash & mask
	for t.slots[hole].entry != n+1 {
		hole = (hole + 1) & mask
	}
	// Pull back each later slot of the run whose probe passes over the hole.
	for i := (hole + 1) & mask; t.slots[i].entry != 0; i = (i + 1) & mask {
		if (i-t.slots[i].hash)&mask >= (i-hole)&mask {
			t.slots[hole], hole = t.slots[i], i
		}
	}
	t.slots[hole] = tableSlot{}
	*e = tableEntry[K]{hash: t.free}
	t.free = n + 1
	t.used--
}

func (t *table[K]) len() int { return t.used }
