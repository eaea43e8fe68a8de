package join_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/joinery/joinery/join"
)

// TestAgainstTheModel plays each program on every matcher.
func TestAgainstTheModel(t *testing.T) {
	programs := rapid.Custom(func(t *rapid.T) []byte {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		program := make([]byte, rapid.IntRange(400, 900).Draw(t, "length"))
		for i := range program {
			program[i] = byte(r.Uint32())
		}
		return program
	})
	seeds := 150
	if testing.Short() {
		seeds = 40
	}
	for seed := range seeds {
		program := programs.Example(seed)
		for _, c := range choices() {
			synctest.Test(t, func(t *testing.T) { play(t, c.using, program, fmt.Sprint(c.name, " seed ", seed)) })
		}
	}
}

func FuzzSelect(f *testing.F) {
	f.Add(byte(0), []byte("a program is any bytes: they choose the patterns and rules, and then the steps, one after another"))
	f.Fuzz(func(t *testing.T, matcher byte, program []byte) {
		c := choices()[int(matcher)%len(choices())]
		synctest.Test(t, func(t *testing.T) { play(t, c.using, program[:min(len(program), 1000)], c.name) })
	})
}

// A player drives a selector and the model through the same steps.
type player struct {
	*testing.T
	program []byte
	using   join.Case
	models  []*model // the states that the selector may be in
	story   []string // for the report of a failure

	channels [modelSources]chan item
	closed   [modelSources]bool
	sources  [modelSources]join.Source[item]
	out      chan item
	selector *join.Selector
	trap     atomic.Int64 // counts down user calls to a panic
	start    time.Time
	shut     bool
	gone     map[int]bool

	made, handled []int
	log           []string
}

func (p *player) draw(n int) int {
	if len(p.program) == 0 {
		return 0
	}
	b := p.program[0]
	p.program = p.program[1:]
	return int(b) % n
}

func (p *player) oneIn(n int) bool { return p.draw(n) == 1 }

func (p *player) now() int { return int(time.Since(p.start) / time.Second) }

// tell does the same to each model.
func (p *player) tell(what string, change func(*model)) {
	p.story = append(p.story, what)
	for _, m := range p.models {
		change(m)
	}
}

func play(t *testing.T, using join.Case, program []byte, label string) {
	p := &player{T: t, program: program, using: using, out: make(chan item, sendRoom), start: time.Now(), gone: map[int]bool{}}
	m := &model{gone: p.gone, modelTime: modelTime{since: map[int]int{}}}
	for i := range modelSources {
		m.feeds[i] = feed{open: true, serial: map[int]int{}, feedTime: feedTime{newest: unstarted, lastClock: unstarted, heard: unstarted}}
		p.channels[i] = make(chan item, 1000)
		p.sources[i] = join.From(p.channels[i]).Named(fmt.Sprint(i))
	}
	p.channels[modelSources-1], p.sources[modelSources-1] = nil, join.As[item](join.Mailbox[any]().Named(fmt.Sprint(modelSources-1)))
	p.models = []*model{m}
	for p.resume(); ; p.step() {
		p.settle()
		if p.check(label); len(p.program) == 0 {
			return
		}
	}
}

func (p *player) step() {
	m, source, op := p.models[0], p.draw(modelSources), p.draw(32)
	if len(m.waiting) > 12 {
		op = 0
	}
	switch op {
	case 0:
		view := modelView{source: source, filter: p.draw(len(modelFilters))}
		drained := p.view(view).Drain()
		require.Equal(p, ids(only(m.waiting, view.has)), ids(drained))
		p.handled = append(p.handled, ids(drained)...)
		p.tell(fmt.Sprint("drain ", drained), func(m *model) { m.remove(drained...) })
	case 1, 2:
		p.resume()
	case 3, 4, 5:
		seconds := p.draw(4)
		time.Sleep(time.Duration(seconds) * time.Second)
		if p.tell(fmt.Sprint("sleep ", seconds), func(m *model) { m.sleep(seconds) }); op == 5 {
			p.feed(source)
		}
	case 6:
		if len(m.waiting) > 0 {
			id := m.waiting[p.draw(len(m.waiting))].id
			p.gone[id], p.story = true, append(p.story, fmt.Sprint("gone ", id))
		}
	case 7:
		p.close(source)
	case 8:
		p.shut = !p.shut
		p.tell(fmt.Sprint("shut ", p.shut), func(m *model) { m.shut = p.shut })
	case 9, 10:
		if len(p.out) > 0 {
			p.handled = append(p.handled, (<-p.out).id)
			p.tell("take what was sent", func(m *model) { m.sent = m.sent[1:] })
		}
	case 11:
		for range 3 {
			p.feed(source)
		}
	case 12:
		p.feed(source)
		ctx, cancel := context.WithCancel(p.Context())
		cancel()
		require.Equal(p, context.Canceled, p.selector.Run(ctx))
	default:
		p.feed(source)
	}
	if p.oneIn(8) {
		p.trap.Store(int64(1 + p.draw(4)))
	}
}

func (p *player) close(source int) {
	if p.closed[source] || !p.oneIn(2) {
		return
	}
	if p.sources[source].Close(); p.channels[source] != nil {
		close(p.channels[source])
	}
	p.closed[source] = true
	p.tell(fmt.Sprint("close ", source), func(m *model) {
		f := &m.feeds[source]
		f.closed, f.open = true, p.channels[source] != nil
	})
}

func (p *player) feed(source int) {
	id, rules := len(p.made)+1, p.models[0].rules[source]
	v := item{id: id, source: source, n: p.draw(10), stamp: id/2 - p.draw(5), born: p.now()}
	if p.made = append(p.made, id); rules.ahead && p.oneIn(6) {
		v.stamp = farAhead
	}
	// Drain and Peek would see a queue that While holds back, which the model does not do.
	switch way := p.draw(6); {
	case way > 2 && p.channels[source] != nil && !p.closed[source] && len(p.channels[source]) < 4:
		p.channels[source] <- v
		p.tell(fmt.Sprint("send ", v), func(m *model) { m.feeds[source].channel = with(m.feeds[source].channel, v) })
	case way > 0 && !rules.while:
		p.sources[source].Put(v)
		p.tell(fmt.Sprint("put ", v), func(m *model) { m.feeds[source].queue = with(m.feeds[source].queue, v) })
	default:
		p.sources[source].PutNow(v)
		p.tell(fmt.Sprint("put now ", v), func(m *model) { m.wait(v) })
	}
}

func (p *player) settle() {
	for again := true; again; {
		func() {
			defer func() {
				if r := recover(); r == "trap" {
					p.log = append(p.log, panicLine)
				} else if r != nil {
					panic(r)
				}
			}()
			var err error
			if again, err = p.selector.Poll(); !errors.Is(err, join.ErrStalled) && !errors.Is(err, join.ErrClosed) {
				require.NoError(p, err)
			}
		}()
	}
	p.trap.Store(0)
}

func (p *player) check(label string) {
	p.story = append(p.story, fmt.Sprintf("    did %q", p.log))
	var waiting [modelSources][]item
	for i, s := range p.sources {
		waiting[i] = peek(s)
	}
	var sent []int
	for range len(p.out) {
		v := <-p.out
		sent = append(sent, v.id)
		p.out <- v
	}
	var rest []*model
	seen := map[string]bool{}
	for _, m := range p.models {
		m.log = p.log
		rest = append(rest, m.settle(seen)...)
	}
	p.log, p.models = nil, only(rest, func(m *model) bool {
		same := slices.Equal(m.sent, sent)
		for i, f := range m.feeds {
			same = same && slices.Equal(waiting[i], only(m.waiting, modelView{source: i}.has)) && len(f.channel) == len(p.channels[i])
		}
		return same
	})
	if len(p.models) == 0 {
		p.Fatalf("%s: the model cannot do this, with %v sent and %v left:\n%s", label, sent, waiting, strings.Join(p.story, "\n"))
	}

	m := p.models[0]
	all := slices.Concat(p.handled, m.dropped, m.sent, ids(m.waiting), ids(m.feeds[0].channel), ids(m.feeds[1].channel))
	require.Equal(p, slices.Sorted(slices.Values(p.made)), slices.Sorted(slices.Values(all)), "%s: each value is in one place", label)
	for i, s := range p.selector.Stats().Sources {
		require.EqualValues(p, len(waiting[s.Name[0]-'0']), s.Waiting, "%s: source %d", label, i)
	}
}

func (p *player) mayPanic() {
	if p.trap.Add(-1) == 0 {
		panic("trap")
	}
}

// handle is given all the values of a handler, and those of them that leave.
func (p *player) handle(what string, all, leaving []item) error {
	p.log, p.handled = append(p.log, fmt.Sprint(what, ids(all))), append(p.handled, ids(leaving)...)
	if v, ok := leaving[0].offspring(p.now()); ok {
		p.made = append(p.made, v.id)
		p.sources[v.source].PutNow(v)
	}
	p.shut = p.shut != leaving[0].switches()
	p.mayPanic()
	return nil
}
