package evict

import "github.com/joinery/joinery/join"

const burst = 3

func f(a, b join.Source[int], drop func(int) error, many func([]int) error, n int) {
	keyed := join.By(a, func(n int) int { return n })
	three := join.On(join.Times(burst, keyed)).Do(many)
	_, _ = join.New(three, a.Evict(1, drop))           // want "Evict leaves at most 1 waiting, but the pattern on line 9 needs 2"
	_, _ = join.New(three, keyed.EvictPerKey(1, drop)) // want "EvictPerKey leaves at most 1"
	_, _ = join.New(
		join.On3(a, a, b).Do(func(_, _, _ int) error { return nil }),
		a.Evict(1, drop), // want "needs 2"
		b.Evict(1, drop),
	)

	_, _ = join.New(three, a.Evict(burst-1, drop), b.Evict(1, drop), a.Evict(n, drop))
	_, _ = join.New(three, a.Where(func(n int) bool { return n < 0 }).Evict(1, drop))
	_, _ = join.New(a.Evict(1, drop))
}
