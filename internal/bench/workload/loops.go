package workload

// The hand-written loops. A tuned loop tries each channel in turn without blocking,
// and uses the select of them all only when none had a value. That takes one lock for
// a value and not four, which is also where the library's lead comes from.

import (
	"context"
	"time"
)

type partial struct {
	r    Request
	m    Merchant
	c    Customer
	have uint8
}

// TunedLoop is SelectLoop, tuned. It is written out, so that it pays for no call.
func (p *Payments) TunedLoop() Consumer {
	open, turn := map[int]partial{}, 0
	return func(ctx context.Context) error {
		for empty := 0; ; {
			var id int
			var e partial
			turn = (turn + 1) % 3
			if empty == 3 {
				select {
				case r := <-p.Requests:
					id, e = r.ID, open[r.ID]
					e.r, e.have = r, e.have|1
				case m := <-p.Merchants:
					id, e = m.ID, open[m.ID]
					e.m, e.have = m, e.have|2
				case c := <-p.Customers:
					id, e = c.ID, open[c.ID]
					e.c, e.have = c, e.have|4
				case <-ctx.Done():
				}
			} else {
				switch turn {
				case 0:
					select {
					case r := <-p.Requests:
						id, e = r.ID, open[r.ID]
						e.r, e.have = r, e.have|1
					default:
					}
				case 1:
					select {
					case m := <-p.Merchants:
						id, e = m.ID, open[m.ID]
						e.m, e.have = m, e.have|2
					default:
					}
				default:
					select {
					case c := <-p.Customers:
						id, e = c.ID, open[c.ID]
						e.c, e.have = c, e.have|4
					default:
					}
				}
			}
			switch e.have {
			case 0:
				empty = min(empty+1, 3)
			case 7:
				empty = 0
				if p.finish(open, id, e) {
					return nil
				}
			default:
				empty, open[id] = 0, e
			}
			if err := ctx.Err(); err != nil {
				return err
			}
		}
	}
}

func (p *Payments) finish(open map[int]partial, id int, e partial) (stop bool) {
	delete(open, id)
	return p.Paid(e.r, e.m, e.c) != nil
}

// handlers is the body of a loop. An error ends the loop, which returns nil.
type handlers struct {
	request  func(Request) error
	merchant func(Merchant) error
	customer func(Customer) error

	ticks <-chan time.Time // may be nil
	tick  func(time.Time) error
}

func (p *Payments) selectOnce(ctx context.Context, h *handlers) error {
	select {
	case r := <-p.Requests:
		return h.request(r)
	case m := <-p.Merchants:
		return h.merchant(m)
	case c := <-p.Customers:
		return h.customer(c)
	case now := <-h.ticks:
		return h.tick(now)
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (p *Payments) plain(h handlers) Consumer {
	return func(ctx context.Context) error {
		for p.selectOnce(ctx, &h) == nil {
		}
		return ctx.Err()
	}
}

func try[T any](ch <-chan T, handle func(T) error, got *bool) error {
	select {
	case v := <-ch:
		*got = true
		return handle(v)
	default:
		return nil
	}
}

// tuned looks at the ticker once in 256 rounds, since that reads the clock.
func (p *Payments) tuned(h handlers) Consumer {
	return func(ctx context.Context) error {
		for round := uint8(1); ctx.Err() == nil; round++ {
			got := false
			if try(p.Requests, h.request, &got) != nil || try(p.Merchants, h.merchant, &got) != nil ||
				try(p.Customers, h.customer, &got) != nil || round == 0 && try(h.ticks, h.tick, &got) != nil ||
				!got && p.selectOnce(ctx, &h) != nil {
				break
			}
		}
		return ctx.Err()
	}
}

// joining returns the body of a keyed join, which keeps what its guard refuses. If due
// is not nil, it has a deadline for each key.
func joining[K comparable](p *Payments, key func(id int) K, guard func(Request, Merchant, Customer) bool, due map[K]time.Time) handlers {
	open := map[K]partial{}
	update := func(k K, e partial) error {
		if e.have != 7 || guard != nil && !guard(e.r, e.m, e.c) {
			open[k] = e
			if due != nil && e.have&(e.have-1) == 0 {
				due[k] = time.Now().Add(time.Hour)
			}
			return nil
		}
		delete(open, k)
		delete(due, k)
		return p.Paid(e.r, e.m, e.c)
	}
	return handlers{
		request: func(r Request) error {
			k := key(r.ID)
			e := open[k]
			e.r, e.have = r, e.have|1
			return update(k, e)
		},
		merchant: func(m Merchant) error {
			k := key(m.ID)
			e := open[k]
			e.m, e.have = m, e.have|2
			return update(k, e)
		},
		customer: func(c Customer) error {
			k := key(c.ID)
			e := open[k]
			e.c, e.have = c, e.have|4
			return update(k, e)
		},
	}
}

func sameID(id int) int { return id }

// ticking is the README's way to time out: a map of deadlines, searched each second.
func (p *Payments) ticking() handlers {
	due := map[int]time.Time{}
	h := joining(p, sameID, nil, due)
	h.ticks, h.tick = time.Tick(time.Second), func(now time.Time) error {
		for _, at := range due {
			if now.After(at) {
				return errExpired
			}
		}
		return nil
	}
	return h
}

// TickerLoop is SelectLoop with timeouts from a ticker.
func (p *Payments) TickerLoop() Consumer { return p.plain(p.ticking()) }

// TunedTickerLoop is TickerLoop, tuned.
func (p *Payments) TunedTickerLoop() Consumer { return p.tuned(p.ticking()) }
