// Package crew runs the handlers of one selector on other goroutines, and tells it when they
// have returned. It sets no limit: a job starts as soon as it is given.
//
// Waking a goroutine costs more than a short job does. So only one worker is woken at a time, and
// that one wakes the next if it finds more jobs than its own. No job waits for another to
// return, and a run of short ones is done by few workers.
//
// The same goes for waking the selector. A worker that goes on to another job leaves that to the one
// that is on its way, so the selector hears of many short jobs at once, and of none much later.
//
// Invariant: while a job is queued or the selector is owed a ring, a worker is on its way or has the mutex.
package crew

import (
	"runtime/debug"
	"sync"
	"sync/atomic"

	"github.com/joinery/joinery/internal/index"
)

// mostIdle is how many workers may wait for a job. The others of a burst end.
const mostIdle = 32

// A Job is the call of a handler.
type Job interface {
	Make() error
	// Team returns a small number, by which Running counts.
	Team() int32
}

// A Crew has the workers of a selector, between Open and Close. Running may be called from any goroutine, and all else only
// from the selector's. The zero value is closed.
type Crew[T Job] struct {
	ring    func() // nil while it is closed
	workers sync.WaitGroup
	hasNews atomic.Bool // see HasNews
	failed  atomic.Bool // see HasFailed

	givingWay backoff // see GiveWay

	mu       sync.Mutex // guards the rest
	hasJob   sync.Cond
	jobs     index.FIFO[T]
	idle     int  // how many workers wait for hasJob
	isWaking bool // a worker is on its way
	owesRing bool
	closing  bool
	running  []int // by team
	returned []T
	failures Failures
}

// Open lets jobs be started. Ring is called when Collect has news, on a worker's goroutine.
func (c *Crew[T]) Open(ring func()) {
	c.ring = ring
	c.hasJob.L = &c.mu
}

// IsOpen reports whether jobs can be started.
func (c *Crew[T]) IsOpen() bool { return c.ring != nil }

// Start has a job run on another goroutine.
func (c *Crew[T]) Start(j T) {
	c.mu.Lock()
	*index.At(&c.running, j.Team())++
	c.jobs.Push(j)
	c.wake()
	c.mu.Unlock()
}

// wake sends a worker on its way, unless one is.
func (c *Crew[T]) wake() {
	if c.isWaking {
		return
	}
	c.isWaking = true
	if c.idle == 0 {
		c.workers.Go(c.work)
		return
	}
	c.idle--
	c.hasJob.Signal()
}

// work is the life of a worker.
func (c *Crew[T]) work() {
	c.mu.Lock()
	c.arrive()
	for c.awaitJob() {
		j := c.jobs.Pop()
		if c.jobs.Len() > 0 {
			c.wake()
		}
		if !c.isWaking {
			c.ringIfOwed()
		}
		c.mu.Unlock()
		if !c.do(j) {
			return
		}
	}
	c.mu.Unlock()
}

// awaitJob reports false if the worker is to end instead.
func (c *Crew[T]) awaitJob() bool {
	for c.jobs.Len() == 0 {
		c.ringIfOwed()
		if c.closing || c.idle == mostIdle {
			return false
		}
		c.idle++
		c.hasJob.Wait()
		c.arrive()
	}
	return true
}

// arrive is called by the worker that was on its way.
func (c *Crew[T]) arrive() {
	c.isWaking = false
	c.ringIfOwed()
}

func (c *Crew[T]) ringIfOwed() {
	if c.owesRing {
		c.owesRing = false
		c.ring()
	}
}

// do runs a job, and returns with the mutex if that has returned. If not, the worker must end.
func (c *Crew[T]) do(j T) (returned bool) {
	defer func() {
		if returned {
			return
		}
		value, stack := recover(), debug.Stack()
		c.mu.Lock()
		defer c.mu.Unlock()
		c.failures.addPanic(value, stack)
		c.failed.Store(true)
		c.finish(j)
		c.ringIfOwed()
	}()
	err := j.Make()
	c.mu.Lock()
	if err != nil {
		c.failures.Errors = append(c.failures.Errors, err)
		c.failed.Store(true)
	}
	c.finish(j)
	return true
}

func (c *Crew[T]) finish(j T) {
	c.running[j.Team()]--
	c.returned = append(c.returned, j)
	if len(c.returned) == 1 {
		c.hasNews.Store(true)
		c.owesRing = true
	}
}

// HasNews reports whether a job has returned since the last Collect, or may have failed. It takes no lock.
func (c *Crew[T]) HasNews() bool { return c.hasNews.Load() }

// HasFailed reports whether one has failed since Open. It takes no lock.
func (c *Crew[T]) HasFailed() bool { return c.failed.Load() }

// Collect appends the jobs that have returned.
func (c *Crew[T]) Collect(jobs []T) []T {
	c.mu.Lock()
	defer c.mu.Unlock()
	jobs = append(jobs, c.returned...)
	c.returned, c.owesRing = c.returned[:0], false
	c.hasNews.Store(c.HasFailed())
	return jobs
}

// Running returns how many jobs of a team have been started and have not returned.
func (c *Crew[T]) Running(team int32) int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return *index.At(&c.running, team)
}

// Close waits for all jobs and all workers, and returns what has gone wrong since Open. The jobs
// are left for Collect. Calling it again does nothing.
func (c *Crew[T]) Close() (f Failures) {
	c.mu.Lock()
	c.closing, c.idle = true, 0
	c.hasJob.Broadcast()
	c.mu.Unlock()
	c.workers.Wait()

	c.ring, c.closing = nil, false
	f, c.failures = c.failures, Failures{}
	c.failed.Store(false)
	return f
}
