package workload

import "github.com/joinery/joinery/join"

// watching returns the body of a keyed join that calls Watch as join.Watch would: for each
// arrival with its sequence number, and for each match with those of its three values.
func (p *Payments) watching() handlers {
	type numbered struct {
		partial
		seqs [3]uint64
	}
	open, last := map[int]numbered{}, uint64(0)
	var seqs [3]uint64 // lent to each event
	update := func(id int, e *numbered, slot int, source string) error {
		last++
		e.seqs[slot], seqs[0] = last, last
		e.have |= 1 << slot
		p.Watch(join.Event{Kind: join.Arrived, Name: source, Seqs: seqs[:1]})
		if e.have != 7 {
			open[id] = *e
			return nil
		}
		delete(open, id)
		seqs = e.seqs
		p.Watch(join.Event{Kind: join.Matched, Name: "payment", Seqs: seqs[:]})
		return p.Paid(e.r, e.m, e.c)
	}
	var e numbered // here, so that passing its address allocates nothing
	return handlers{
		request: func(r Request) error {
			e = open[r.ID]
			e.r = r
			return update(r.ID, &e, 0, "requests")
		},
		merchant: func(m Merchant) error {
			e = open[m.ID]
			e.m = m
			return update(m.ID, &e, 1, "merchants")
		},
		customer: func(c Customer) error {
			e = open[c.ID]
			e.c = c
			return update(c.ID, &e, 2, "customers")
		},
	}
}

// WatchedLoop is SelectLoop with those calls.
func (p *Payments) WatchedLoop() Consumer { return p.plain(p.watching()) }

// TunedWatchedLoop is WatchedLoop, tuned.
func (p *Payments) TunedWatchedLoop() Consumer { return p.tuned(p.watching()) }

// JoinWatch is WatchedLoop with join.Watch.
func (p *Payments) JoinWatch() Consumer { return p.keyed(false, join.Watch(p.Watch)).Run }
