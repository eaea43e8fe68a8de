package bench_test

import (
	"fmt"
	"reflect"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/internal/bench/workload"
	"github.com/joinery/joinery/join"
)

func liveHeap() float64 {
	var m runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&m)
	return float64(m.HeapAlloc)
}

// pairing is a two-way keyed join that is fed by Put.
type pairing struct {
	b         *testing.B
	requests  join.Source[workload.Request]
	merchants join.Source[workload.Merchant]
	*join.Selector
}

// newPairing lets the requests that have an amount expire after d, if d is set.
func newPairing(b *testing.B, d time.Duration) *pairing {
	p := &pairing{
		b:         b,
		requests:  join.By(join.Values[workload.Request](), func(r workload.Request) int { return r.ID }),
		merchants: join.By(join.Values[workload.Merchant](), func(m workload.Merchant) int { return m.ID }),
	}
	cases := []join.Case{join.On2(p.requests, p.merchants).Do(func(workload.Request, workload.Merchant) error { return nil })}
	if d > 0 {
		priced := p.requests.Where(func(r workload.Request) bool { return r.Cents > 0 })
		cases = append(cases,
			priced.Expire(d, func(workload.Request) error { return nil }),
			p.merchants.Expire(d, func(workload.Merchant) error { return nil }))
	}
	var err error
	p.Selector, err = join.New(cases...)
	require.NoError(b, err)
	return p
}

// each calls put for n numbers, and runs the selector after every thousand.
func (p *pairing) each(n int, put func(i int)) {
	for i := range n {
		if put(i); i%1000 == 999 || i == n-1 {
			require.NoError(p.b, p.Run(p.b.Context()))
		}
	}
}

// BenchmarkSoak sends 50 million values, of which 1% expire unmatched and one
// waits for ever, and then a burst of a million. It reports the live heap, above
// that at the start: the lowest and highest of ten samples, in the burst, and after.
func BenchmarkSoak(b *testing.B) {
	const values, samples, burst = 50_000_000, 10, 1_000_000
	for b.Loop() {
		base, p := liveHeap(), newPairing(b, 50*time.Millisecond)
		p.requests.Put(workload.Request{ID: -1})
		id, low, high := 0, 1e18, 0.0
		for range samples {
			p.each(values/samples/2, func(i int) {
				id += 2
				p.requests.Put(workload.Request{ID: id, Cents: 1})
				if i%100 == 0 {
					p.merchants.Put(workload.Merchant{ID: id + 1})
				} else {
					p.merchants.Put(workload.Merchant{ID: id})
				}
			})
			now := liveHeap() - base
			low, high = min(low, now), max(high, now)
		}
		p.each(burst, func(i int) { p.requests.Put(workload.Request{ID: -2 - i}) })
		b.ReportMetric(liveHeap()-base, "burst-B")
		p.each(burst, func(i int) { p.merchants.Put(workload.Merchant{ID: -2 - i}) })
		b.ReportMetric(liveHeap()-base, "after-B")
		b.ReportMetric(low, "low-B")
		b.ReportMetric(high, "high-B")

		stats := p.Stats()
		accounted := 2 * stats.Patterns[0].Fired
		for _, s := range stats.Sources {
			accounted += s.Expired + s.Waiting
		}
		require.EqualValues(b, values+2*burst+1, accounted)
		require.Equal(b, workload.Request{ID: -1}, p.requests.Drain()[0])
	}
}

// BenchmarkFootprint reports the bytes for each waiting value beyond its own
// size, as the mean over ten sizes up to a million, since arrays grow in steps.
func BenchmarkFootprint(b *testing.B) {
	for _, d := range []time.Duration{0, time.Hour} {
		b.Run(fmt.Sprint("expire=", d > 0), func(b *testing.B) {
			const steps, step = 10, 100_000
			for b.Loop() {
				base, p, sum := liveHeap(), newPairing(b, d), 0.0
				for n := range steps {
					p.each(step, func(i int) { p.requests.Put(workload.Request{ID: n*step + i, Cents: 1}) })
					sum += (liveHeap() - base) / float64(p.requests.Len())
				}
				require.Equal(b, steps*step, p.requests.Len())
				b.ReportMetric(sum/steps-float64(reflect.TypeFor[workload.Request]().Size()), "extra-B/value")
			}
		})
	}
}
