package join_test

// How a player calls its selectors, and has one take over from another.

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

// A drawnSelector is a selector with what it was made of.
type drawnSelector struct {
	*join.Selector // nil for a call of Select
	cases          []join.Case
	described      *modelCases
}

// takeOver goes on with another selector.
func (p *player) takeOver() {
	switch how := p.twist(3); {
	case how == 0:
		p.resume()
	case how == 1 && p.previous.Selector != nil:
		p.goBack()
	default:
		same := p.current
		same.Selector = mustNew(p, same.cases...)
		p.begin("a new selector with the same cases", same)
	}
}

func (p *player) begin(what string, s drawnSelector) {
	p.previous, p.current = p.current, s
	p.tell(what, func(m *model) {
		m.previous, m.tally = m.tally, tally{}
		m.resume(s.described)
	})
}

// goBack calls the selector that lost its sources to the current one.
func (p *player) goBack() {
	p.previous, p.current = p.current, p.previous
	p.tell("back to the selector before", func(m *model) {
		m.previous, m.tally = m.tally, m.previous
		m.resume(p.current.described)
	})
}

// settle lets the selector go on until it has nothing to do, or has paused.
func (p *player) settle() {
	if p.background != nil {
		p.await()
	} else {
		p.beginCall(false)
		handlers := -1
		if p.chance(3) {
			handlers = []int{1, 1, 2, 4}[p.twist(4)]
		}
		p.ended = p.repeat(handlers, p.current.Poll)
	}
	p.trap.Store(0)
	synctest.Wait() // for the reader of an unbuffered channel
}

func (p *player) beginCall(inRun bool) {
	p.inRun = inRun
	for _, m := range p.models {
		m.beginCall(inRun)
	}
}

// repeat makes calls until one runs no handler. It pauses after so many have run one,
// unless that number is negative.
func (p *player) repeat(handlers int, call func() (ran bool, err error)) error {
	for handlers != 0 {
		ran, caught, err := catchTrap(call)
		switch {
		case caught:
			p.write(panicLine)
			handlers = -1 // the model does not remember from call to call which value was to blame
		case !ran || err != nil:
			return err
		default:
			handlers--
		}
	}
	p.write(pauseLine)
	p.paused = true
	return nil
}

func catchTrap(call func() (bool, error)) (ran, caught bool, err error) {
	defer func() {
		r := recover()
		caught = r == "trap"
		if r != nil && !caught {
			panic(r)
		}
	}()
	ran, err = call()
	return ran, false, err
}

// A background is a call that may block. It has a goroutine of its own, so that the player
// can be its slow reader and its writers, and can check it each time that it blocks.
type background struct {
	run     func() // nil once it has been started
	cancel  context.CancelFunc
	done    chan error
	trapped bool // a panic may strike in this step
}

// The calls that block.
const (
	byRun = iota
	byNext
	bySelect
)

// block has the next steps meet a selector that is in such a call.
func (p *player) block(how int) {
	ctx, cancel := context.WithCancel(p.Context())
	s, handlers := p.current, -1
	// Run and Select say nil where Next says ErrClosed.
	toTheEnd := func(run func() error) (bool, error) {
		err := catchCrash(run)
		if err == nil {
			return false, join.ErrClosed
		}
		return false, err
	}
	var call func() (bool, error)
	switch how {
	case byRun:
		p.story = append(p.story, "Run")
		call = func() (bool, error) { return toTheEnd(func() error { return s.Run(ctx) }) }
	case byNext:
		handlers = 1 + p.twist(4)
		p.story = append(p.story, fmt.Sprint(handlers, " times Next"))
		call = func() (bool, error) { return true, s.Next(ctx) }
	default:
		s.Selector = nil
		p.begin("Select with the same cases", s)
		call = func() (bool, error) { return toTheEnd(func() error { return join.Select(ctx, s.cases...) }) }
	}
	done := make(chan error, 1)
	run := func() {
		err := errHandlerExited // unless the call returns
		defer func() { done <- err }()
		err = p.repeat(handlers, call)
	}
	p.beginCall(how != byNext)
	p.background = &background{run: run, cancel: cancel, done: done}
}

// await waits until the call has blocked or returned.
func (p *player) await() {
	b := p.background
	if b.run != nil {
		go b.run()
		b.run = nil
	}
	synctest.Wait()
	if b.trapped && p.trap.Load() <= 0 && !slices.Contains(p.log, panicLine) {
		p.write(strikeLine)
	}
	b.trapped = false
	if len(b.done) > 0 {
		b.cancel()
		p.ended, p.background = <-b.done, nil
	}
}

// stepWhileBlocked does one thing that may wake the selector. Two would race with it.
func (p *player) stepWhileBlocked() {
	source, op := p.twist(modelSources), p.twist(16)
	if op == 0 || len(p.models[0].waiting) > 12 {
		p.interrupt()
		return
	}
	if p.current.Selector != nil && !p.models[0].stopping && p.chance(8) { // another Select would run Closed again
		p.trap.Store(int64(1 + p.twist(4)))
		p.background.trapped = true
	}
	switch {
	case p.stepWhileHandlersRun():
	case p.maySignal():
	case op < 6: // no deadline lies between two seconds, so one that runs late is seen
		p.tell("sleep 1", func(m *model) { m.sleep(1) })
		p.baton.Store(true)
		time.Sleep(time.Second)
	case op < 9:
		p.read()
	case op == 9:
		p.close(source)
	default:
		p.feed(source)
	}
}

func (p *player) interrupt() {
	if len(p.blocked.lines()) > 0 {
		p.interruptHandlers()
		return
	}
	b := p.background
	b.cancel()
	err := <-b.done
	require.True(p, errors.Is(err, context.Canceled), "a blocked call returned %v", err)
	p.background, p.story = nil, append(p.story, "cancel")
	if p.current.Selector == nil {
		p.goBack()
	}
}
