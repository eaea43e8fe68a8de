package join_test

// The model's Concurrent and ConcurrentByKey: the handlers that run, and how Run ends while some do.

import (
	"context"
	"errors"
	"slices"

	"github.com/joinery/joinery/join"
)

// A modelConcurrency is the setting of one case. A nil pointer is none.
type modelConcurrency struct {
	n           int
	short, long bool // the key of ConcurrentByKey
}

func (c *modelConcurrency) sameKey(v, w item) bool {
	return c.short && v.shortKey() == w.shortKey() || c.long && v.longKey() == w.longKey()
}

// A modelJob is a handler on another goroutine.
type modelJob struct {
	of       *modelConcurrency
	line     string // by which the player knows it
	consumed []item
}

// The ways in which a handler may end Run without returning.
var (
	errHandlerPanicked = errors.New("a concurrent handler has panicked")
	errHandlerExited   = errors.New("a concurrent handler has called Goexit")
)

// strikeLine says that the selector's goroutine has panicked, and waits for the others.
const strikeLine = "strike"

type modelCall struct {
	inRun    bool // and not in Next or Poll, where the setting does nothing
	running  []modelJob
	observed []string // the lines of the handlers that do run, which cuts the search short

	standing bool    // under Stamp, it does nothing until a handler has returned
	stopping bool    // it does nothing more in this call
	causes   []error // why, in order
}

func (m *model) beginCall(inRun bool) { m.modelCall = modelCall{inRun: inRun} }

// busy reports whether a handler of a case could not start now with v.
func (m *model) busy(c *modelConcurrency, v item) bool {
	jobs := only(with(m.running, m.returned...), func(j modelJob) bool { return j.of == c })
	return c != nil && (len(jobs) >= c.n || slices.ContainsFunc(jobs, func(j modelJob) bool { return c.sameKey(v, j.consumed[0]) }))
}

// start has a handler run on another goroutine, where it puts nothing.
func (m *model) start(c *modelConcurrency, line string, consumed []item) {
	if !m.wrong && !slices.Contains(m.observed, line) {
		m.wrong = true
		m.mismatches[len(m.log)] = "start " + line
	}
	m.running = with(m.running, modelJob{c, line, consumed})
	m.remove(consumed...)
}

// finish is told what a handler has ended with.
func (m *model) finish(line string, err error) {
	i := slices.IndexFunc(m.running, func(j modelJob) bool { return j.line == line })
	if !m.anyStamped() {
		m.returned = with(m.returned, m.running[i])
	}
	m.running, m.standing = with(m.running[:i], m.running[i+1:]...), false
	if err != nil {
		m.stop(err)
	}
}

func (m *model) stop(cause error) { m.stopping, m.causes = true, with(m.causes, cause) }

// struck reports whether the selector waits for its handlers after a panic of its own.
func (m *model) struck() bool { return m.stopping && len(m.causes) == 0 }

func (m *model) runningLines() (lines []string) {
	for _, j := range m.running {
		lines = append(lines, j.line)
	}
	slices.Sort(lines)
	return lines
}

// hasWorkFrom reports whether a value of a source is held, or a handler runs that has consumed one.
func (m *model) hasWorkFrom(source int) bool {
	from := func(v item) bool { return v.source == source }
	return slices.ContainsFunc(m.held, from) ||
		slices.ContainsFunc(m.running, func(j modelJob) bool { return slices.ContainsFunc(j.consumed, from) })
}

// endsWith reports whether a call that has come to rest has returned err, which is nil if it has not.
func (m *model) endsWith(err error) bool {
	if !m.stopping || len(m.running) > 0 {
		return errors.Is(err, m.ending())
	}
	for _, crash := range []error{errHandlerPanicked, errHandlerExited} {
		if slices.Contains(m.causes, crash) {
			return errors.Is(err, crash)
		}
	}
	stops := func(cause error) bool { return errors.Is(cause, join.Stop) }
	failures := only(without(m.causes, context.Canceled), func(cause error) bool { return !stops(cause) })
	want := context.Canceled
	switch {
	case len(failures) > 1:
		joined, ok := err.(interface{ Unwrap() []error })
		return ok && slices.Equal(joined.Unwrap(), failures)
	case len(failures) == 1:
		want = failures[0]
	case slices.ContainsFunc(m.causes, stops):
		want = join.ErrClosed // which is the player's word for nil
	}
	return err == want //nolint:errorlint // It must come as it is.
}
