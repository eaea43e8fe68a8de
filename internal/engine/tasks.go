package engine

// How the tasks of package task are run.

import "github.com/joinery/joinery/internal/task"

// Ask has a task run before the next receive. Work that asks for its own task, and
// reports no progress, is called once before each receive.
func (e *Engine) Ask(t task.Task) { e.todo.Ask(t) }

// BeginRound starts a round of the loop, with no value to blame. It reports whether a task has
// been asked for or the wall clock is in use. If so, Step must be called before anything is received.
func (e *Engine) BeginRound() bool {
	e.blamed.Cell = 0
	return e.todo != 0 || e.wall.InUse()
}

// Step does the most urgent thing, which may give a handler to run. It reports ready if
// there was nothing, and a value may be received. It forgets the wall time, which is then read
// at most once in the round, but for after a guard.
func (e *Engine) Step() (h Handler, ready bool) {
	e.wall.Refresh()
	if e.wall.InUse() {
		e.wall.Read() // so that a timer that is not due costs no other call
	}
	if e.watermark != nil {
		e.watermark.RunOn()
	}
	if e.wall.HasDue() {
		e.Ask(task.Deadline)
	}
	if e.todo == 0 {
		return nil, true
	}
	return e.doFirst()
}

func (e *Engine) doFirst() (h Handler, ready bool) {
	for todo := e.todo; todo != 0; todo &= todo - 1 {
		t, progress := todo.First(), false
		e.todo.Clear(t)
		switch t {
		case task.Repair, task.Rebuild:
			e.restart()
			return nil, false
		case task.Suspect:
			h, progress = e.Work[t].Run()
			e.byDeadline = h != nil
		case task.TakeOver:
			progress = e.admitTakenOver()
		case task.Admit:
			h, progress = e.admitPutNow()
			e.byDeadline = h != nil
		case task.Deadline:
			h, progress = e.runDue()
		case task.Reinstate, task.Release:
			if e.retry.In != nil || e.backlog != nil && e.backlog.HasUrgentNow() {
				e.Ask(t)
			} else {
				h, progress = e.Work[t].Run()
			}
		case task.Offer:
			h, progress = e.offerStored()
		case task.End:
			h, progress = e.RunEnd()
		case task.Overrun:
			progress = e.findOverrun()
		case task.RunOn: // Step has moved the clock, so this only asks for the task again
			e.watermark.RunOn()
		default:
			h, progress = e.Work[t].Run()
		}
		if h != nil || progress {
			e.Ask(t)
			return h, false
		}
	}
	return nil, true
}

// IsQuiet reports that no time is kept, and that no task but task.Collect has been asked for.
func (e *Engine) IsQuiet() bool { return e.todo&^(1<<task.Collect) == 0 && !e.wall.InUse() }

// Idle is called when no input has a value. It reports ready if the selector may block or
// end, and is otherwise like Step.
func (e *Engine) Idle() (h Handler, ready bool) {
	if e.hooks == nil || !e.WorksWhenIdle {
		return nil, true
	}
	return e.Work.RunAny(task.IdleRetryPause, task.BeforeEnd-1)
}

// BeforeEnd is called instead of ending. It reports ready if the selector may end, and is
// otherwise like Step.
func (e *Engine) BeforeEnd() (h Handler, ready bool) {
	if e.hooks == nil {
		return nil, true
	}
	return e.Work.RunAny(task.BeforeEnd, task.Finish)
}
