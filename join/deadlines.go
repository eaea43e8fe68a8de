package join

import (
	"math"
	"sync/atomic"
	"time"
)

// deadlines is a binary heap of the values that one Expire rule covers on one
// clock, by deadline and then by age. It is written out because container/heap
// would allocate for each value.
type deadlines struct {
	in    *input
	rule  *rule
	event bool
	heap  []deadline

	// For Stats: when the wait of heap[0] began, in wall time or Unix nanoseconds.
	oldest atomic.Int64
}

// noOldest is deadlines.oldest for an empty heap.
const noOldest = math.MinInt64

// A deadline in wall time is at nanoseconds. One in event time is at Unix
// seconds plus nsec, since stamps such as year 0 do not fit in nanoseconds.
type deadline struct {
	at   int64
	nsec int32
	cell int32
}

func (d deadline) time() time.Time { return time.Unix(d.at, int64(d.nsec)) }

func (d *deadlines) add(c int32, cls *class) {
	in := d.in
	if len(in.heapAt) < len(in.cells) {
		in.heapAt = resized(in.heapAt, len(in.cells))
	}
	e := deadline{cell: c}
	if d.event {
		t := cls.stamp.stamp(c).Add(d.rule.d)
		e.at, e.nsec = t.Unix(), int32(t.Nanosecond())
	} else {
		if in.since == nil {
			in.since = make([]int64, len(in.cells))
		}
		if in.since[c] == 0 {
			in.since[c] = in.sel.wallNow() + in.skew
		}
		start := in.since[c] - in.skew
		if e.at = start + int64(d.rule.d); e.at < start || e.at == never {
			e.at = never - 1
		}
		in.sel.nextWall = min(in.sel.nextWall, e.at)
	}
	d.heap = append(d.heap, e)
	d.up(len(d.heap)-1, e)
}

func (d *deadlines) remove(c int32) {
	i, n := int(d.in.heapAt[c]), len(d.heap)-1
	last := d.heap[n]
	d.heap = d.heap[:n]
	if i < n {
		// Sink the hole to the bottom and let last rise from there: it is
		// usually among the latest.
		hole := i
		for child := 2*hole + 1; child < n; child = 2*hole + 1 {
			if child+1 < n && d.before(d.heap[child+1], d, d.heap[child]) {
				child++
			}
			d.put(hole, d.heap[child])
			hole = child
		}
		d.up(hole, last)
	}
}

// up places e at or above the hole at i.
func (d *deadlines) up(i int, e deadline) {
	for i > 0 && d.before(e, d, d.heap[(i-1)/2]) {
		d.put(i, d.heap[(i-1)/2])
		i = (i - 1) / 2
	}
	d.put(i, e)
}

func (d *deadlines) put(i int, e deadline) {
	d.heap[i] = e
	d.in.heapAt[e.cell] = int32(i)
}

// before reports whether a, of d, expires before b, of other.
func (d *deadlines) before(a deadline, other *deadlines, b deadline) bool {
	if a.at != b.at {
		return a.at < b.at
	}
	if a.nsec != b.nsec {
		return a.nsec < b.nsec
	}
	return d.in.cells[a.cell].order < other.in.cells[b.cell].order
}

func (d *deadlines) publish() {
	var oldest int64
	switch {
	case len(d.heap) == 0:
		oldest = noOldest
	case d.event:
		oldest = d.heap[0].time().Add(-d.rule.d).UnixNano()
	default:
		oldest = d.in.since[d.heap[0].cell] - d.in.skew
	}
	if d.oldest.Load() != oldest {
		d.oldest.Store(oldest)
	}
}

// earliest returns the heap whose first deadline is the earliest, or nil.
func earliest(heaps []*deadlines) *deadlines {
	var first *deadlines
	for _, d := range heaps {
		if len(d.heap) > 0 && (first == nil || d.before(d.heap[0], first, first.heap[0])) {
			first = d
		}
	}
	return first
}
