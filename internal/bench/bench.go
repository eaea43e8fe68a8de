// Package bench and the packages below it serve only benchmarks and tests. The library
// imports none of them.
//
// This package has the harness that feeds and times a join, and its test files have most
// of the benchmarks. Those of join.Select against hand-written loops are in the root
// package. Packages workload and savina have the programs that are measured, and
// docs/benchmarks.md has the results.
package bench

import (
	"sync"
	"testing"

	"github.com/joinery/joinery/internal/bench/workload"
	"github.com/joinery/joinery/join"
)

// Batch is how many values a backlog holds at its start.
const Batch = 8192

// InBatches does b.N operations, at most [Batch] at a time. It calls fill for each
// operation of a batch with the timer stopped, and then times run on all n of them.
func InBatches(b *testing.B, fill func(i int), run func(n int)) {
	b.ResetTimer()
	for done := 0; done < b.N; done += Batch {
		n := min(Batch, b.N-done)
		b.StopTimer()
		for i := range n {
			fill(done + i)
		}
		b.StartTimer()
		run(n)
	}
}

// Produce starts a goroutine in wg that sends n values on ch.
func Produce[T any](wg *sync.WaitGroup, ch chan<- T, n int, value func(id int) T) {
	wg.Go(func() {
		for id := range n {
			ch <- value(id)
		}
	})
}

// A Contender is one implementation of the three-way join of payments.
type Contender struct {
	Name string
	Make func(*workload.Payments) workload.Consumer
}

// A Rig feeds one contender, and counts and checks its matches.
type Rig struct {
	*workload.Payments
	// B must be set again if the rig is kept for another run of its benchmark.
	B        *testing.B
	consume  workload.Consumer
	left     int // the matches until the contender is stopped
	reported int // the values in all events, if it is watched
}

// NewRig returns a rig whose channels have the given capacity.
func NewRig(b *testing.B, c Contender, capacity int) *Rig {
	r := &Rig{Payments: workload.NewPayments(capacity), B: b}
	r.Paid = func(q workload.Request, m workload.Merchant, c workload.Customer) error {
		if q.ID != m.ID || q.ID != c.ID {
			b.Errorf("a wrong match: %v %v %v", q, m, c)
		}
		r.left--
		if r.left == 0 {
			return join.Stop
		}
		return nil
	}
	r.Watch = func(e join.Event) { r.reported += len(e.Seqs) }
	r.consume = c.Make(r.Payments)
	b.ReportAllocs()
	return r
}

// Send sends one value on each channel, with the given IDs.
func (r *Rig) Send(request, merchant, customer int) {
	r.Requests <- workload.Request{ID: request}
	r.Merchants <- workload.Merchant{ID: merchant}
	r.Customers <- workload.Customer{ID: customer}
}

// Await runs the contender until it has made a number of matches.
func (r *Rig) Await(matches int) {
	r.left, r.reported = matches, 0
	if err := r.consume(r.B.Context()); err != nil || r.left != 0 {
		r.B.Errorf("%d matches are missing: %v", r.left, err)
	}
	// Each of the three values of a match arrives and leaves.
	if r.reported != 0 && r.reported != 6*matches {
		r.B.Errorf("%d matches were reported as %d values", matches, r.reported)
	}
}

// Backlog times the contender on channels that are filled beforehand. Each call of fill
// must send what completes one match.
func (r *Rig) Backlog(fill func(i int)) { InBatches(r.B, fill, r.Await) }

// Live times the contender while a goroutine for each channel sends to it.
func (r *Rig) Live() {
	var wg sync.WaitGroup
	r.B.ResetTimer()
	Produce(&wg, r.Requests, r.B.N, func(id int) workload.Request { return workload.Request{ID: id} })
	Produce(&wg, r.Merchants, r.B.N, func(id int) workload.Merchant { return workload.Merchant{ID: id} })
	Produce(&wg, r.Customers, r.B.N, func(id int) workload.Customer { return workload.Customer{ID: id} })
	r.Await(r.B.N)
	wg.Wait()
}
