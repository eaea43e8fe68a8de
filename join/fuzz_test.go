package join_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/joinery/joinery/join"
)

var modelSeeds = flag.Int("model.seeds", 150, "how many programs TestAgainstTheModel plays")

// TestAgainstTheModel plays each program on every matcher.
func TestAgainstTheModel(t *testing.T) {
	programs := rapid.Custom(func(t *rapid.T) [3][]byte {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		length := rapid.IntRange(400, 900).Draw(t, "length")
		all := make([]byte, 5*length)
		for i := range all {
			all[i] = byte(r.Uint32())
		}
		return [3][]byte{all[:length], all[length : 3*length], all[3*length:]}
	})
	seeds := *modelSeeds
	if testing.Short() {
		seeds = 40
	}
	for seed := range seeds {
		bytes := programs.Example(seed)
		for _, c := range choices() {
			t.Run(fmt.Sprint(c.name, "_", seed), func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) { play(t, c.using, bytes[0], bytes[1], bytes[2], nil) })
			})
		}
	}
}

// TestLoadsAgainstTheModel plays programs with Merge and concurrent handlers, each on one matcher.
func TestLoadsAgainstTheModel(t *testing.T) {
	seeds := 2 * *modelSeeds
	if testing.Short() {
		seeds = 20
	}
	for seed := range seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			r := rand.New(rand.NewPCG(uint64(seed), 1))
			using := join.NoSetting
			if seed%2 == 1 {
				using = choices()[seed%len(choices())].using
			}
			synctest.Test(t, func(t *testing.T) {
				play(t, using, randomBytes(r)[:900], randomBytes(r), randomBytes(r), randomBytes(r))
			})
		})
	}
}

func FuzzSelect(f *testing.F) {
	program := []byte("a program is any bytes: they choose the patterns and rules, and then the steps, one after another")
	f.Add(byte(0), program, []byte{}, []byte{}, []byte{})
	twists := []byte("so are its twists, which choose who watches, where a call blocks or pauses, and who takes over")
	f.Add(byte(0), program, twists, []byte{}, []byte{})
	extras := []byte("and its extras, which add Signals, wider patterns, and more watchers, senders and groups")
	f.Add(byte(0), program, twists, extras, []byte{})
	r := rand.New(rand.NewPCG(0, 1)) // text is too short for a backlog to build up
	f.Add(byte(0), randomBytes(r)[:300], twists, extras, randomBytes(r)[:600])
	f.Fuzz(playInput)
}

func playInput(t *testing.T, matcher byte, program, twists, extras, loads []byte) {
	c := choices()[int(matcher)%len(choices())]
	synctest.Test(t, func(t *testing.T) {
		first := func(n int, bytes []byte) []byte { return bytes[:min(len(bytes), n)] }
		play(t, c.using, first(1000, program), first(2000, twists), first(2000, extras), first(2000, loads))
	})
}

// A player drives a selector and the model through the same steps.
type player struct {
	*testing.T
	// The program draws the cases and the steps. With no twists, each step is followed by
	// Poll until nothing is left to do, and nobody watches. They are apart so that the
	// fuzzer can change or drop the twists and keep the rest of a story.
	// The extras add sources and cases. With none left nothing is added, so a draw from them
	// does not change the meaning of a stored input that has none. The loads are
	// like them, and add Merge and concurrent handlers.
	program, twists, extras, loads []byte

	concurrent bool // it may draw Concurrent and ConcurrentByKey
	serial     bool // but leaves them out of the cases
	inRun      bool // their handlers are on other goroutines
	blocked    blockedHandlers

	// A dense player has most of its cases on the first source, and its handlers put many values.
	dense bool

	using  join.Case
	models []*model // the states that the selector may be in
	story  []string // for the report of a failure

	channels [modelSources]chan item
	closed   [modelSources]bool
	sources  [modelSources]join.Source[item]
	mixed    join.Source[any] // the last source, of items and twins
	outlets  [modelOutlets]outlet
	signals  signals

	outletRoom int // in a trial

	current, previous drawnSelector
	background        *background // nil unless a call is blocked
	baton             atomic.Bool // orders the player before a call that a timer wakes, for the race detector
	paused            bool
	ended             error             // what the last call returned
	restrict          func(*modelRules) // unless nil, it changes the rules that are drawn
	allKeyed          bool              // every slot has the long key

	trap           atomic.Int64 // counts down user calls to a panic
	panicsAnywhere bool
	start          time.Time
	shut           bool
	gone           map[int]bool

	made, handled, taken []int
	absorbed             []int // by Merge, into values that have left
	log                  []string
}

func drawFrom(bytes *[]byte, n int) int {
	if len(*bytes) == 0 {
		return 0
	}
	b := (*bytes)[0]
	*bytes = (*bytes)[1:]
	return int(b) % n
}

func (p *player) draw(n int) int { return drawFrom(&p.program, n) }

func (p *player) twist(n int) int { return drawFrom(&p.twists, n) }

func (p *player) chance(n int) bool { return p.twist(n) == 1 }

func (p *player) extra(n int) int { return drawFrom(&p.extras, n) }

func (p *player) adds(n int) bool { return p.extra(n) == 1 }

func (p *player) load(n int) int { return drawFrom(&p.loads, n) }

func (p *player) loaded(n int) bool { return p.load(n) == 1 }

func (p *player) oneIn(n int) bool { return p.draw(n) == 1 }

func (p *player) now() int { return int(time.Since(p.start) / time.Second) }

// tell does the same to each model.
func (p *player) tell(what string, change func(*model)) {
	p.story = append(p.story, what)
	for _, m := range p.models {
		change(m)
	}
}

// tellAloud is tell for what a watcher hears between calls.
func (p *player) tellAloud(what string, change func(*model)) {
	p.tell(fmt.Sprintf("%s %q", what, p.log), func(m *model) {
		m.log = p.log
		change(m)
		m.wrong = m.wrong || len(m.log) > 0
	})
	p.log = nil
}

func (p *player) write(line string) {
	p.baton.Load()
	p.log = append(p.log, line)
}

func play(t *testing.T, using join.Case, program, twists, extras, loads []byte) {
	p := &player{
		T: t, program: program, twists: twists, extras: extras, loads: loads, concurrent: true,
		using: using, start: time.Now(), gone: map[int]bool{},
	}
	m := &model{gone: p.gone, mismatches: map[int]string{}, age: map[int]uint64{}, modelTime: modelTime{since: map[int]int{}}}
	m.follows, m.overtook, m.everOffered = map[int]bool{}, map[int]bool{}, map[int]bool{}
	m.steppedBack, m.cameLate = map[int]bool{}, map[int]bool{}
	m.results, m.restarted = map[int]item{}, map[int]int{}
	p.outlets[0], m.outlets[0] = makeOutlet(p.chance(3))
	p.outlets[1], m.outlets[1] = makeOutlet(p.adds(3))
	p.makeSources(m)
	p.makeSignals(m)
	p.models = []*model{m}
	for p.resume(); ; p.step() {
		p.settle()
		p.check()
		if len(p.program) == 0 {
			return
		}
	}
}

func (p *player) step() {
	paused := p.paused || p.models[0].stopping
	crashed := errors.Is(p.ended, errHandlerPanicked) || errors.Is(p.ended, errHandlerExited)
	p.paused, p.ended = false, nil
	switch {
	case p.background != nil:
		p.stepWhileBlocked()
	case p.current.Selector == nil:
		p.goBack()
	case crashed:
		p.afterCrash()
	case paused && p.chance(2):
		p.takeOver()
	case p.current.described.concurrent && len(p.models[0].waiting) <= 10 && p.loaded(2):
		p.stepIntoRun()
	case p.chance(16), len(p.models[0].unsent()) > 0 && p.chance(4):
		p.block(p.twist(3))
	case p.chance(16): //nolint:gocritic // It is a new draw, and so no duplicate.
		p.stepUnheard()
		p.takeOver()
	default:
		p.stepBetweenCalls()
	}
}

// stepUnheard leaves work that the current selector will not be called for.
func (p *player) stepUnheard() {
	for range p.twist(4) {
		p.feed(p.twist(modelSources))
	}
	p.maySignal()
	seconds := p.twist(4)
	time.Sleep(time.Duration(seconds) * time.Second)
	p.tell(fmt.Sprint("sleep unheard ", seconds), func(m *model) { m.now += seconds })
}

func (p *player) stepBetweenCalls() {
	p.maySignal() // first, since a selector that the step makes has no sources until it is called
	m, source, op := p.models[0], p.draw(modelSources), p.draw(32)
	if len(m.waiting) > 12 {
		op = 0
	}
	switch op {
	case 0:
		view := modelView{source: source, filter: p.draw(len(modelFilters))}
		view.twins = source == lastSource && p.chance(2)
		drained := p.drain(view)
		seen := only(m.contents(source), view.has)
		require.Equal(p, m.allMerged(seen), with(drained))
		p.handled = append(p.handled, ids(drained)...)
		p.tellAloud(fmt.Sprint("drain ", drained), func(m *model) { m.drain(seen) })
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
		p.read()
	case 11:
		for range 3 {
			p.feed(source)
		}
	case 12:
		p.feed(source)
		ctx, cancel := context.WithCancel(p.Context())
		cancel()
		require.Equal(p, context.Canceled, p.current.Run(ctx))
	default:
		p.feed(source)
	}
	if p.oneIn(8) {
		p.trap.Store(int64(1 + p.draw(4)))
	}
}

func (p *player) mayPanic() {
	if p.trap.Add(-1) == 0 {
		panic("trap")
	}
}

// mayPanicToo is for the functions in which the model cannot follow a panic.
func (p *player) mayPanicToo() {
	if p.panicsAnywhere {
		p.mayPanic()
	}
}

// trapped returns f, with a call of mayPanicToo.
func trapped[T, R any](p *player, f func(T) R) func(T) R {
	return func(v T) R { p.mayPanicToo(); return f(v) }
}

// handle is given all the values of a handler, and those of them that leave.
func (p *player) handle(what string, all, leaving []item) error {
	line := fmt.Sprint(what, labels(all))
	if p.inRun && p.current.described.isConcurrent(what) {
		return p.work(line, leaving)
	}
	p.write(line)
	p.handled = append(p.handled, ids(leaving)...)
	p.absorbed = append(p.absorbed, absorbedIDs(leaving...)...)
	if p.dense {
		p.putChildren(leaving[0])
	} else if v, ok := leaving[0].offspring(p.now()); ok {
		p.made = append(p.made, v.id)
		p.sources[v.source].PutNow(v)
	}
	p.shut = p.shut != leaving[0].switches()
	p.mayPanic()
	return nil
}

func (p *player) handleGroup(b *modelBatch, vs []item) error {
	if p.inRun && b.concurrency != nil {
		return p.work(b.jobLine(vs), vs)
	}
	return p.handle("batched", vs, vs)
}
