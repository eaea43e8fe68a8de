package engine

import (
	"slices"

	"github.com/joinery/joinery/internal/index"
	"github.com/joinery/joinery/internal/store"
)

// Evict describes Source.Evict and Source.EvictPerKey.
type Evict struct {
	On
	N       int
	PerKey  bool
	Handler Handler
}

// An eviction counts the settled values of a view, all together or by one key.
type eviction struct {
	*Evict
	in *Input
	groups[evictionGroup]
	order index.Order // the next to go is first
}

type evictionGroup struct {
	queue index.Queue
	n     int
}

func (r *Evict) install(at *installed) {
	var evictions []*eviction
	at.in.cover(r.View, true, func(cls *class) {
		if evictions == nil {
			evictions = r.evictions(at.in)
		}
		for _, ev := range evictions {
			cls.onSettle, cls.crowds = append(cls.onSettle, ev), append(cls.crowds, ev)
		}
	})
}

func (r *Evict) evictions(in *Input) (all []*eviction) {
	keys := [][]*store.Key{nil}
	if r.PerKey {
		keys = slices.Collect(slices.Chunk(r.View.Keys, 1))
	}
	for _, key := range keys {
		ev := &eviction{Evict: r, in: in, groups: newGroups[evictionGroup](in, r.View, key)}
		ev.order.Lists = &ev.Lists
		if p := in.priorityOver(r.View); p != nil {
			ev.order.Less = func(a, b Cell) bool { return p.Less(b, a) }
		}
		all = append(all, ev)
	}
	return all
}

func (ev *eviction) add(c Cell) {
	g := ev.enter(c)
	ev.order.Add(&g.queue, c)
	if g.n++; g.n > ev.N {
		ev.in.overflow(c)
	}
}

func (ev *eviction) remove(c Cell) {
	g := ev.of(c)
	ev.order.Remove(&g.queue, c)
	if g.n--; g.n == 0 {
		ev.vacate(c)
	}
}

func (ev *eviction) surplus(c Cell) Handler {
	if g := ev.of(c); g.n > ev.N {
		return ev.in.e.hand(Evicted, ev.in, ev.order.First(&g.queue), ev.Handler)
	}
	return nil
}
