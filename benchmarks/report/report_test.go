package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func latencies() string {
	var raw strings.Builder
	for i := range 11 {
		fmt.Fprintf(&raw, "BenchmarkLatency/impl=select-2 1 %d p50-ns 900 p99-ns\n", 495+i)
		fmt.Fprintf(&raw, "BenchmarkLatency/impl=tuned-2 1 1000 p50-ns 1000 p99-ns\n")
		fmt.Fprintf(&raw, "BenchmarkLatency/impl=join-2 1 1500 p50-ns 2000000 p99-ns\n")
	}
	return raw.String()
}

func TestFill(t *testing.T) {
	r, err := parse(strings.NewReader(latencies()), "raw")
	require.NoError(t, err)
	page, err := fill([]byte("above\n<!-- report:latency -->\nold\n<!-- /report -->\nbelow\n"), r)
	require.NoError(t, err)
	require.Equal(t, `above
<!-- report:latency -->

| Latency of a round | Plain loop | Tuned loop | Joinery | ÷ plain | ÷ tuned |
|---|--:|--:|--:|--:|--:|
| Median | 500 ns ±1% | 1.00 µs ±0% | 1.50 µs ±0% | 3.00 | 1.50 |
| 99th percentile | 900 ns ±0% | 1.00 µs ±0% | 2.00 ms ±0% | 2,222 | 2,000 |

<!-- /report -->
below
`, strings.ReplaceAll(string(page), "\u00a0", " "))

	_, err = fill([]byte("<!-- report:unknown --><!-- /report -->"), r)
	require.ErrorContains(t, err, `no section "unknown"`)
}

func TestTooFewResultsLeaveTheDocsAlone(t *testing.T) {
	root := t.TempDir()
	for _, page := range pages {
		text, err := os.ReadFile(filepath.Join("..", "..", page))
		require.NoError(t, err)
		require.NoError(t, write(filepath.Join(root, page), text))
	}
	raw := filepath.Join(root, "raw.txt")
	for content, want := range map[string]string{"": "has no benchmark results", "BenchmarkX 1 y ns/op": "raw.txt:1", latencies(): "has no result for"} {
		require.NoError(t, write(raw, []byte(content)))
		require.ErrorContains(t, report(t.Context(), root, false, raw), want)
		require.NoDirExists(t, filepath.Join(root, "docs", "plots"))
	}

	require.NoError(t, write(raw, []byte(latencies())))
	require.NoError(t, report(t.Context(), root, true, raw))
	require.FileExists(t, filepath.Join(root, ".cache", "bench", "quick", "docs", "plots", "figure-13.svg"))
	require.NoDirExists(t, filepath.Join(root, "docs", "plots"))
}

func TestFigures(t *testing.T) {
	mean, deviation := sample{2, 4, 6}.meanAndDeviation()
	require.Equal(t, [2]float64{4, 2}, [2]float64{mean, deviation})
	require.Equal(t, []float64{20, 50, 100, 200}, roundNumbers(23, 180))
	require.Equal(t, []float64{10, 100, 1000, 1e4, 1e5}, roundNumbers(23, 18000))
	require.Equal(t, "2.00\u00a0µs", sample{1000, 2000, 3000}.duration(), "too few for an interval")
	require.InDelta(t, 2, sample{2, 2, 20}.overEach(sample{1, 10, 10}), 1e-9)
	require.Equal(t, "-123,456", whole(-123456))
}
