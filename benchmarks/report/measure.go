package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"time"
)

// A suite is the benchmarks of one package that match a pattern.
type suite struct {
	dir, pattern string
	full, quick  effort
}

type effort struct {
	repetitions int
	benchtime   string
}

var suites = []suite{
	{".", "Keyed|Timeout|OneSlot|Watched|Latency|Patterns", effort{10, "200ms"}, effort{2, "50ms"}},
	{"internal/bench", "Channels|Shapes|Short|Rules|Unbounded", effort{10, "200ms"}, effort{2, "50ms"}},
	{".", "Waiting", effort{10, "200ms"}, effort{1, "50ms"}},
	{"internal/bench", "Growth", effort{6, "200ms"}, effort{1, "50ms"}},
	{"internal/bench", "Soak|Footprint", effort{1, "1x"}, effort{}},
	{"internal/bench", "Synthetic|Surplus|BoundedBuffer", effort{5, "30ms"}, effort{1, "5ms"}},
	{"internal/bench", "SmartHouse/guard=/matches=(2|10)$", effort{5, "100ms"}, effort{1, "5ms"}},
	{"internal/bench", "SmartHouse/guard=/matches=100/noise=0", effort{5, "100ms"}, effort{1, "5ms"}},
	{"internal/bench", "SmartHouse/guard=/matches=100/noise=24", effort{2, "300ms"}, effort{}},
	{"actorkit", "Savina", effort{10, "300ms"}, effort{2, "50ms"}},
	{"benchmarks", "Savina|Batch", effort{10, "300ms"}, effort{2, "50ms"}},
	{"benchmarks", "Concurrent|Merge", effort{10, "200ms"}, effort{2, "50ms"}},
	{"benchmarks", "BusyKey", effort{3, "1x"}, effort{1, "1x"}},
	{"actorkit", "Idle", effort{1, "1x"}, effort{1, "1x"}},
	{"natsjoin", "Consume", effort{5, "50000x"}, effort{1, "10000x"}},
	{"natsjoin", "Takeover", effort{3, "1x"}, effort{}},
}

// measure goes round the suites, so that a slow spell of the machine falls on all
// contenders and not on every repetition of one.
func measure(ctx context.Context, root, file string, quick bool) error {
	bin, err := os.MkdirTemp("", "joinery-bench")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(bin) }()
	run := func(dir, name string, args ...string) ([]byte, error) {
		cmd := exec.CommandContext(ctx, name, args...)
		cmd.Dir = filepath.Join(root, dir)
		out, err := cmd.CombinedOutput()
		if err != nil {
			err = fmt.Errorf("%v: %w\n%s", cmd, err, out)
		}
		return out, err
	}

	var raw bytes.Buffer
	fmt.Fprintf(&raw, "go: %s\ncores: %d\n", runtime.Version(), runtime.GOMAXPROCS(0))
	start := time.Now()
	for round, more := 1, true; more; round++ {
		more = false
		for _, s := range suites {
			e, binary := s.full, filepath.Join(bin, s.dir+".exe")
			if quick {
				e = s.quick
			}
			if round > e.repetitions {
				continue
			}
			more = true
			fmt.Printf("%6v  %d of %d  %s: %s\n", time.Since(start).Round(time.Second), round, e.repetitions, s.dir, s.pattern)
			if _, err := os.Stat(binary); err != nil {
				if _, err := run(s.dir, "go", "test", "-c", "-o", binary); err != nil {
					return err
				}
			}
			out, err := run(s.dir, binary, "-test.run=^$", "-test.bench="+s.pattern, "-test.benchtime="+e.benchtime)
			if err != nil {
				return err
			}
			raw.Write(out)
		}
	}
	return write(file, raw.Bytes())
}
