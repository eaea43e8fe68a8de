package main

import (
	"fmt"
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

// Each form of line has a stamp, a host, a program, its process ID and a text.
var lineForms = []*regexp.Regexp{
	// The classic form. A relay keeps the priority in front, and busybox names it after the host.
	regexp.MustCompile(`^(?:<\d+>)?([A-Z][a-z]{2} +\d\d? \d\d:\d\d:\d\d(?:\.\d+)?|\d{4}-\d\d-\d\d[T ]\S+)\s+(\S+)\s+` +
		`(?:[a-z0-9]+\.[a-z]+\s+)?([^\s\[]+)(?:\[(\d+)\])?:(?:\s+|$)(.*)$`),
	// RFC 5424, which has a message ID and structured data before the text.
	regexp.MustCompile(`^(?:\d+ )?<\d+>1 (\S+) (\S+) (\S+) (\S+) \S+ (?:-|(?:\[(?:[^"\]]|"(?:[^"\\]|\\.)*")*\])+)(?:[\s\x{feff}]+|$)(.*)$`),
}

// The client chooses the user name, so the address is the last one on the line.
var (
	repeatedText = regexp.MustCompile(`^message repeated (\d+) times: \[ ?(.*?) ?\]$`)
	acceptedText = regexp.MustCompile(`^Accepted \S+ for (.*) from ([\w.:%-]+) port \d+`)
	failedText   = regexp.MustCompile(`^Failed password for .* from ([\w.:%-]+) port \d+`)
)

// mostRepeats keeps one damaged line from making the program run for hours.
const mostRepeats = 1_000_000

type parser struct{ calendar }

// A message is a line of the log, in its parts.
type message struct {
	entry
	program, text string
}

// split reports whether it understands a line.
func (p *parser) split(line string) (message, bool) {
	for _, form := range lineForms {
		if m := form.FindStringSubmatch(line); m != nil {
			at, ok := p.place(m[1])
			return message{entry{process{m[2], m[4]}, m[1], at}, m[3], m[5]}, ok
		}
	}
	return message{}, false
}

// event returns what the message reports, or nil, and how many times it happened.
func (m message) event() (e event, n int, err error) {
	r := repeatedText.FindStringSubmatch(m.text)
	if r == nil {
		return classify(m.entry, m.program, m.text), 1, nil
	}
	if n, err = strconv.Atoi(r[1]); err != nil || n > mostRepeats {
		return nil, 0, fmt.Errorf("a message is repeated %s times, and the limit is %d", r[1], mostRepeats)
	}
	return classify(m.entry, m.program, r[2]), n, nil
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
