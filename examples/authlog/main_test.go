package main

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func output(t *testing.T, log string, window time.Duration, args ...string) (string, error) {
	var out strings.Builder
	err := run(t.Context(), args, window, strings.NewReader(log), &out)
	return out.String(), err
}

func TestSmallLog(t *testing.T) {
	const want = `Jan  1 00:00:05 burst from=2001:db8::7 within=15s
Jan  1 00:00:30 burst from=203.0.113.9 within=2m20s
Dec 31 23:58:00 ssh pid=10 user="deploy" from=192.0.2.1 lasted=3m0s
ssh=1 cron=1 bursts=2 unmatched=1
`
	got, err := output(t, "", 0, "testdata/small.log")
	require.NoError(t, err)
	assert.Equal(t, want, got)

	data, err := os.ReadFile("testdata/small.log")
	require.NoError(t, err)
	log := string(data)
	for name, variant := range map[string]string{
		"BOM and CRLF":     "\ufeff" + strings.ReplaceAll(log, "\n", "\r\n"),
		"colours":          strings.ReplaceAll(log, "Failed", "\x1b[01;31m\x1b[KFailed\x1b[m"),
		"no-break spaces":  strings.ReplaceAll(log, " ", "\u00a0"),
		"CR":               strings.ReplaceAll(log, "\n", "\r"),
		"no final newline": strings.TrimSpace(log),
		"a long line":      strings.Repeat("x", 1<<20) + "\n" + log,
	} {
		got, err := output(t, variant, 0)
		require.NoError(t, err, name)
		assert.Equal(t, want, got, name)
	}

	for _, variant := range []string{
		log,
		strings.NewReplacer("Dec 31 ", "2025-12-31T", "Jan  1 ", "2026-01-01T", " gate", ".25+01:00 gate").Replace(log),
		strings.NewReplacer("Dec 31 ", "2025-12-31 ", "Jan  1 ", "2026-01-01 ", " gate", "-0500 gate").Replace(log),
	} {
		got, err := output(t, variant, time.Minute)
		require.NoError(t, err)
		assert.True(t, strings.HasSuffix(got, "lasted=3m0s\nssh=1 cron=1 bursts=1 unmatched=3 expired=1\n"), got)
	}
}

func TestCalendar(t *testing.T) {
	for _, tt := range []struct {
		from, to string
		want     time.Duration
	}{
		{"Dec 31 23:59:59", "Jan  1 00:00:01", 2 * time.Second},
		{"Jan  1 00:00:01", "Dec 31 23:59:59", -2 * time.Second},
		{"Feb 28 23:59:59", "Mar  1 00:00:00", time.Second},
		{"Mar  1 00:00:00", "Feb 28 23:59:59", -time.Second},
		{"Feb 28 23:59:59", "Feb 29 00:00:00", time.Second},
		{"Feb 29 23:59:59", "Mar 01 00:00:00", time.Second},
		{"Nov  1 00:00:00", "Mar  1 00:00:00", 120 * day},
		{"2026-05-01T10:00:00+02:00", "May  1 10:00:05", 5 * time.Second},
	} {
		var c calendar
		from, _ := c.place(tt.from)
		to, ok := c.place(tt.to)
		require.True(t, ok)
		assert.Equal(t, tt.want, to.Sub(from), "%s to %s", tt.from, tt.to)
	}
}

func TestBadInputNamesTheCause(t *testing.T) {
	for log, want := range map[string]string{
		"":              "standard input: no syslog line",
		"hello\nworld":  "no syslog line",
		"\x1f\x8b\x08":  "gzip",
		"\xff\xfeM\x00": "UTF-16",
		"\nJan  1 00:00:00 h sshd[1]: message repeated 99999999999999999999 times: [ x]": "line 2: a message is repeated",
	} {
		got, err := output(t, log, 0)
		assert.ErrorContains(t, err, want)
		assert.Empty(t, got)
	}
	_, err := output(t, "", 0, "testdata/missing.log")
	assert.ErrorIs(t, err, os.ErrNotExist)
	_, err = output(t, "", 0, "a", "b")
	assert.ErrorContains(t, err, "at most one FILE")
	_, err = output(t, "", -time.Second)
	assert.ErrorContains(t, err, "negative")
}
