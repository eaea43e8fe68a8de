// Package task has the order in which a selector does its work between two values.
// That order is the semantics, so it stands here alone, in one table.
package task

import "math/bits"

// A Task is one sort of work.
type Task uint8

// Of the tasks that have been asked for, the first always runs, and once it has done
// something the choice is made again. Only when none has anything to do does a source have
// its turn to deliver.
//
// The engine does those marked * itself. Rules do the others, through Engine.On.
const (
	// The index is made whole.
	Repair   Task = iota // * a panic in Drain has left it half changed
	Collect              // handlers that have returned on other goroutines are heard of, and may end the call
	Suspect              // a value that made user code panic goes, if its time is up
	TakeOver             // * the values taken over are admitted, if a rule must know of them before their turns
	Admit                // * so are the values of PutNow
	Contend              // those of both sorts that are still of use compete with the others

	// What follows from the last value is done before time can take that value away.
	Complete // it has completed a group, which goes
	Overflow // it has made too many, of which one goes

	// No value is offered while a deadline has passed, but see hook.Collects.
	Deadline // * a timer that is due runs: in event time first, and then in wall time
	Rebuild  // * the index is far too large or has run out of ranks, and is built again

	// These two wait for the urgent values of the backlog, and go before those in line.
	Reinstate // the deadlines that have waited for held values may be due again
	Release   // a value or a group goes that has waited for a handler to return

	Offer // * a value of the backlog is offered

	// Every value has now had its chance to match, so those that wait may be passed on.
	Flush   // a group goes that has waited only for what its source had
	Unwedge // a full source, whose event time cannot move, goes by that of the others
	Relieve // a full source gives up values that nothing else would take
	Send    // a value is sent, if that does not block

	// The sources are looked at.
	ReceiveEarly // values are received out of turn, while deadlines are postponed
	Silence      // a source whose time is up is tried, or falls silent
	End          // * a source has ended, and its rules are told
	Overrun      // * a source is at the default bound, which ends the call
	RetryPause   // one paused source may go on, however busy the others are
	RunOn        // * event time goes with wall time, so each step must move it

	// This is not asked for. It runs before each value that is in line, as Send does before an arrival.
	Between

	// Nor are these. They run whenever no source has a value.
	IdleRetryPause // every paused source may go on
	IdleSweep      // a full mailbox that is paused gives up the queued values that are of no use
	IdleFlush      // a group goes whose source has nothing more that can be received

	// Nor are these, which run instead of ending the call, when no source can deliver.
	BeforeEnd // values are passed on whose source could not say that it had ended
	Finish    // the rules for the end of a source stop waiting for values that are held

	count
)

// A Set has the tasks that have been asked for. It is one word, so a selector pays one
// test for all the work that it does not have.
type Set uint32

// Ask adds a task.
func (s *Set) Ask(t Task) { *s |= 1 << t }

// Clear removes a task.
func (s *Set) Clear(t Task) { *s &^= 1 << t }

// Has reports whether a task has been asked for.
func (s Set) Has(t Task) bool { return s&(1<<t) != 0 }

// First returns the most urgent task of a set that is not empty.
func (s Set) First() Task { return Task(bits.TrailingZeros32(uint32(s))) }
