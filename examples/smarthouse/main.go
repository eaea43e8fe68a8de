// Smarthouse is the smart house monitor of the JoinActors paper (Listing 11). It
// lights the bathroom, and tells arrivals from departures by the order of sensors.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/joinery/joinery/join"
)

type message interface{ isMessage() }

// A reading comes from one room, at some second of the day.
type reading struct {
	room string
	at   int
}

func (reading) isMessage() {}

type (
	motion struct {
		reading
		moving bool
	}
	ambient struct {
		reading
		lux int
	}
	light struct {
		reading
		on bool
	}
	contact struct {
		reading
		open bool
	}
	shutOff struct{ reading }
)

const bathroom, frontDoor, hall = "bathroom", "front door", "entrance hall"

func monitor(ctx context.Context, ch <-chan message, out io.Writer) error {
	messages := join.From(ch)
	movingIn := func(room string) join.Source[motion] {
		return join.As[motion](messages).Where(func(m motion) bool { return m.moving && m.room == room })
	}
	dark := join.As[ambient](messages).Where(func(a ambient) bool { return a.room == bathroom && a.lux <= 40 })
	unlit := join.As[light](messages).Where(func(l light) bool { return l.room == bathroom && !l.on })
	door := join.As[contact](messages).Where(func(c contact) bool { return c.room == frontDoor && c.open })

	passage := func(from, to, news string) join.Case {
		return join.On3(movingIn(from), door, movingIn(to)).
			When(func(a motion, c contact, b motion) bool { return a.at <= c.at && c.at <= b.at }).
			Do(func(_ motion, _ contact, b motion) error {
				_, err := fmt.Fprintf(out, "%ds: %s\n", b.at, news)
				return err
			})
	}

	ignored := 0
	return join.Select(ctx,
		join.On3(movingIn(bathroom), dark, unlit).
			When(func(m motion, a ambient, l light) bool { return m.at <= a.at && a.at <= l.at }).
			Do(func(_ motion, a ambient, l light) error {
				_, err := fmt.Fprintf(out, "%ds: bathroom light on, at %d lux\n", l.at, a.lux)
				return err
			}),
		passage(frontDoor, hall, "someone came home"),
		passage(hall, frontDoor, "someone left"),
		join.On(join.As[shutOff](messages)).Do(func(s shutOff) error {
			fmt.Fprintf(out, "%ds: shutting off; %d readings were of no use\n", s.at, ignored)
			return join.Stop
		}),
		messages.Otherwise(func(message) error { ignored++; return nil }),
	)
}

func run(ctx context.Context, out io.Writer) error {
	day := []message{
		motion{reading{frontDoor, 10}, true},
		motion{reading{"kitchen", 11}, true},
		motion{reading{hall, 14}, true},
		contact{reading{frontDoor, 12}, true}, // delayed on its way
		motion{reading{bathroom, 60}, true},
		ambient{reading{bathroom, 60}, 300},
		ambient{reading{bathroom, 61}, 15},
		light{reading{bathroom, 62}, false},
		motion{reading{hall, 900}, true},
		contact{reading{frontDoor, 902}, true},
		motion{reading{frontDoor, 904}, true},
		shutOff{reading{at: 1000}},
	}
	ch := make(chan message, len(day))
	for _, m := range day {
		ch <- m
	}
	return monitor(ctx, ch, out)
}

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}
