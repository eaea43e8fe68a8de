package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestOutput(t *testing.T) {
	var out strings.Builder
	require.NoError(t, run(t.Context(), &out))
	assert.Equal(t, `machine 1 broke again 8m0s after its fix
fault 102 has been open for 15m0s
fault 102 was fixed only after 30m0s
left: main.recentFix
left: main.mark
`, out.String())
}
