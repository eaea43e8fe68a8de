//go:build unix

package natsjoin_test

import (
	"context"
	"flag"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"os/signal"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
	"github.com/joinery/joinery/natsjoin"
	"github.com/joinery/joinery/natsjoin/internal/embedded"
)

var (
	chaosTime = flag.Duration("chaos.time", 20*time.Second, "how long TestChaos strikes")
	chaosSeed = flag.Uint64("chaos.seed", 1, "the seed of its events and strikes")
)

func chaosConfig() natsjoin.Config[event] {
	cfg := config(6)
	cfg.Replicas, cfg.Lease = 3, 2*time.Second
	return cfg
}

func init() {
	children["chaos"] = func() error {
		ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM)
		defer stop()
		js, err := connect(os.Getenv("NATSJOIN_URL"))
		for ; err != nil && ctx.Err() == nil; js, err = connect(os.Getenv("NATSJOIN_URL")) {
			time.Sleep(50 * time.Millisecond)
		}
		for ctx.Err() == nil {
			opening, cancel := context.WithTimeout(ctx, time.Second)
			stream, err := natsjoin.Open(opening, js, chaosConfig())
			if cancel(); err != nil {
				time.Sleep(50 * time.Millisecond)
				continue
			}
			w := natsjoin.Worker[event]{Interval: 300 * time.Millisecond, Cases: func(ctx context.Context, p *partition) []join.Case {
				return slices.Concat(joinOf(everyRule).cases(ctx, p), calling(300*time.Millisecond).cases(ctx, p))
			}}
			if err := stream.Run(ctx, w); ctx.Err() == nil {
				return err
			}
		}
		os.Exit(0)
		return nil
	}
}

// A victim is a worker process with a link of its own.
type victim struct {
	*rig
	link *link
	cmd  *exec.Cmd
}

func (v *victim) start() {
	through := *v.rig
	through.url = v.link.url()
	v.cmd = through.startChild("chaos")
}

// end requires that the process had not ended by itself.
func (v *victim) end(signal syscall.Signal) {
	assert.NoError(v, v.cmd.Process.Signal(signal))
	_ = v.cmd.Wait()
	assert.NotEqual(v, 1, v.cmd.ProcessState.ExitCode(), "Run failed")
}

// TestChaos strikes at three workers and three servers while events come. The seed fixes
// the events and the strikes, though not how they fall in time.
func TestChaos(t *testing.T) {
	long(t)
	cluster, err := embedded.StartCluster(t.TempDir(), 3)
	require.NoError(t, err)
	t.Cleanup(cluster.Stop)
	r := rigAt(t, cluster.URL(), chaosConfig())
	r.random = rand.New(rand.NewPCG(*chaosSeed, 1))

	var wg sync.WaitGroup
	var mu sync.Mutex
	strikes, end := map[string]int{}, time.Now().Add(*chaosTime)
	// strike picks from some at random, until the end. Each lasts up to twice the lease.
	strike := func(stream uint64, kinds map[string]func(lasting func())) {
		names := slices.Sorted(maps.Keys(kinds))
		random := rand.New(rand.NewPCG(*chaosSeed, stream))
		wait := func() { time.Sleep(time.Duration(random.Int64N(int64(4 * time.Second)))) }
		wg.Go(func() {
			for wait(); time.Now().Before(end); wait() {
				name := names[random.IntN(len(names))]
				kinds[name](wait)
				mu.Lock()
				strikes[name]++
				mu.Unlock()
			}
		})
	}
	quiet := &rig{TB: t} // r is the publisher's
	for i := range uint64(3) {
		v := &victim{rig: quiet, link: newLink(t, r.url)}
		v.start()
		defer v.end(syscall.SIGKILL)
		strike(2+i, map[string]func(func()){
			"kill":      func(lasting func()) { v.end(syscall.SIGKILL); lasting(); v.start() },
			"rebalance": func(lasting func()) { v.end(syscall.SIGTERM); lasting(); v.start() },
			"cut":       func(lasting func()) { v.link.cut(); lasting(); v.link.mend() },
			"pause": func(lasting func()) {
				assert.NoError(t, v.cmd.Process.Signal(syscall.SIGSTOP))
				lasting()
				assert.NoError(t, v.cmd.Process.Signal(syscall.SIGCONT))
			},
		})
	}
	next := 0
	strike(5, map[string]func(func()){
		"restart": func(lasting func()) {
			s := cluster[next%3]
			next++
			s.Stop()
			lasting()
			assert.NoError(t, s.Restart())
			assert.Eventually(t, s.JetStreamIsCurrent, time.Minute, 50*time.Millisecond)
		},
		"trim": func(func()) {
			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			defer cancel()
			_ = r.stream.Trim(ctx) // it may meet an election
		},
	})

	// An answer follows its call by about as long as the call waits.
	calls := 0
	for ; time.Now().Before(end); calls++ {
		r.publish(call{fields{Key: strconv.Itoa(calls)}}, answer{fields{Key: strconv.Itoa(calls - r.random.IntN(3) - 10)}})
		for range 8 {
			r.publish(r.anyEvent(30))
		}
		time.Sleep(20 * time.Millisecond)
	}
	wg.Wait()
	r.settle()
	r.eventually(func(_ context.Context, t *assert.CollectT) {
		_, outcomes := r.outcomes()
		require.GreaterOrEqual(t, len(outcomes), calls)
	})
	got, outcomes := r.outcomes()
	results, answered := len(outcomes), 0
	for partition, events := range r.sent {
		require.Equal(t, reference(t, everyRule, events), got[partition], "partition %s", partition)
		results += len(got[partition])
	}
	require.Len(t, outcomes, calls)
	for c, all := range outcomes {
		require.Len(t, all, 1, "call %s", c)
		answered += strings.Count(all[0], "answered")
	}
	t.Logf("seed=%d events=%d results=%d lost=0 duplicates=0 calls=%d answered=%d strikes=%v", *chaosSeed, r.count, results, calls, answered, strikes)
}

// outcomes parts the results of the calls from the others, which it returns by partition.
func (r *rig) outcomes() (others, byCall map[string][]string) {
	others, byCall = map[string][]string{}, map[string][]string{}
	for partition, results := range r.stored() {
		for _, result := range results {
			if words := strings.Fields(result); words[0] == "call" {
				byCall[words[1]] = append(byCall[words[1]], words[2])
			} else {
				others[partition] = append(others[partition], result)
			}
		}
	}
	return others, byCall
}
