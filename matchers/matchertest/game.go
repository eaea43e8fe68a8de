package matchertest

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/joinery/joinery/matchers"
)

// A game stands in for a selector: it owns the payloads and drives a matcher.
// Its input is this package's own scripts, so it panics on a malformed one.
type game struct {
	spec    matchers.Spec
	matcher matchers.Matcher
	views   []string // by number, as written
	values  []*value // by handle - 1
	numbers [len(keyNames)][]keyNumber
	last    *value
	match   []matchers.Handle
	stopped atomic.Bool
	abuse   atomic.Pointer[string] // the first breach of Spec by the matcher
}

const keyNames = "km"

type value struct {
	matchers.Value
	n    int
	keys [len(keyNames)]uint32
	gone bool
}

// keyNumber lets numbers be reused, as a selector reuses them.
type keyNumber struct{ key, refs int }

var slotSyntax = regexp.MustCompile(`^(?:(\d+)\*)?(([A-Z])(?:\[(.+)\])?(?:/(\w+))?)$`)

func newGame(patterns []string) *game {
	g := new(game)
	g.spec.Stopped = g.stopped.Load
	for _, text := range patterns {
		slots, guard, _ := strings.Cut(text, " when ")
		var p matchers.Pattern
		for slot := range strings.SplitSeq(slots, " & ") {
			parts := slotSyntax.FindStringSubmatch(slot)
			if !slices.Contains(g.views, parts[2]) {
				g.views = append(g.views, parts[2])
				g.spec.Views = append(g.spec.Views, g.view(parts[3], parts[4], parts[5]))
			}
			count := 1
			if parts[1] != "" {
				count = number(parts[1])
			}
			p.Slots = append(p.Slots, matchers.Slot{View: slices.Index(g.views, parts[2]), Count: count})
		}
		if guard != "" {
			p.Guard = g.guard(p.Slots, guard)
		}
		g.spec.Patterns = append(g.spec.Patterns, p)
	}
	return g
}

func number(s string) int {
	n, err := strconv.Atoi(s)
	if err != nil {
		panic(err)
	}
	return n
}

func (g *game) blame(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	g.abuse.CompareAndSwap(nil, &text)
}

func (g *game) value(h matchers.Handle) *value {
	v := g.values[h-1]
	if v.gone {
		g.blame("asked about value %d, which is gone", h)
	}
	return v
}

func (g *game) view(typ, filter, keys string) matchers.View {
	view, self := matchers.View{Type: int(typ[0] - 'A')}, len(g.spec.Views)
	var keep func(int) bool
	switch {
	case filter == "even":
		keep = func(n int) bool { return n%2 == 0 }
	case filter == "odd":
		keep = func(n int) bool { return n%2 != 0 }
	case filter != "":
		edge := number(filter[1:])
		keep = func(n int) bool { return filter[0] == '<' && n < edge || filter[0] == '>' && n > edge }
	}
	if keep != nil {
		view.Accepts = func(h matchers.Handle) bool { return keep(g.value(h).n) }
	}
	for _, name := range keys {
		i := strings.IndexRune(keyNames, name)
		view.Keys = append(view.Keys, matchers.Key{Type: i, Of: func(h matchers.Handle) uint32 {
			v := g.value(h)
			if !slices.Contains(v.Views, self) {
				g.blame("asked for a key of value %d, which view %s does not accept", h, g.views[self])
			}
			return v.keys[i]
		}})
	}
	return view
}

func (g *game) guard(slots []matchers.Slot, text string) func([]matchers.Handle) bool {
	return func(match []matchers.Handle) bool {
		sum, descending, rest := 0, true, match
		for _, slot := range slots {
			for _, h := range rest[:slot.Count] {
				if !slices.Contains(g.value(h).Views, slot.View) {
					g.blame("gave a guard value %d, which view %s does not accept", h, g.views[slot.View])
				}
			}
			rest = rest[slot.Count:]
		}
		for i, h := range match {
			sum += g.value(h).n
			descending = descending && (i == 0 || g.value(match[i-1]).n > g.value(h).n)
		}
		switch text {
		case "never":
			return false
		case "descending":
			return descending
		}
		if text[3] == '%' {
			return sum%number(text[4:]) == 0
		}
		return sum == number(text[4:])
	}
}

// add makes a value from its text, such as "A 3 k=1".
func (g *game) add(text string) *value {
	fields := strings.Fields(text)
	v := &value{n: number(fields[1])}
	v.Handle, v.Type = matchers.Handle(len(g.values)+1), int(fields[0][0]-'A')
	g.values = append(g.values, v)
	var keys [len(keyNames)]int
	for _, f := range fields[2:] {
		keys[strings.IndexByte(keyNames, f[0])] = number(f[2:])
	}
	for i, key := range keys {
		n := slices.IndexFunc(g.numbers[i], func(k keyNumber) bool { return k.refs > 0 && k.key == key })
		if n < 0 {
			g.numbers[i] = append(g.numbers[i], keyNumber{})
			n = slices.IndexFunc(g.numbers[i], func(k keyNumber) bool { return k.refs == 0 })
		}
		g.numbers[i][n], v.keys[i] = keyNumber{key, g.numbers[i][n].refs + 1}, uint32(n)
	}
	for i, view := range g.spec.Views {
		if view.Type == v.Type && (view.Accepts == nil || view.Accepts(v.Handle)) {
			v.Views = append(v.Views, i)
		}
	}
	return v
}

// offer returns the outcome as a script writes it, "" for no match.
func (g *game) offer(v *value) string {
	pattern, match := g.matcher.Offer(v.Value)
	g.last, g.match = v, slices.Clone(match)
	if match == nil {
		return ""
	}
	return fmt.Sprintf("%d: %s", pattern, strings.Trim(fmt.Sprint(match), "[]"))
}

// consume takes away the values of the last match.
func (g *game) consume() {
	for _, h := range g.match {
		if v := g.values[h-1]; v == g.last {
			g.forget(v)
		} else {
			g.remove(v)
		}
	}
}

func (g *game) remove(v *value) {
	g.matcher.Remove(v.Value)
	g.forget(v)
}

func (g *game) forget(v *value) {
	v.gone = true
	for i, n := range v.keys {
		g.numbers[i][n].refs--
	}
}

// step carries out one line, and returns the outcome of an offer.
func (g *game) step(command string) (outcome string) {
	switch verb, rest, _ := strings.Cut(command, " "); verb {
	case "remove":
		g.remove(g.values[number(rest)-1])
		return ""
	case "again":
		return g.offer(g.last)
	default:
		return g.offer(g.add(rest))
	}
}

// play runs a script, and returns an error at the first line that goes wrong.
func play(f matchers.Factory, script string) (err error) {
	lines := strings.Split(strings.TrimSpace(script), "\n")
	at := 0
	fail := func(format string, args ...any) error {
		return fmt.Errorf("%s, at the last line of\n\t%s", fmt.Sprintf(format, args...), strings.Join(lines[:at+1], "\n\t"))
	}
	defer func() {
		if p := recover(); p != nil {
			err = fail("panic: %v", p)
		}
	}()

	var patterns []string
	var g *game
	for at = range lines {
		if p, ok := strings.CutPrefix(lines[at], "pattern "); ok {
			patterns = append(patterns, p)
			continue
		} else if strings.HasPrefix(lines[at], "#") {
			continue
		}
		if g == nil {
			g = newGame(patterns)
			g.matcher = f(g.spec)
		}
		line, keep := strings.CutSuffix(lines[at], " keep")
		command, want, _ := strings.Cut(line, " => ")
		if got := g.step(command); got != want {
			return fail("got %q, want %q", got, want)
		}
		if want != "" && !keep {
			g.consume()
		}
		if abuse := g.abuse.Load(); abuse != nil {
			return fail("the matcher %s", *abuse)
		}
	}
	return nil
}
