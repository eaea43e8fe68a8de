package engine

// How the tasks of package task are run.

import "github.com/joinery/joinery/internal/task"

// Work does one piece of a task. It returns the handler to run, if there is one, and reports
// progress if it did anything else that other tasks may care about, such as asking for one.
// Work that did neither is not called again until its task is asked for.
type Work func() (h Handler, progress bool)

type taskWork struct {
	task task.Task
	work Work
}

// On has work called for a task, after any that was given for it before.
func (e *Engine) On(t task.Task, work Work) {
	e.hooks.work = append(e.hooks.work, taskWork{t, work})
	e.hooks.hasWork.Ask(t)
}

// Ask has a task run before the next receive. Work that asks for its own task, and
// reports no progress, is called once before each receive.
func (e *Engine) Ask(t task.Task) { e.todo.Ask(t) }

// BeginRound starts a round of the loop: it forgets the wall time, which is then read at most
// once but for after a guard, and the value to blame. It reports whether a task has been asked
// for or a wall timer is set. If so, Step must be called before anything is received.
func (e *Engine) BeginRound() bool {
	e.blamed.Cell = 0
	return e.todo != 0 || e.wall.InUse()
}

// Step does the most urgent thing, which may give a handler to run. It reports ready if
// there was nothing, and a value may be received.
func (e *Engine) Step() (h Handler, ready bool) {
	e.wall.Refresh()
	if e.watermark != nil {
		e.watermark.RunOn()
	}
	// This is spelled out so that a timer that is not due costs no call but that for the time.
	if w := &e.wall; w.InUse() && w.Now() >= w.Wakeup() && w.HasDue() {
		e.Ask(task.Deadline)
	}
	if e.todo == 0 {
		return nil, true
	}
	return e.doFirst()
}

func (e *Engine) doFirst() (h Handler, ready bool) {
	for todo := e.todo; todo != 0; todo.Clear(todo.First()) {
		t := todo.First()
		if t == task.Repair || t == task.Rebuild {
			e.restart()
			return nil, false
		}
		e.todo.Clear(t)
		if h, progress := e.do(t); h != nil || progress {
			e.Ask(t)
			return h, false
		}
	}
	return nil, true
}

func (e *Engine) do(t task.Task) (h Handler, progress bool) {
	switch t {
	case task.Replay:
		return nil, e.beginReplay()
	case task.Admit:
		return e.admitPutNow()
	case task.Deadline:
		return e.runDue()
	case task.Offer:
		return e.offerStored()
	case task.Silence:
		return e.tryUnheard()
	case task.End:
		return e.end(), false
	case task.Overrun:
		return nil, e.findOverrun()
	case task.RunOn: // Step has moved the clock, so this only asks for the task again
		e.watermark.RunOn()
		return nil, false
	}
	return e.doWork(t)
}

func (e *Engine) doWork(t task.Task) (h Handler, progress bool) {
	if e.hooks == nil {
		return nil, false
	}
	for _, w := range e.hooks.work {
		if w.task != t {
			continue
		}
		if h, progress := w.work(); h != nil || progress {
			return h, progress
		}
	}
	return nil, false
}

// Idle is called when no input has a value. It reports ready if the selector may block or
// end, and is otherwise like Step.
func (e *Engine) Idle() (h Handler, ready bool) {
	for t := task.IdleRetryPause; e.hooks != nil && t < task.BeforeEnd; t++ {
		if !e.hooks.hasWork.Has(t) {
			continue
		}
		if h, progress := e.doWork(t); h != nil || progress {
			return h, false
		}
	}
	return nil, true
}

// BeforeEnd is called instead of ending. It returns a handler that must run first, or nil.
func (e *Engine) BeforeEnd() Handler {
	h, _ := e.doWork(task.BeforeEnd)
	return h
}
