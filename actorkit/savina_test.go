package actorkit_test

import (
	"context"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/actorkit"
	"github.com/joinery/joinery/internal/bench/savina"
	"github.com/joinery/joinery/join"
)

func eachSavina(f func(name string, play func(n int) error)) {
	for _, p := range savina.Programs {
		f(p.Name+"/impl=channels", func(n int) error { return savina.Play(p.Run, new(savina.Channels), n) })
		f(p.Name+"/impl=simple", func(n int) error { return savina.Play(p.Run, &savina.Kit{Simple: true}, n) })
		f(p.Name+"/impl=join", func(n int) error { return savina.Play(p.Run, new(savina.Kit), n) })
		if p.Natural != nil {
			f(p.Name+"/impl=natural", func(n int) error { return savina.Play(p.Natural, new(savina.Kit), n) })
		}
	}
}

func TestSavina(t *testing.T) {
	eachSavina(func(name string, play func(int) error) {
		for _, n := range []int{1, 3001} {
			require.NoError(t, play(n), name)
		}
	})
}

func BenchmarkSavina(b *testing.B) {
	eachSavina(func(name string, play func(int) error) {
		b.Run("program="+name, func(b *testing.B) {
			b.ReportAllocs()
			require.NoError(b, play(b.N))
		})
	})
}

// BenchmarkIdle starts 100,000 join actors, asks each, and stops them. It reports
// the heap and stack that each holds in between.
func BenchmarkIdle(b *testing.B) {
	inUse := func() float64 {
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		return float64(m.HeapAlloc + m.StackInuse)
	}
	type question = actorkit.Reply[int]
	for b.Loop() {
		actors := make([]*actorkit.Actor[question, int], 100_000)
		before := inUse()
		for i := range actors {
			actors[i] = actorkit.Spawn(b.Context(), func(ctx context.Context, self actorkit.Self[question]) (int, error) {
				return i, join.Select(ctx, join.On(self.Inbox).Do(func(q question) error { q.Send(i); return nil }))
			})
		}
		for i, a := range actors {
			got, err := actorkit.Ask(b.Context(), a.Ref(), func(q question) question { return q })
			require.NoError(b, err)
			require.Equal(b, i, got)
		}
		b.ReportMetric((inUse()-before)/float64(len(actors)), "B/actor")
		for _, a := range actors {
			a.Close()
			_, err := a.Wait(b.Context())
			require.NoError(b, err)
		}
	}
}
