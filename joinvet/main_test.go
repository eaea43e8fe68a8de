package main

import (
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestAloneAndThroughVet(t *testing.T) {
	tool := filepath.Join(t.TempDir(), "joinvet.exe")
	out, err := exec.CommandContext(t.Context(), "go", "build", "-o", tool).CombinedOutput()
	require.NoError(t, err, "%s", out)
	for _, args := range [][]string{{tool}, {"go", "vet", "-vettool=" + tool}} {
		cmd := exec.CommandContext(t.Context(), args[0], append(args[1:], "./unused")...)
		cmd.Dir = filepath.Join("analyzer", "testdata")
		out, err := cmd.CombinedOutput()
		require.Error(t, err)
		require.Regexp(t, `unused.go:\d+:\d+: this Case is not used`, string(out))
	}
}
