package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/joinery/joinery/join"
)

type order struct {
	id         string
	buy        bool
	price, qty int64
	line       int // its time, which a partial fill keeps
}

func (o order) key() string { return o.id }

// A message is one of these three.
type (
	message interface{ key() string }

	place   struct{ order }
	cancel  struct{ order }
	replace struct{ order }
)

type trade struct {
	buyer, seller string
	price, qty    int64
}

// match runs the book until ch closes. PutNow lets each order trade before the next
// message is received.
func match(ctx context.Context, ch <-chan message, traded func(trade) error) error {
	messages, bids, asks := join.From(ch), join.Values[order](), join.Values[order]()
	rest := func(o order) {
		if o.qty > 0 && o.buy {
			bids.PutNow(o)
		} else if o.qty > 0 {
			asks.PutNow(o)
		}
	}
	// Only the best order can fill a slot, but Gather sees them all.
	sameBid, sameAsk := join.Gather(join.By(bids, order.key)), join.Gather(join.By(asks, order.key))

	return join.Select(ctx,
		bids.Priority(func(a, b order) int { return cmp.Or(cmp.Compare(b.price, a.price), a.line-b.line) }),
		asks.Priority(func(a, b order) int { return cmp.Or(cmp.Compare(a.price, b.price), a.line-b.line) }),

		join.On2(bids, asks).When(func(bid, ask order) bool { return bid.price >= ask.price }).Do(func(bid, ask order) error {
			t := trade{bid.id, ask.id, ask.price, min(bid.qty, ask.qty)}
			if bid.line < ask.line { // the order that rested sets the price
				t.price = bid.price
			}
			bid.qty, ask.qty = bid.qty-t.qty, ask.qty-t.qty
			rest(bid)
			rest(ask)
			return traded(t)
		}),

		join.On3(byID[place](messages), join.Keep(sameBid), join.Keep(sameAsk)).Do(func(p place, bs, as []order) error {
			if same := slices.Concat(bs, as); len(same) > 0 {
				return fmt.Errorf("line %d: the order of line %d has id %s too, and still rests", p.line, same[0].line, p.id)
			}
			rest(p.order)
			return nil
		}),
		join.On3(byID[cancel](messages), sameBid, sameAsk).Do(func(cancel, []order, []order) error { return nil }),
		join.On3(byID[replace](messages), sameBid, sameAsk).Do(func(r replace, bs, as []order) error {
			if len(bs)+len(as) > 0 {
				rest(r.order)
			}
			return nil
		}),
	)
}

func byID[M message](messages join.Source[message]) join.Source[M] {
	return join.By(join.As[M](messages), M.key)
}
