package ordered

// Buckets has one ascending list for each pair of a key and a tag. Keys are
// small reused integers; tags are above zero. The zero value is empty.
//
// Most keys have one or two buckets of one handle, so a key's first bucket
// lies in an array by key, the others are chained to it, and a bucket takes a
// List only for a second handle. Those of a key whose chain is full are found
// through a map instead. No bucket is ever empty.
type Buckets[H ~int64] struct {
	first []bucket[H]
	rest  []bucket[H]    // rest[i-1] is link i
	free  int32          // link to the first unused element of rest
	far   map[name]int32 // the links of the buckets that are in no chain
	lists []List[H]
	spare []H // the unused elements of lists, coded as in bucket.one
}

// longestChain is the most buckets that are worth going through.
const longestChain = 8

// A name is that of a bucket.
type name struct {
	key uint32
	tag int32
}

type bucket[H ~int64] struct {
	one  [1]H  // the only handle, or ^i for lists[i]
	tag  int32 // 0 in an unused element of first
	next int32 // a link, or 0
}

// Get returns the handles of a bucket, oldest first. The next change
// invalidates them.
func (t *Buckets[H]) Get(key uint32, tag int32) []H {
	if int(key) >= len(t.first) {
		return nil
	}
	b := &t.first[key]
	for b.tag != tag {
		link := b.next
		if link == 0 {
			link = t.farLink(key, tag)
		}
		if link == 0 {
			return nil
		}
		b = &t.rest[link-1]
	}
	if b.one[0] < 0 {
		return t.lists[^b.one[0]].Items()
	}
	return b.one[:]
}

// farLink returns 0 unless the bucket is in the map.
func (t *Buckets[H]) farLink(key uint32, tag int32) int32 {
	if len(t.far) == 0 {
		return 0
	}
	return t.far[name{key, tag}]
}

// Add appends h to a bucket.
func (t *Buckets[H]) Add(key uint32, tag int32, h H) {
	if link := t.farLink(key, tag); link != 0 {
		t.extend(&t.rest[link-1], h)
		return
	}
	for int(key) >= len(t.first) {
		t.first = append(t.first, bucket[H]{})
	}
	first := &t.first[key]
	if first.tag == 0 {
		first.one[0], first.tag = h, tag
		return
	}
	chained := 0
	for b := first; ; b = &t.rest[b.next-1] {
		chained++
		if b.tag == tag {
			t.extend(b, h)
			return
		}
		if b.next == 0 {
			break
		}
	}
	if t.free == 0 {
		t.rest = append(t.rest, bucket[H]{})
		t.free = int32(len(t.rest))
	}
	link := t.free
	b := &t.rest[link-1]
	t.free = b.next
	*b = bucket[H]{one: [1]H{h}, tag: tag}
	if chained < longestChain {
		b.next, first.next = first.next, link
		return
	}
	if t.far == nil {
		t.far = map[name]int32{}
	}
	t.far[name{key, tag}] = link
}

func (t *Buckets[H]) extend(b *bucket[H], h H) {
	if only := b.one[0]; only > 0 {
		if n := len(t.spare); n > 0 {
			b.one[0], t.spare = t.spare[n-1], t.spare[:n-1]
		} else {
			b.one[0], t.lists = ^H(len(t.lists)), append(t.lists, List[H]{})
		}
		t.lists[^b.one[0]].Add(only)
	}
	t.lists[^b.one[0]].Add(h)
}

// Remove deletes h, which must be in the bucket.
func (t *Buckets[H]) Remove(key uint32, tag int32, h H) {
	var prev *bucket[H]
	b, link := &t.first[key], t.farLink(key, tag)
	if link != 0 {
		b = &t.rest[link-1]
	}
	for b.tag != tag {
		prev, b = b, &t.rest[b.next-1]
	}
	if b.one[0] < 0 {
		t.reduce(b, h)
		return
	}
	switch {
	case link != 0:
		delete(t.far, name{key, tag})
	case prev != nil:
		link, prev.next = prev.next, b.next
	case b.next != 0:
		link = b.next
		*b = t.rest[link-1]
	default:
		b.tag = 0
		return
	}
	t.rest[link-1].tag, t.rest[link-1].next = 0, t.free
	t.free = link
}

func (t *Buckets[H]) reduce(b *bucket[H], h H) {
	l := &t.lists[^b.one[0]]
	l.Remove(h)
	if l.Len() > 1 && l.Len() >= cap(l.items)/8 {
		return
	}
	items := l.Items()
	// Without this, each bucket in turn could keep the memory of a past burst.
	if cap(l.items) > 64 && len(items) < cap(l.items)/8 {
		*l = List[H]{items: append(make([]H, 0, 2*len(items)), items...)}
	}
	if len(items) == 1 {
		t.spare = append(t.spare, b.one[0])
		b.one[0] = items[0]
		l.items, l.head = l.items[:0], 0
	}
}

// Len counts the buckets, in time linear in the most there have been.
func (t *Buckets[H]) Len() int {
	n := 0
	for _, part := range [][]bucket[H]{t.first, t.rest} {
		for _, b := range part {
			if b.tag != 0 {
				n++
			}
		}
	}
	return n
}
