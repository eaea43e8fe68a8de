package impure

import (
	"context"

	"github.com/joinery/joinery/join"
)

type item struct{ n int }

func (i *item) set(n int) { i.n = n }
func (i *item) key() int  { return i.n }

type shop struct{ limit int }

func (s *shop) cheap(n int) bool { return n < s.limit } // want "this filter reads limit, which a handler assigns"
func (s *shop) raise(int) error  { s.limit++; return nil }

func traps(ctx context.Context, in join.Source[int], s *shop) {
	total, seen := 0, map[int]bool{}
	isNew := func(n int) bool { return !seen[n] }
	keyed := join.By(in, func(n int) int { return n + total }) // want "this key reads total"
	cases := []join.Case{join.On(keyed).Do(func(n int) error { total += n; return nil })}
	cases = append(cases, join.On(in).When(func(n int) bool { return isNew(n) }). // want "this guard reads seen.*While or Discard"
											Do(func(n int) error { seen[n] = true; return nil }))
	_ = join.Select(ctx, cases...)
	_ = join.Select(ctx, join.On(in.Where(s.cheap)).Do(s.raise))
}

func correct(ctx context.Context, in join.Source[int], items join.Source[*item]) {
	limit, last := 0, &item{}
	_ = join.Select(ctx,
		join.On(in).Do(func(n int) error { limit = n; return join.Stop }),
		in.While(func() bool { return limit < 9 }),
		in.Discard(func(n int) bool { return n < limit }),
	)
	_ = join.Select(ctx, join.On(in.Where(func(n int) bool { return n < limit })).Do(func(n int) error { limit := n; limit++; return nil }))
	_ = join.Select(ctx, join.On(join.By(items.Where(func(i *item) bool { return i.n > 0 && i.key() > 0 }), (*item).key)).Do(func(i *item) error {
		i.set(0)
		last.n = 1
		return nil
	}))
}

func weight(ctx context.Context, s join.Source[int]) error {
	overhead := 0
	bounds := join.Grouping[int]{Weight: 9, Weigh: func(n int) int { return n + overhead }} // want "this weight reads overhead"
	return join.Select(ctx, s.Group(bounds, func(ns []int) error { overhead = len(ns); return nil }))
}
