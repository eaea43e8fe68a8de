package main

import (
	"compress/gzip"
	"encoding/binary"
	"os"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func output(t *testing.T, log string, window time.Duration, args ...string) (string, error) {
	var out strings.Builder
	err := run(t.Context(), args, window, strings.NewReader(log), &out, &out)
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
		"busybox":          strings.ReplaceAll(log, " gate ", " gate authpriv.info "),
		"priorities":       "<86>" + strings.ReplaceAll(strings.TrimSpace(log), "\n", "\n<38>"),
		"gzip, joined":     compressed(log[:100]) + compressed(log[100:]),
		"UTF-16LE":         inUTF16(log, binary.LittleEndian),
		"UTF-16BE in gzip": compressed(inUTF16(log, binary.BigEndian)),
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
		"":                 "standard input: no syslog line",
		"hello\nworld":     "no syslog line",
		"\x1f\x8b\x08":     "gzip",
		"M\x00a\x00":       "UTF-16 with no byte-order mark",
		"\xff\xfeM\x00a":   "in the middle of a character",
		"\xff\xfe\x00\x00": "UTF-32",
		compressed("Jan  1 00:00:00 h sshd[1]: x\n")[:30]:                                "gzip data is damaged",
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

func compressed(text string) string {
	var b strings.Builder
	z := gzip.NewWriter(&b)
	_, _ = z.Write([]byte(text)) // a Builder does not fail
	_ = z.Close()
	return b.String()
}

func inUTF16(text string, order binary.AppendByteOrder) string {
	var b []byte
	for _, unit := range utf16.Encode([]rune("\ufeff" + text)) {
		b = order.AppendUint16(b, unit)
	}
	return string(b)
}

func TestRFC5424(t *testing.T) {
	const log = `<86>1 2017-03-27T13:06:56Z host sshd 1291 - - Accepted publickey for zoë from 192.0.2.1 port 22
<86>1 2017-03-27T13:06:57.5Z host sshd 1291 ID7 [a@1 x="\"] y"][b@1]  pam_unix(sshd:session): session opened
<86>1 2017-03-27T13:07:00Z host kernel - - -
99 <86>1 2017-03-27T15:07:56+02:00 host sshd 1291 - - ` + "\ufeffpam_unix(sshd:session): session closed"
	got, err := output(t, log, 0)
	require.NoError(t, err)
	assert.Equal(t, "2017-03-27T13:06:56Z ssh pid=1291 user=\"zoë\" from=192.0.2.1 lasted=1m0s\nssh=1 cron=0 bursts=0 unmatched=0\n", got)
}

func TestWarnsWhenMostLinesAreNotUnderstood(t *testing.T) {
	const good, totals = "Jan  1 00:00:00 h sshd[1]: x\n", "ssh=0 cron=0 bursts=0 unmatched=0\n"
	got, err := output(t, good+"\n\nodd\x07 one\nodd two\n", 0)
	require.NoError(t, err)
	assert.Equal(t, `authlog: standard input: 2 of 3 lines were not understood; the first is line 4: "odd\a one"`+"\n"+totals, got)

	got, err = output(t, good+"\n\nodd\n", 0)
	require.NoError(t, err)
	assert.Equal(t, totals, got)
}
