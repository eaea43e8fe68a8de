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
	const toys, help = "Santa delivers toys with 9 reindeer", "Santa helps 3 elves"
	assert.ElementsMatch(t, []string{toys, toys, help, help, help, help}, strings.Split(strings.TrimSpace(out.String()), "\n"))
}
