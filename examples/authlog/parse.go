package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"time"
)

type event interface {
	origin() process
	time() time.Time
}

type process struct{ host, pid string }

// entry is what all events have.
type entry struct {
	process
	stamp string // as written
	at    time.Time
}

func (e entry) origin() process { return e.process }
func (e entry) time() time.Time { return e.at }

type (
	accepted struct {
		entry
		user, address string
	}
	failed struct {
		entry
		address string
	}
	sshOpened  struct{ entry }
	sshClosed  struct{ entry }
	cronOpened struct{ entry }
	cronClosed struct{ entry }
)

// The client chooses the user name, so the address is the last one on the line.
var (
	syslogLine   = regexp.MustCompile(`^([A-Z][a-z]{2} +\d\d? \d\d:\d\d:\d\d(?:\.\d+)?|\d{4}-\d\d-\d\d[T ]\S+)\s+(\S+)\s+([^\s\[]+)(?:\[(\d+)\])?:\s+(.*)$`)
	repeatedText = regexp.MustCompile(`^message repeated (\d+) times: \[ ?(.*?) ?\]$`)
	acceptedText = regexp.MustCompile(`^Accepted \S+ for (.*) from ([\w.:%-]+) port \d+`)
	failedText   = regexp.MustCompile(`^Failed password for .* from ([\w.:%-]+) port \d+`)
)

// mostRepeats keeps one damaged line from making the program run for hours.
const mostRepeats = 1_000_000

// readEvents sends the events of a log, and skips all other lines.
func readEvents(ctx context.Context, in io.Reader, events chan<- event) error {
	r := bufio.NewReader(in)
	if err := checkEncoding(r); err != nil {
		return err
	}
	var p parser
	for number, last := 1, false; !last; number++ {
		text, err := r.ReadString('\n')
		if last = err == io.EOF; err != nil && !last {
			return err
		}
		for line := range strings.SplitSeq(text, "\r") {
			e, n, err := p.parse(clean(line))
			if err != nil {
				return fmt.Errorf("line %d: %w", number, err)
			}
			for ; e != nil && n > 0; n-- {
				select {
				case events <- e:
				case <-ctx.Done():
					return ctx.Err()
				}
			}
		}
	}
	if !p.started {
		return errors.New(`no syslog line found; want lines like "Mar 27 13:06:56 host sshd[1291]: ..."`)
	}
	return nil
}

var colourCode = regexp.MustCompile("\x1b\\[[0-9;]*[mK]")

// clean removes what a line picks up on its way: a byte-order mark (also inside
// joined files), NULs from a crash, colours from grep, spaces from a web page.
func clean(line string) string {
	line = strings.ReplaceAll(colourCode.ReplaceAllString(line, ""), "\u00a0", " ")
	return strings.Trim(line, "\ufeff\x00 \t\n")
}

func checkEncoding(r *bufio.Reader) error {
	head, err := r.Peek(2)
	switch {
	case errors.Is(err, io.EOF):
		return nil
	case err != nil:
		return err
	case string(head) == "\x1f\x8b":
		return errors.New("compressed with gzip; pipe it in through zcat")
	case string(head) == "\xff\xfe", string(head) == "\xfe\xff", bytes.Count(head, []byte{0}) == 1:
		return errors.New("encoded as UTF-16 or UTF-32; convert it to UTF-8 with iconv")
	}
	return nil
}

type parser struct{ calendar }

// parse returns the event on a line, or nil, and how many times it happened.
func (p *parser) parse(line string) (event, int, error) {
	m := syslogLine.FindStringSubmatch(line)
	if m == nil {
		return nil, 0, nil
	}
	at, ok := p.place(m[1])
	if !ok {
		return nil, 0, nil
	}
	program, text, n := m[3], m[5], 1
	if r := repeatedText.FindStringSubmatch(text); r != nil {
		var err error
		if n, err = strconv.Atoi(r[1]); err != nil || n > mostRepeats {
			return nil, 0, fmt.Errorf("a message is repeated %s times, and the limit is %d", r[1], mostRepeats)
		}
		text = r[2]
	}
	return classify(entry{process{m[2], m[4]}, m[1], at}, program, text), n, nil
}

func classify(e entry, program, text string) event {
	session := func(service, what string) bool {
		return strings.HasPrefix(text, "pam_unix("+service+":session): session "+what)
	}
	if program != "sshd" && program != "sshd-session" {
		switch cron := strings.EqualFold(program, "cron"); {
		case cron && session("cron", "opened"):
			return cronOpened{e}
		case cron && session("cron", "closed"):
			return cronClosed{e}
		}
		return nil
	}
	if m := acceptedText.FindStringSubmatch(text); m != nil {
		return accepted{e, m[1], m[2]}
	}
	if m := failedText.FindStringSubmatch(text); m != nil {
		return failed{e, m[1]}
	}
	switch {
	case session("sshd", "opened"):
		return sshOpened{e}
	case session("sshd", "closed"):
		return sshClosed{e}
	}
	return nil
}
