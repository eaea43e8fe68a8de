package workload

import (
	"fmt"

	"github.com/joinery/joinery/join"
)

// A Shape is one variation of the keyed join, written three ways.
type Shape struct{ Plain, Tuned, Join func(*Payments) Consumer }

// Names returns n different order numbers.
func Names(n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprintf("order-%08d", i)
	}
	return names
}

// StringKeys has strings for keys, which repeat after n.
func StringKeys(n int) Shape {
	names := Names(n)
	return shape(func(id int) string { return names[id%n] }, nil)
}

// Guarded has a guard over all three values, which holds.
func Guarded() Shape {
	return shape(sameID, func(r Request, m Merchant, c Customer) bool { return r.Cents <= m.Account+c.Account })
}

func shape[K comparable](key func(int) K, guard func(Request, Merchant, Customer) bool) Shape {
	return Shape{
		func(p *Payments) Consumer { return p.plain(joining(p, key, guard, nil)) },
		func(p *Payments) Consumer { return p.tuned(joining(p, key, guard, nil)) },
		func(p *Payments) Consumer {
			pattern := join.On3(
				join.By(join.From(p.Requests), func(r Request) K { return key(r.ID) }),
				join.By(join.From(p.Merchants), func(m Merchant) K { return key(m.ID) }),
				join.By(join.From(p.Customers), func(c Customer) K { return key(c.ID) }))
			if guard != nil {
				pattern = pattern.When(guard)
			}
			return must(join.New(pattern.Do(p.Paid))).Run
		},
	}
}
