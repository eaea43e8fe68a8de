package savina

// The programs that only pass messages on.

import "math"

type (
	signal struct{}
	tell   struct{ total chan int }
)

func pingPong(rt Runtime, n int) error {
	var ping Ref
	pings, pongs, done := 0, 0, make(chan int, 1)
	pong := rt.Spawn(one(func(signal) { pongs++; ping(signal{}) }))
	ping = rt.Spawn(one(func(signal) {
		pings++
		if pings > n {
			done <- pongs
		} else {
			pong(signal{})
		}
	}))
	ping(signal{})
	return expect("round trips", <-done, n)
}

func counting(rt Runtime, n int) error { return scatter(rt, n, 1, func(int) bool { return true }) }

func forkJoin(rt Runtime, n int) error {
	return scatter(rt, n, 60, func(i int) bool { s := math.Sin(float64(i) + 37.2); return s*s <= 1 })
}

// scatter sends n messages round some actors, who count those for which work succeeds.
func scatter(rt Runtime, n, actors int, work func(int) bool) error {
	refs := make([]Ref, actors)
	for i := range refs {
		var state struct {
			count int
			_     [120]byte // a cache line or two of its own
		}
		refs[i] = rt.Spawn(two(
			func(signal) {
				if work(state.count) {
					state.count++
				}
			},
			func(t tell) { t.total <- state.count }))
	}
	for i, next := 0, 0; i < n; i++ {
		refs[next](signal{})
		next++
		if next == actors {
			next = 0
		}
	}
	sum, total := 0, make(chan int)
	for _, ref := range refs {
		ref(tell{total})
		sum += <-total
	}
	return expect("messages counted", sum, n)
}

func threadRing(rt Runtime, n int) error {
	const size = 100
	type token struct{ left int }
	ring, done := make([]Ref, size), make(chan int, 1)
	for i := range ring {
		ring[i] = rt.Spawn(one(func(t *token) {
			t.left--
			if t.left < 0 {
				done <- i
			} else {
				ring[(i+1)%size](t)
			}
		}))
	}
	ring[0](&token{n})
	return expect("the last holder", <-done, n%size)
}
