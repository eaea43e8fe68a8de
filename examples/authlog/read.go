package main

import (
	"context"
	"fmt"
	"io"
	"regexp"
	"strings"
)

// A tally counts the lines that are not blank.
type tally struct {
	understood, skipped int
	firstSkipped        string // with its number
}

func (t *tally) skip(number int, line string) {
	t.skipped++
	if t.skipped == 1 {
		t.firstSkipped = fmt.Sprintf("; the first is line %d: %.200q", number, line)
	}
}

// readEvents sends the events of a log, and skips all other lines.
func readEvents(ctx context.Context, in io.Reader, events chan<- event) (t tally, err error) {
	r, err := decode(in)
	if err != nil {
		return t, err
	}
	var p parser
	for number, last := 1, false; !last; number++ {
		text, err := r.ReadString('\n')
		if last = err == io.EOF; err != nil && !last {
			return t, err
		}
		for line := range strings.SplitSeq(text, "\r") {
			line = clean(line)
			m, ok := p.split(line)
			if !ok {
				if line != "" {
					t.skip(number, line)
				}
				continue
			}
			t.understood++
			if err := send(ctx, m, events); err != nil {
				return t, fmt.Errorf("line %d: %w", number, err)
			}
		}
	}
	if t.understood == 0 {
		return t, fmt.Errorf(`no syslog line found; want lines like "Mar 27 13:06:56 host sshd[1291]: ..."%s`, t.firstSkipped)
	}
	return t, nil
}

func send(ctx context.Context, m message, events chan<- event) error {
	e, n, err := m.event()
	for ; e != nil && n > 0; n-- {
		select {
		case events <- e:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return err
}

var colourCode = regexp.MustCompile("\x1b\\[[0-9;]*[mK]")

// clean removes what a line picks up on its way: a byte-order mark (also inside
// joined files), NULs from a crash, colours from grep, spaces from a web page.
func clean(line string) string {
	line = strings.ReplaceAll(colourCode.ReplaceAllString(line, ""), "\u00a0", " ")
	return strings.Trim(line, "\ufeff\x00 \t\n")
}
