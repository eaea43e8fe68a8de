package crew

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
)

// Failures is what has gone wrong with the jobs of a crew, in the order in which they ended.
type Failures struct {
	Errors []error
	panics []*panicError
	exited bool // one has called runtime.Goexit
}

// Any reports whether there is a failure.
func (f *Failures) Any() bool { return len(f.Errors) > 0 || f.Fatal() }

// Fatal reports whether Raise would not return.
func (f *Failures) Fatal() bool { return len(f.panics) > 0 || f.exited }

// addPanic is given what recover has returned, which is nil after runtime.Goexit.
func (f *Failures) addPanic(value any, stack []byte) {
	if value == nil {
		f.exited = true
		return
	}
	f.panics = append(f.panics, &panicError{value: value, stack: stack})
}

// Raise panics if a job has, or else calls runtime.Goexit if one has.
func (f *Failures) Raise() {
	if len(f.panics) > 0 {
		first, others := f.panics[0], slices.Clip(f.Errors)
		for _, p := range f.panics[1:] {
			others = append(others, p)
		}
		first.others = errors.Join(others...)
		panic(first)
	}
	if f.exited {
		runtime.Goexit()
	}
}

// A panicError carries a panic from one goroutine to another, whose stack would say nothing of its cause.
type panicError struct {
	value  any
	stack  []byte
	others error // the failures that would be lost with it, or nil
}

func (e *panicError) Error() string {
	text := fmt.Sprintf("join: panic in a concurrent handler: %v\n\n%s", e.value, e.stack)
	if e.others != nil {
		text += "\nother handlers have failed too: " + e.others.Error()
	}
	return text
}

// Unwrap returns the value of the panic, if that is an error.
func (e *panicError) Unwrap() error {
	err, _ := e.value.(error)
	return err
}
