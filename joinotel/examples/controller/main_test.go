package main

import (
	"bufio"
	"context"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestOutput(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		time.AfterFunc(time.Minute, cancel)
		var out strings.Builder
		require.NoError(t, run(ctx, 2, "", &out))
		assert.Regexp(t, `^((reconciled|failed) \w+\n){50,}not reconciled: \[[a-z ]*\]\n$`, out.String())
	})
}

func TestMetricsAreServed(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r, w := io.Pipe()
	go func() { w.CloseWithError(run(ctx, 2, "127.0.0.1:0", w)) }()
	out := bufio.NewReader(r)
	line, err := out.ReadString('\n')
	require.NoError(t, err)
	url, ok := strings.CutPrefix(strings.TrimSpace(line), "metrics at ")
	require.True(t, ok, line)
	_, err = out.ReadString('\n') // so an attempt has been made
	require.NoError(t, err)

	client := &http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	response, err := client.Get(url)
	require.NoError(t, err)
	body, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	require.NoError(t, response.Body.Close())
	assert.Regexp(t, `joinery_pattern_fired_total\{joinery_pattern_name="reconcile",joinery_selector_name="controller".*\} [1-9]`, string(body))

	cancel()
	rest, err := io.ReadAll(out)
	require.NoError(t, err)
	assert.Contains(t, string(rest), "not reconciled:")
}

func TestBadFlags(t *testing.T) {
	assert.ErrorContains(t, run(t.Context(), 0, "", io.Discard), "-workers is 0")

	taken, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	assert.ErrorContains(t, run(t.Context(), 1, taken.Addr().String(), io.Discard), taken.Addr().String())
	assert.NoError(t, taken.Close())
}
