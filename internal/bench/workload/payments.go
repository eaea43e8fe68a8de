package workload

import (
	"context"
	"errors"
	"time"

	"github.com/joinery/joinery/join"
)

// The three parts of a payment.
type (
	// Request is the first.
	Request struct{ ID, Cents int }
	// Merchant is the second.
	Merchant struct{ ID, Account int }
	// Customer is the third.
	Customer struct{ ID, Account int }
)

// Payments is three channels and a handler for what comes out of them.
type Payments struct {
	Requests  chan Request
	Merchants chan Merchant
	Customers chan Customer
	// Paid gets each match. An error ends the Consumer, which returns nil.
	Paid func(Request, Merchant, Customer) error
	// Watch gets the events of the contenders that are watched.
	Watch func(join.Event)
}

// NewPayments makes the channels.
func NewPayments(capacity int) *Payments {
	return &Payments{
		Requests:  make(chan Request, capacity),
		Merchants: make(chan Merchant, capacity),
		Customers: make(chan Customer, capacity),
	}
}

// A Consumer runs until Paid fails, and can then be called again.
type Consumer func(ctx context.Context) error

var errExpired = errors.New("a payment expired")

// SelectLoop is the keyed join by hand: one select, and one map of values that
// takes one lookup and one update for each arrival.
func (p *Payments) SelectLoop() Consumer {
	open := map[int]partial{}
	return func(ctx context.Context) error {
		for {
			var id int
			var e partial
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
				return ctx.Err()
			}
			if e.have != 7 {
				open[id] = e
				continue
			}
			delete(open, id)
			if p.Paid(e.r, e.m, e.c) != nil {
				return nil //nolint:nilerr // It is the signal to stop.
			}
		}
	}
}

// TimerLoop is SelectLoop with a timer for each entry. It is a copy, so that
// SelectLoop pays nothing for it.
func (p *Payments) TimerLoop() Consumer {
	type partial struct {
		r     Request
		m     Merchant
		c     Customer
		have  uint8
		timer *time.Timer
	}
	open, expired := map[int]partial{}, make(chan int)
	watch := func(id int) *time.Timer { return time.AfterFunc(time.Hour, func() { expired <- id }) }
	return func(ctx context.Context) error {
		for {
			var id int
			var e partial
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
			case <-expired:
				return errExpired
			case <-ctx.Done():
				return ctx.Err()
			}
			if e.have != 7 {
				if e.timer == nil {
					e.timer = watch(id)
				}
				open[id] = e
				continue
			}
			e.timer.Stop()
			delete(open, id)
			if p.Paid(e.r, e.m, e.c) != nil {
				return nil //nolint:nilerr // It is the signal to stop.
			}
		}
	}
}

func (p *Payments) keyed(timeout bool, cases ...join.Case) *join.Selector {
	requests := join.By(join.From(p.Requests), func(r Request) int { return r.ID })
	merchants := join.By(join.From(p.Merchants), func(m Merchant) int { return m.ID })
	customers := join.By(join.From(p.Customers), func(c Customer) int { return c.ID })
	cases = append(cases, join.On3(requests, merchants, customers).Do(p.Paid))
	if timeout {
		cases = append(cases,
			requests.Expire(time.Hour, func(Request) error { return errExpired }),
			merchants.Expire(time.Hour, func(Merchant) error { return errExpired }),
			customers.Expire(time.Hour, func(Customer) error { return errExpired }))
	}
	return must(join.New(cases...))
}

func must(s *join.Selector, err error) *join.Selector {
	if err != nil {
		panic(err)
	}
	return s
}

func nextLoop(s *join.Selector) Consumer {
	return func(ctx context.Context) error {
		for {
			if err := s.Next(ctx); err != nil {
				if errors.Is(err, join.Stop) {
					return nil
				}
				return err
			}
		}
	}
}

// Join is SelectLoop with Run.
func (p *Payments) Join() Consumer { return p.keyed(false).Run }

// JoinNext is SelectLoop with a loop of Next.
func (p *Payments) JoinNext() Consumer { return nextLoop(p.keyed(false)) }

// JoinExpire is TimerLoop with Expire.
func (p *Payments) JoinExpire() Consumer { return p.keyed(true).Run }

// singly returns a handler for each channel. Every third value counts as a payment.
func (p *Payments) singly() handlers {
	n := 0
	count := func() error {
		n++
		if n < 3 {
			return nil
		}
		n = 0
		return p.Paid(Request{}, Merchant{}, Customer{})
	}
	return handlers{
		request:  func(Request) error { return count() },
		merchant: func(Merchant) error { return count() },
		customer: func(Customer) error { return count() },
	}
}

// PlainSelect handles each value alone.
func (p *Payments) PlainSelect() Consumer { return p.plain(p.singly()) }

// TunedSelect is PlainSelect, tuned.
func (p *Payments) TunedSelect() Consumer { return p.tuned(p.singly()) }

func (p *Payments) oneSlot() *join.Selector {
	h := p.singly()
	return must(join.New(
		join.On(join.From(p.Requests)).Do(h.request),
		join.On(join.From(p.Merchants)).Do(h.merchant),
		join.On(join.From(p.Customers)).Do(h.customer)))
}

// OneSlot is PlainSelect with three one-slot patterns.
func (p *Payments) OneSlot() Consumer { return p.oneSlot().Run }

// OneSlotNext is OneSlot with a loop of Next.
func (p *Payments) OneSlotNext() Consumer { return nextLoop(p.oneSlot()) }
