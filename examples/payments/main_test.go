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
	lines := strings.Split(strings.TrimSpace(out.String()), "\n")
	require.Len(t, lines, 5)
	assert.ElementsMatch(t, []string{
		"payment 1 succeeded: 1250 cents",
		"payment 2 succeeded: 300 cents",
		"payment 3 succeeded: 9900 cents",
		"payment 5 succeeded: 2000 cents",
	}, lines[:4])
	assert.Equal(t, "left at shutdown: requests [{id:4 cents:475}], merchants [{id:4}], customers []", lines[4])
}
