package main

import (
	"strings"
	"time"
)

// A calendar puts timestamps on one time line. The classic form has no year, so
// each is placed by its distance from the one before. A step back of more than a
// week is taken for a step into the next year, and a year is taken for a leap
// year only if its February 29 is in the log.
type calendar struct {
	started bool
	last    time.Time // on the time line
	written time.Time // the same as written, in leapYear
}

const (
	leapYear = 2000
	day      = 24 * time.Hour
	year     = 366 * day
)

func (c *calendar) place(stamp string) (time.Time, bool) {
	if t, err := time.Parse(time.Stamp, stamp); err == nil {
		written := inLeapYear(t)
		t = written
		if c.started {
			t = c.last.Add(distance(c.written, written))
		}
		*c = calendar{true, t, written}
		return t, true
	}
	// The second is how journalctl writes the zone.
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05Z0700"} {
		if t, err := time.Parse(layout, strings.Replace(stamp, " ", "T", 1)); err == nil {
			*c = calendar{true, t, inLeapYear(t)}
			return t, true
		}
	}
	return time.Time{}, false
}

func inLeapYear(t time.Time) time.Time {
	return time.Date(leapYear, t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), time.UTC)
}

func distance(from, to time.Time) time.Duration {
	d := (to.Sub(from)+year+7*day)%year - 7*day
	toLeapDay := (time.Date(leapYear, time.February, 29, 0, 0, 0, 0, time.UTC).Sub(from) + year) % year
	switch {
	case toLeapDay > 0 && toLeapDay+day <= d:
		return d - day
	case toLeapDay-year > d && toLeapDay-year+day <= 0:
		return d + day
	}
	return d
}
