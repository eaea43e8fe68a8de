package savina

// The programs that share out resources.

import (
	"errors"
	"math/rand/v2"
	"sync/atomic"

	"github.com/joinery/joinery/join"
)

const seats = 20

type (
	hungry struct {
		seat int
		ref  Ref
	}
	sated  int // a seat
	denied struct{}
)

// waiter refuses a philosopher whose forks are taken, who then asks again.
func waiter() Behaviour {
	var taken [seats]bool
	return two(
		func(h *hungry) {
			left, right := &taken[h.seat], &taken[(h.seat+1)%seats]
			if *left || *right {
				h.ref(denied{})
				return
			}
			*left, *right = true, true
			h.ref(signal{})
		},
		func(seat sated) { taken[seat], taken[(seat+1)%seats] = false, false })
}

// joinWaiter lets the request wait.
func joinWaiter() Behaviour {
	return Behaviour{Cases: func(inbox join.Source[any]) (cases []join.Case) {
		var forks [seats]join.Source[signal]
		for i := range forks {
			forks[i] = join.Values(signal{})
		}
		for seat := range seats {
			here := join.As[*hungry](inbox).Where(func(h *hungry) bool { return h.seat == seat })
			cases = append(cases, join.On3(here, forks[seat], forks[(seat+1)%seats]).
				Do(func(h *hungry, _, _ signal) error { h.ref(signal{}); return nil }))
		}
		return append(cases, on(inbox, func(seat sated) {
			forks[seat].Put(signal{})
			forks[(seat+1)%seats].Put(signal{})
		}))
	}}
}

// philosophers eat n meals, and check that no fork is in two hands.
func philosophers(newWaiter func() Behaviour) func(Runtime, int) error {
	return func(rt Runtime, n int) error {
		table, done := rt.Spawn(newWaiter()), make(chan int, seats)
		var hands [seats]atomic.Int32
		var shared atomic.Bool
		for seat := range seats {
			h, share, meals := &hungry{seat: seat}, (n+seat)/seats, 0
			ask := func(denied) {
				if meals < share {
					table(h)
				} else {
					done <- meals
				}
			}
			h.ref = rt.Spawn(two(func(signal) {
				left, right := &hands[seat], &hands[(seat+1)%seats]
				if left.Add(1)+right.Add(1) != 2 {
					shared.Store(true)
				}
				meals++
				left.Add(-1)
				right.Add(-1)
				table(sated(seat))
				ask(denied{})
			}, ask))
			h.ref(denied{})
		}
		meals := 0
		for range seats {
			meals += <-done
		}
		if shared.Load() {
			return errors.New("two philosophers held one fork")
		}
		return expect("meals", meals, n)
	}
}

type (
	tobacco struct{}
	paper   struct{}
	match   struct{}
)

// smokers has an agent supply two of three ingredients, n times, for the smoker
// who has the third. As in Savina the agent calls that smoker, unless onTable is
// set: then it lays the two out, and a join finds the smoker.
func smokers(onTable bool) func(Runtime, int) error {
	return func(rt Runtime, n int) error {
		var agent Ref
		var smoker [3]Ref
		var chosen, smoked [3]int
		for i := range smoker {
			smoker[i] = rt.Spawn(one(func(signal) { smoked[i]++; agent(signal{}) }))
		}
		supply := func(i int) { smoker[i](signal{}) }
		if onTable {
			table := rt.Spawn(Behaviour{Cases: func(inbox join.Source[any]) []join.Case {
				t, p, m := join.As[tobacco](inbox), join.As[paper](inbox), join.As[match](inbox)
				return []join.Case{
					join.On2(p, m).Do(func(paper, match) error { smoker[0](signal{}); return nil }),
					join.On2(m, t).Do(func(match, tobacco) error { smoker[1](signal{}); return nil }),
					join.On2(t, p).Do(func(tobacco, paper) error { smoker[2](signal{}); return nil }),
				}
			}})
			ingredients := [3]any{tobacco{}, paper{}, match{}}
			supply = func(i int) { table(ingredients[(i+1)%3]); table(ingredients[(i+2)%3]) }
		}
		random, done := rand.New(rand.NewPCG(5, 6)), make(chan struct{})
		agent = rt.Spawn(one(func(signal) {
			n--
			if n < 0 {
				close(done)
				return
			}
			i := random.IntN(3)
			chosen[i]++
			supply(i)
		}))
		agent(signal{})
		<-done
		if smoked != chosen {
			return errors.New("the wrong smoker smoked")
		}
		return nil
	}
}
