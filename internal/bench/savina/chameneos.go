package savina

import "github.com/joinery/joinery/join"

type creature struct {
	ref              Ref
	colour, meetings int
}

type (
	met   int // the partner's colour
	leave struct{}
)

func meet(a, b *creature) {
	colourA, colourB := a.colour, b.colour
	a.ref(met(colourB))
	b.ref(met(colourA))
}

func mall(n int) Behaviour {
	var waiting *creature
	return one(func(c *creature) {
		switch {
		case n == 0:
			c.ref(leave{})
		case waiting == nil:
			waiting = c
		default:
			n--
			meet(waiting, c)
			waiting = nil
		}
	})
}

func joinMall(n int) Behaviour {
	return Behaviour{Cases: func(inbox join.Source[any]) []join.Case {
		creatures := join.As[*creature](inbox)
		return []join.Case{join.On2(creatures, creatures).Do(func(a, b *creature) error {
			n--
			if n >= 0 {
				meet(a, b)
			} else {
				a.ref(leave{})
				b.ref(leave{})
			}
			return nil
		})}
	}}
}

// chameneos has 100 creatures meet n times in pairs, and change colour.
func chameneos(newMall func(n int) Behaviour) func(Runtime, int) error {
	return func(rt Runtime, n int) error {
		creatures := make([]*creature, 100)
		place, counts := rt.Spawn(newMall(n)), make(chan int, len(creatures))
		for i := range creatures {
			c := &creature{colour: i % 3}
			creatures[i], c.ref = c, rt.Spawn(two(
				func(other met) {
					c.colour = (6 - c.colour - int(other)) % 3
					c.meetings++
					place(c)
				},
				func(leave) { counts <- c.meetings }))
		}
		for _, c := range creatures {
			place(c)
		}
		sum := 0
		for range creatures {
			sum += <-counts
		}
		return expect("meetings, counted by both", sum, 2*n)
	}
}
