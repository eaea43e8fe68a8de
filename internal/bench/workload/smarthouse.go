package workload

import (
	"math/rand/v2"
	"time"

	"github.com/joinery/joinery/join"
)

type reading struct {
	room string
	on   bool
	lux  int
	at   int
}

type (
	motion  reading
	ambient reading
	light   reading
	contact reading
)

const bathroom, door, hall = "bathroom", "front door", "hall"

func inBathroom(m motion) bool { return m.on && m.room == bathroom }
func atDoor(m motion) bool     { return m.on && m.room == door }
func inHall(m motion) bool     { return m.on && m.room == hall }
func dark(a ambient) bool      { return a.room == bathroom && a.lux <= 40 }
func off(l light) bool         { return l.room == bathroom && !l.on }
func opened(c contact) bool    { return c.on && c.room == door }

// randomReading draws readings until one can be part of no match, so that the
// number of matches is known.
func randomReading(r *rand.Rand, at int) any {
	for {
		v := reading{[]string{bathroom, door, hall, "kitchen", "bedroom"}[r.IntN(5)], r.IntN(2) == 0, r.IntN(100), at}
		switch typ, m := r.IntN(4), motion(v); {
		case typ == 0 && !inBathroom(m) && !atDoor(m) && !inHall(m):
			return m
		case typ == 1 && !dark(ambient(v)):
			return ambient(v)
		case typ == 2 && !off(light(v)):
			return light(v)
		case typ == 3 && !opened(contact(v)):
			return contact(v)
		}
	}
}

// SmartHouse is section 5.2 of the paper: three overlapping patterns, and noise
// random readings with each three that match. The conditions on single readings
// are written with "Where", or in one "When", which as "Slow" takes 100 µs.
func SmartHouse(guard string, noise, matches int) Run {
	r := rand.New(rand.NewPCG(2, uint64(noise)))
	var traffic []any
	for m := range matches {
		on := func(room string, step int) reading { return reading{room: room, on: true, at: 3*m + step} }
		signal := [][]any{
			{motion(on(bathroom, 0)), ambient(on(bathroom, 1)), light{room: bathroom, at: 3*m + 2}},
			{motion(on(door, 0)), contact(on(door, 1)), motion(on(hall, 2))},
			{motion(on(hall, 0)), contact(on(door, 1)), motion(on(door, 2))},
		}[m%3]
		var extra []any
		for range noise {
			extra = append(extra, randomReading(r, 3*m+r.IntN(3)))
		}
		traffic = append(traffic, interleave(r, signal, extra)...)
	}
	return replay(traffic, func(box join.Source[any], hit func() error) []join.Case {
		motions, contacts := join.As[motion](box), join.As[contact](box)
		return []join.Case{
			sequence(guard, motions, inBathroom, join.As[ambient](box), dark, join.As[light](box), off, hit,
				func(a motion, b ambient, c light) bool { return a.at <= b.at && b.at <= c.at }),
			sequence(guard, motions, atDoor, contacts, opened, motions, inHall, hit, passing),
			sequence(guard, motions, inHall, contacts, opened, motions, atDoor, hit, passing),
		}
	})
}

func passing(a motion, b contact, c motion) bool { return a.at <= b.at && b.at <= c.at }

func sequence[A, B, C any](guard string,
	as join.Source[A], keepA func(A) bool, bs join.Source[B], keepB func(B) bool, cs join.Source[C], keepC func(C) bool,
	hit func() error, inOrder func(A, B, C) bool,
) join.Case {
	handler := func(A, B, C) error { return hit() }
	if guard == "Where" {
		return join.On3(as.Where(keepA), bs.Where(keepB), cs.Where(keepC)).When(inOrder).Do(handler)
	}
	slow := guard == "Slow"
	return join.On3(as, bs, cs).When(func(a A, b B, c C) bool {
		if slow {
			for start := time.Now(); time.Since(start) < 100*time.Microsecond; {
			}
		}
		return keepA(a) && keepB(b) && keepC(c) && inOrder(a, b, c)
	}).Do(handler)
}
