package bench_test

// Other joins than the one that the engine was tuned on, and selectors that live for one match.

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/internal/bench"
	"github.com/joinery/joinery/internal/bench/workload"
	"github.com/joinery/joinery/join"
)

// A countdown ends a loop after a number of matches.
type countdown int

func (c *countdown) hit() error {
	if *c--; *c == 0 {
		return join.Stop
	}
	return nil
}

// A contest runs a plain loop, a tuned one and a selector on one kind of backlog.
type contest struct {
	fill  func(i int)
	cases []join.Case
	// once is a select statement. Try is the same without blocking, one channel at a time.
	once func(done <-chan struct{}) error
	try  func() (got bool, err error)
}

func (c contest) loop(ctx context.Context, tuned bool) {
	var err error
	for done := ctx.Done(); err == nil; {
		got := false
		if tuned && ctx.Err() == nil {
			got, err = c.try()
		}
		if !got {
			err = c.once(done)
		}
	}
}

func runContest(b *testing.B, name string, build func(left *countdown) contest) {
	for _, impl := range []string{"select", "tuned", "join"} {
		b.Run("shape="+name+"/impl="+impl, func(b *testing.B) {
			left := new(countdown)
			c := build(left)
			s, err := join.New(c.cases...)
			require.NoError(b, err)
			b.ReportAllocs()
			bench.InBatches(b, c.fill, func(n int) {
				if *left = countdown(n); impl == "join" {
					err = s.Run(b.Context())
				} else {
					c.loop(b.Context(), impl == "tuned")
				}
				if err != nil || *left != 0 {
					b.Fatalf("%d matches are missing: %v", *left, err)
				}
			})
		})
	}
}

// over returns the loops of a contest on one channel.
func over[A any](a <-chan A, onA func(A) error) contest {
	return overTwo[A, int](a, onA, nil, nil, nil)
}

// overTwo returns those on two, beside a ticker that does nothing.
func overTwo[A, B any](a <-chan A, onA func(A) error, b <-chan B, onB func(B) error, ticks <-chan time.Time) contest {
	return contest{
		once: func(done <-chan struct{}) error {
			select {
			case v := <-a:
				return onA(v)
			case v := <-b:
				return onB(v)
			case <-ticks:
				return nil
			case <-done:
				return context.Canceled
			}
		},
		try: func() (got bool, err error) {
			select {
			case v := <-a:
				got, err = true, onA(v)
			default:
			}
			if err != nil || b == nil {
				return got, err
			}
			select {
			case v := <-b:
				return true, onB(v)
			default:
				return got, nil
			}
		},
	}
}

// BenchmarkShapes has a backlog. An operation is a match.
func BenchmarkShapes(b *testing.B) {
	for name, shape := range map[string]workload.Shape{"strings": workload.StringKeys(bench.Batch), "guard": workload.Guarded()} {
		for _, c := range []bench.Contender{
			{Name: "select", Make: shape.Plain},
			{Name: "tuned", Make: shape.Tuned},
			{Name: "join", Make: shape.Join},
		} {
			b.Run("shape="+name+"/impl="+c.Name, func(b *testing.B) {
				r := bench.NewRig(b, c, bench.Batch)
				r.Backlog(func(i int) { r.Send(i, i, i) })
			})
		}
	}
	runContest(b, "readme", readmeJoin)
	runContest(b, "as", splitByAs)
}

func readmeJoin(left *countdown) contest {
	type part struct {
		id    string
		cents int
	}
	orderCh, paymentCh, names := make(chan part, bench.Batch), make(chan part, bench.Batch), workload.Names(bench.Batch)
	orders, payments, due := map[string]part{}, map[string]part{}, map[string]time.Time{}
	c := overTwo(orderCh, func(o part) error {
		if _, ok := payments[o.id]; ok {
			delete(payments, o.id)
			return left.hit()
		}
		orders[o.id], due[o.id] = o, time.Now().Add(15*time.Minute)
		return nil
	}, paymentCh, func(p part) error {
		if _, ok := orders[p.id]; ok {
			delete(orders, p.id)
			delete(due, p.id)
			return left.hit()
		}
		payments[p.id] = p
		return nil
	}, time.Tick(time.Second))

	id := func(p part) string { return p.id }
	os, ps := join.By(join.From(orderCh), id), join.By(join.From(paymentCh), id)
	c.cases = []join.Case{
		join.On2(os, ps).Do(func(_, _ part) error { return left.hit() }),
		os.Expire(15*time.Minute, func(part) error { return context.DeadlineExceeded }),
	}
	c.fill = func(i int) {
		orderCh <- part{names[i%bench.Batch], i}
		paymentCh <- part{names[i%bench.Batch], i}
	}
	return c
}

func splitByAs(left *countdown) contest {
	type (
		request  = workload.Request
		merchant = workload.Merchant
		customer = workload.Customer
		partial  struct {
			r    request
			m    merchant
			c    customer
			have uint8
		}
	)
	ch, open := make(chan any, 3*bench.Batch), map[int]partial{}
	c := over(ch, func(v any) error {
		var id int
		var e partial
		switch v := v.(type) {
		case request:
			id, e = v.ID, open[v.ID]
			e.r, e.have = v, e.have|1
		case merchant:
			id, e = v.ID, open[v.ID]
			e.m, e.have = v, e.have|2
		case customer:
			id, e = v.ID, open[v.ID]
			e.c, e.have = v, e.have|4
		}
		if e.have != 7 {
			open[id] = e
			return nil
		}
		delete(open, id)
		return left.hit()
	})
	all := join.From(ch)
	c.cases = []join.Case{join.On3(
		join.By(join.As[request](all), func(r request) int { return r.ID }),
		join.By(join.As[merchant](all), func(m merchant) int { return m.ID }),
		join.By(join.As[customer](all), func(c customer) int { return c.ID }),
	).Do(func(request, merchant, customer) error { return left.hit() })}
	c.fill = func(i int) {
		ch <- request{ID: i}
		ch <- merchant{ID: i}
		ch <- customer{ID: i}
	}
	return c
}

// BenchmarkShort builds its cases for each call. An operation is a call, with the sends.
func BenchmarkShort(b *testing.B) {
	ints, texts, sum := make(chan int, 1), make(chan string, 1), 0
	intSource, textSource := join.From(ints), join.From(texts)
	for name, call := range map[string]func(context.Context) error{
		"call=one/impl=select": func(ctx context.Context) error {
			ints <- 1
			select {
			case n := <-ints:
				sum += n
			case s := <-texts:
				sum += len(s)
			case <-ctx.Done():
			}
			return nil
		},
		"call=one/impl=join": func(ctx context.Context) error {
			ints <- 1
			return join.Select(ctx,
				join.On(intSource).Do(func(n int) error { sum += n; return join.Stop }),
				join.On(textSource).Do(func(s string) error { sum += len(s); return join.Stop }))
		},
		"call=fresh/impl=select": withFresh(func(ctx context.Context, ints chan int, texts chan string) error {
			for range 2 {
				select {
				case n := <-ints:
					sum += n
				case s := <-texts:
					sum += len(s)
				case <-ctx.Done():
				}
			}
			return nil
		}),
		"call=fresh/impl=join": withFresh(func(ctx context.Context, ints chan int, texts chan string) error {
			return join.Select(ctx, join.On2(join.From(ints), join.From(texts)).
				Do(func(n int, s string) error { sum += n + len(s); return join.Stop }))
		}),
	} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			sum = 0
			for ctx := b.Context(); b.Loop(); {
				if err := call(ctx); err != nil {
					b.Fatal(err)
				}
			}
			require.Equal(b, b.N, sum)
		})
	}
}

func withFresh(wait func(context.Context, chan int, chan string) error) func(context.Context) error {
	return func(ctx context.Context) error {
		ctx, cancel := context.WithTimeout(ctx, time.Minute)
		defer cancel()
		ints, texts := make(chan int, 1), make(chan string, 1)
		ints <- 1
		texts <- ""
		return wait(ctx, ints, texts)
	}
}
