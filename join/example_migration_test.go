package join_test

// The README and docs/select.md quote these steps, and the README links to byHand.

import (
	"context"
	"fmt"
	"time"

	"github.com/joinery/joinery/join"
)

func ship(o Order, p Payment) error { return say2[string, int]("ship")(o.ID, p.Cents) }

func cancel(o Order) error { return say[string]("cancel")(o.ID) }

func byHand(ctx context.Context, orderCh <-chan Order, paymentCh <-chan Payment) (err error) {
	orders, payments := map[string]Order{}, map[string]Payment{}
	due, tick := map[string]time.Time{}, time.Tick(time.Second)
	for err == nil && (orderCh != nil || paymentCh != nil) {
		select {
		case o, ok := <-orderCh:
			if !ok {
				orderCh = nil
			} else if p, ok := payments[o.ID]; ok {
				delete(payments, o.ID)
				err = ship(o, p)
			} else {
				orders[o.ID], due[o.ID] = o, time.Now().Add(15*time.Minute)
			}
		case p, ok := <-paymentCh:
			if !ok {
				paymentCh = nil
			} else if o, ok := orders[p.Order]; ok {
				delete(orders, o.ID)
				delete(due, o.ID)
				err = ship(o, p)
			} else {
				payments[p.Order] = p
			}
		case now := <-tick:
			for id, o := range orders {
				if err == nil && now.After(due[id]) {
					delete(orders, id)
					delete(due, id)
					err = cancel(o)
				}
			}
		case <-ctx.Done():
			err = ctx.Err()
		}
	}
	return err
}

func withPatterns(ctx context.Context, orderCh <-chan Order, paymentCh <-chan Payment) error {
	waiting, early := map[string]Order{}, map[string]Payment{}
	return join.Select(ctx,
		join.On(join.From(orderCh)).Do(func(o Order) error {
			if p, ok := early[o.ID]; ok {
				delete(early, o.ID)
				return ship(o, p)
			}
			waiting[o.ID] = o
			return nil
		}),
		join.On(join.From(paymentCh)).Do(func(p Payment) error {
			if o, ok := waiting[p.Order]; ok {
				delete(waiting, o.ID)
				return ship(o, p)
			}
			early[p.Order] = p
			return nil
		}),
	)
}

func withKeys(ctx context.Context, orderCh <-chan Order, paymentCh <-chan Payment) error {
	orders := join.By(join.From(orderCh), Order.Ref)
	payments := join.By(join.From(paymentCh), Payment.Ref)
	return join.Select(ctx, join.On2(orders, payments).Do(ship))
}

func withRules(ctx context.Context, orderCh <-chan Order, paymentCh <-chan Payment) error {
	orders := join.By(join.From(orderCh), Order.Ref)
	payments := join.By(join.From(paymentCh), Payment.Ref)
	err := join.Select(ctx,
		join.On2(orders, payments).Do(ship),
		orders.Expire(15*time.Minute, cancel),
	)
	fmt.Println("unpaid:", orders.Drain())
	return err
}

func Example_fromASelectLoop() {
	for _, step := range []func(context.Context, <-chan Order, <-chan Payment) error{byHand, withPatterns, withKeys, withRules} {
		report(step(context.Background(), chanOf(Order{"A", 500}, Order{"B", 900}), chanOf(Payment{"B", 900})))
	}
	// Output:
	// ship B 900
	// ship B 900
	// ship B 900
	// ship B 900
	// unpaid: [{A 500}]
}

// A stop channel and a ticker: each needs a word more than its case in a select statement.
func Example_stopAndTicker() {
	ctx, stop, lineCh := context.Background(), make(chan struct{}), chanOf("a")
	ticker := time.NewTicker(time.Hour)
	defer ticker.Stop()

	lines, end := join.From(lineCh), func() error { return join.Stop }
	err := join.Select(ctx,
		join.On(lines).Do(say[string]("line")),
		join.On(join.From(ticker.C)).Do(say[time.Time]("tick")),
		lines.Closed(end),
		join.On(join.Signal(stop)).Do(func(struct{}) error { return end() }),
	)
	report(err)
	// Output: line a
}
