// Factory is the shop floor monitor of the JoinActors paper (Listing 2). Seven
// patterns compete for faults, fixes and time marks, and the oldest values win.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"slices"
	"time"

	"github.com/joinery/joinery/join"
)

type (
	machineID int
	requestID int
)

// A ticket is a request for maintenance, at some time since the shift began.
type ticket struct {
	machine machineID
	request requestID
	at      time.Duration
}

type event interface{ isEvent() }

type (
	fault     struct{ ticket }
	fix       struct{ ticket }
	recentFix struct{ ticket } // the monitor's note to itself
	mark      struct {
		at      time.Duration
		tracked []requestID // the faults already reported as overdue at this mark
	}
	shutdown struct{}
)

func (ticket) isEvent()   {}
func (mark) isEvent()     {}
func (shutdown) isEvent() {}

func (t ticket) machineID() machineID { return t.machine }
func (t ticket) requestID() requestID { return t.request }

const due = 10 * time.Minute

func monitor(events join.Source[event], out io.Writer) []join.Case {
	faults, recent, marks := join.As[fault](events), join.As[recentFix](events), join.As[mark](events)
	repair := join.On2(join.By(faults, fault.requestID), join.By(join.As[fix](events), fix.requestID))

	return []join.Case{
		// A machine fails again soon after a fix.
		join.On2(join.By(recent, recentFix.machineID), join.By(faults, fault.machineID)).
			When(func(r recentFix, f fault) bool { return r.request != f.request && f.at >= r.at && f.at-r.at < 3*due }).
			Do(func(r recentFix, f fault) error {
				fmt.Fprintf(out, "machine %d broke again %v after its fix\n", f.machine, f.at-r.at)
				events.Put(f) // it still needs fixing
				return nil
			}),

		// A fix comes late.
		repair.When(func(f fault, x fix) bool { return x.at-f.at >= due }).
			Do(func(f fault, x fix) error {
				fmt.Fprintf(out, "fault %d was fixed only after %v\n", f.request, x.at-f.at)
				events.Put(recentFix(x))
				return nil
			}),

		// No fix has come. Each mark reports each fault once.
		join.On2(faults, marks).
			When(func(f fault, m mark) bool { return m.at-f.at >= due && !slices.Contains(m.tracked, f.request) }).
			Do(func(f fault, m mark) error {
				fmt.Fprintf(out, "fault %d has been open for %v\n", f.request, m.at-f.at)
				events.Put(f)
				events.Put(mark{m.at, append(m.tracked, f.request)})
				return nil
			}),

		// A fix comes in time.
		repair.When(func(f fault, x fix) bool { return x.at-f.at < due }).
			Do(func(_ fault, x fix) error { events.Put(recentFix(x)); return nil }),

		// A new mark clears away old marks and old fixes.
		join.On2(marks, marks).
			When(func(old, m mark) bool { return m.at-old.at >= 2*due }).
			Do(func(_, m mark) error { events.Put(m); return nil }),
		join.On2(recent, marks).
			When(func(r recentFix, m mark) bool { return m.at-r.at >= 4*due }).
			Do(func(_ recentFix, m mark) error { events.Put(m); return nil }),

		join.On(join.As[shutdown](events)).Do(func(shutdown) error { return join.Stop }),
	}
}

var shift = []event{
	fault{ticket{1, 101, 0}},
	fix{ticket{1, 101, 4 * time.Minute}},
	fault{ticket{2, 102, 5 * time.Minute}},
	fault{ticket{1, 103, 12 * time.Minute}},
	mark{at: 20 * time.Minute},
	fix{ticket{1, 103, 21 * time.Minute}},
	fix{ticket{2, 102, 35 * time.Minute}},
	mark{at: 70 * time.Minute},
	shutdown{},
}

// run replays a shift. It lets the monitor finish with each event, its notes to
// itself included, before the next, as the minutes between them would.
func run(ctx context.Context, out io.Writer) error {
	events := join.Values[event]()
	s, err := join.New(monitor(events, out)...)
	if err != nil {
		return err
	}
	for _, e := range shift {
		events.Put(e)
		if err := s.Run(ctx); err != nil {
			return err
		}
	}
	for _, e := range events.Drain() {
		fmt.Fprintf(out, "left: %T\n", e)
	}
	return nil
}

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}
