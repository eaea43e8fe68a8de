package join_test

// How a player draws Concurrent and ConcurrentByKey, and has their handlers return one at a time.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"github.com/joinery/joinery/join"
)

// drawConcurrency returns a setting for a case with some slots, or nil.
func (p *player) drawConcurrency(mc *modelCases, slots ...modelSlot) *modelConcurrency {
	if !mc.concurrent || p.load(3) == 0 {
		return nil
	}
	c := &modelConcurrency{n: 1 + p.load(5)/2}
	short := !slices.ContainsFunc(slots, func(s modelSlot) bool { return !s.short })
	long := !slices.ContainsFunc(slots, func(s modelSlot) bool { return !s.long })
	if short != long && p.load(4) > 0 {
		c.n, c.short, c.long = c.n+1, short, long
	}
	return c
}

func (p *player) withConcurrency(c join.Case, setting *modelConcurrency) join.Case {
	switch {
	case setting == nil || p.serial:
		return c
	case setting.short || setting.long:
		return c.ConcurrentByKey(setting.n)
	}
	return c.Concurrent(setting.n)
}

// A blockedHandler is a concurrent one, which waits to be told how to end.
type blockedHandler struct {
	line string
	end  chan error
}

// blockedHandlers is all of a player that other goroutines than the selector's write to.
type blockedHandlers struct {
	sync.Mutex
	all      []blockedHandler
	consumed []int
}

// sorted returns them in an order that does not depend on the scheduler.
func (b *blockedHandlers) sorted() []blockedHandler {
	b.Lock()
	defer b.Unlock()
	slices.SortFunc(b.all, func(x, y blockedHandler) int { return cmp.Compare(x.line, y.line) })
	return slices.Clone(b.all)
}

func (b *blockedHandlers) lines() (lines []string) {
	for _, h := range b.sorted() {
		lines = append(lines, h.line)
	}
	return lines
}

func (b *blockedHandlers) finish(h blockedHandler, err error) {
	b.Lock()
	b.all = without(b.all, h)
	b.Unlock()
	h.end <- err
}

// work is the body of a concurrent handler in Run.
func (p *player) work(line string, leaving []item) error {
	h, b := blockedHandler{line, make(chan error, 1)}, &p.blocked
	b.Lock()
	b.all, b.consumed = append(b.all, h), append(b.consumed, ids(leaving)...)
	b.Unlock()
	select {
	case err := <-h.end:
		if errors.Is(err, errHandlerPanicked) {
			panic(err)
		}
		if errors.Is(err, errHandlerExited) {
			runtime.Goexit()
		}
		return err
	case <-p.Context().Done():
		return nil
	}
}

// catchCrash turns the panic of a concurrent handler into the error that it unwraps to.
func catchCrash(run func() error) (err error) {
	defer func() {
		r := recover()
		if err2, ok := r.(error); ok && errors.Is(err2, errHandlerPanicked) {
			err = err2
		} else if r != nil {
			panic(r)
		}
	}()
	return run()
}

// stepIntoRun starts one with a backlog, which the other steps seldom leave.
func (p *player) stepIntoRun() {
	source := p.load(modelSources)
	for range p.load(6) {
		p.feed(source)
	}
	resumes, how := p.loaded(3), []int{byRun, byRun, byRun, bySelect}[p.load(4)]
	if resumes {
		p.resume()
		how = byRun // the model takes it that each selector is called
	}
	p.block(how)
}

// stepWhileHandlersRun sometimes does one thing that needs them, and reports whether it did.
func (p *player) stepWhileHandlersRun() bool {
	handlers, m := p.blocked.sorted(), p.models[0]
	if len(handlers) == 0 {
		return false
	}
	switch op := p.load(8); {
	case op < 2 || len(m.waiting) > 10 || m.stopping && op < 5:
		p.finishHandler(handlers[p.load(len(handlers))])
	case op < 4: // from the source of a handler, since that is most likely to be held
		source := m.running[p.load(len(m.running))].consumed[0].source
		p.feed(source % modelSources)
	default:
		return false
	}
	return true
}

func (p *player) finishHandler(h blockedHandler) {
	var err error
	switch m := p.models[0]; {
	case m.struck(): // the player will call the selector again
	case p.loaded(20), m.stopping && p.loaded(2):
		failure := errors.New(h.line)
		endings := []error{failure, failure, failure, join.Stop, fmt.Errorf("wrapped: %w", join.Stop), errHandlerPanicked, errHandlerExited}
		if slices.Contains(m.causes, context.Canceled) {
			endings = append(endings, context.Canceled, fmt.Errorf("wrapped: %w", context.Canceled))
		}
		err = endings[p.load(len(endings))]
	case p.loaded(6): // While is asked again when it returns
		p.shut = !p.shut
		p.tell(fmt.Sprint("shut ", p.shut), func(m *model) { m.shut = p.shut })
	}
	p.tell(fmt.Sprintf("end %s with %v", h.line, err), func(m *model) { m.finish(h.line, err) })
	p.blocked.finish(h, err)
}

// interruptHandlers takes one step towards the end of a Run whose handlers block.
func (p *player) interruptHandlers() {
	if p.models[0].stopping {
		p.finishHandler(p.blocked.sorted()[0])
		return
	}
	p.tell("cancel", func(m *model) { m.stop(context.Canceled) })
	p.background.cancel()
}

// afterCrash lets the selector go on as it was or start again, since the manual allows both.
func (p *player) afterCrash() {
	for _, m := range p.models {
		again := m.clone()
		again.restart()
		p.models = append(p.models, again)
	}
}

// isConcurrent reports whether a name is that of a pattern with the setting.
func (c *modelCases) isConcurrent(name string) bool {
	for i, p := range c.patterns {
		if name == fmt.Sprint("pattern ", i) {
			return p.concurrency != nil
		}
	}
	return false
}
