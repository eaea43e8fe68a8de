package main

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) {
	if os.Getenv(streamVariable) != "" {
		main()
		return
	}
	goleak.VerifyTestMain(m)
}

func TestRun(t *testing.T) {
	var out strings.Builder
	require.NoError(t, run(t.Context(), options{orders: 1500, workers: 3, kill: 2}, &out))
	require.Regexp(t, `^3 workers share the partitions
killed worker 1 after 1500 of 4500 events
killed worker 2 after 3000 of 4500 events
PARTITION +OWNER +LAG +WAITING +CHECKPOINT AGE
(\d+ +\S+ +\d+ +\d+ +\S+s
){12}orders=1500 joined=1500 lost=0 duplicates=0
$`, out.String())
}

func TestBadFlags(t *testing.T) {
	for flag, o := range map[string]options{
		"-orders":  {orders: 0, workers: 1},
		"-workers": {orders: 1, workers: 0},
		"-kill":    {orders: 1, workers: 2, kill: 2},
	} {
		require.ErrorContains(t, run(t.Context(), o, nil), flag+" must")
	}
}
