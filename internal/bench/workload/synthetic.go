package workload

import (
	"context"
	"math/rand/v2"

	"github.com/joinery/joinery/join"
	"github.com/joinery/joinery/matchers"
)

// A Run plays a workload on a new selector and returns the number of matches.
type Run func(m matchers.Factory) (int, error)

// replay returns the Run that puts traffic in one mailbox and selects on it.
func replay(traffic []any, cases func(box join.Source[any], hit func() error) []join.Case) Run {
	return func(m matchers.Factory) (matches int, err error) {
		hit := func() error { matches++; return nil }
		err = join.Select(context.Background(), append(cases(join.Values(traffic...), hit), join.Using(m))...)
		return matches, err
	}
}

// interleave puts noise at random places among signal, keeping the order of each.
func interleave(r *rand.Rand, signal, noise []any) (out []any) {
	for len(signal)+len(noise) > 0 {
		if r.IntN(len(signal)+len(noise)) < len(signal) {
			out, signal = append(out, signal[0]), signal[1:]
		} else {
			out, noise = append(out, noise[0]), noise[1:]
		}
	}
	return out
}

type (
	msgA   int
	msgB   int
	msgC   int
	msgD   int
	msgE   int
	unused int
)

func message(typ, payload int) any {
	return [...]any{msgA(payload), msgB(payload), msgC(payload), msgD(payload), msgE(payload)}[typ]
}

// Synthetic is section 5.1 of the paper: one pattern with size slots of
// different types. The guard is "none", or says that all payloads are equal,
// written with "When" or "By". The noise for each match is "none", 50 values
// of an unused "type", or 10 of the right types whose "payload" matches nothing.
// That is a negative number of its own, which a guard of size 1 refuses too.
func Synthetic(size int, guard, noise string, matches int) Run {
	r := rand.New(rand.NewPCG(1, uint64(size)))
	var traffic []any
	for m := range matches {
		var signal, extra []any
		for typ := range size {
			signal = append(signal, message(typ, m))
		}
		for i := range map[string]int{"type": 50, "payload": 10}[noise] {
			if noise == "type" {
				extra = append(extra, unused(i))
			} else {
				extra = append(extra, message(i%size, -1-m*10-i))
			}
		}
		traffic = append(traffic, interleave(r, signal, extra)...)
	}
	return replay(traffic, func(box join.Source[any], hit func() error) []join.Case {
		return []join.Case{synthetic(box, size, guard, hit)}
	})
}

// Surplus has n values of each of three types, one type after the other, and a
// guard that always holds. So each match is the fairest of very many.
func Surplus(n int) Run {
	var traffic []any
	for i := range 3 * n {
		traffic = append(traffic, message(i/n, 0))
	}
	return replay(traffic, func(box join.Source[any], hit func() error) []join.Case {
		return []join.Case{synthetic(box, 3, "When", hit)}
	})
}

func view[T ~int](box join.Source[any], guard string) join.Source[T] {
	if guard == "By" {
		return join.By(join.As[T](box), func(v T) int { return int(v) })
	}
	return join.As[T](box)
}

func guarded[G any, P interface{ When(G) P }](p P, guard string, equal G) P {
	if guard == "When" {
		return p.When(equal)
	}
	return p
}

func synthetic(box join.Source[any], size int, g string, hit func() error) join.Case {
	a := view[msgA](box, g)
	switch size {
	case 1:
		valid := func(a msgA) bool { return a >= 0 }
		if g == "By" {
			a = a.Where(valid)
		}
		return guarded(join.On(a), g, valid).Do(func(msgA) error { return hit() })
	case 2:
		return guarded(join.On2(a, view[msgB](box, g)), g,
			func(a msgA, b msgB) bool { return a == msgA(b) },
		).Do(func(msgA, msgB) error { return hit() })
	case 3:
		return guarded(join.On3(a, view[msgB](box, g), view[msgC](box, g)), g,
			func(a msgA, b msgB, c msgC) bool { return a == msgA(b) && a == msgA(c) },
		).Do(func(msgA, msgB, msgC) error { return hit() })
	case 4:
		return guarded(join.On4(a, view[msgB](box, g), view[msgC](box, g), view[msgD](box, g)), g,
			func(a msgA, b msgB, c msgC, d msgD) bool { return a == msgA(b) && a == msgA(c) && a == msgA(d) },
		).Do(func(msgA, msgB, msgC, msgD) error { return hit() })
	}
	return guarded(join.On5(a, view[msgB](box, g), view[msgC](box, g), view[msgD](box, g), view[msgE](box, g)), g,
		func(a msgA, b msgB, c msgC, d msgD, e msgE) bool {
			return a == msgA(b) && a == msgA(c) && a == msgA(d) && a == msgA(e)
		},
	).Do(func(msgA, msgB, msgC, msgD, msgE) error { return hit() })
}
