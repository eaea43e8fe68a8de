package bench_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

type source = join.Source[keyed]

// A sized is a selector that has n slots, patterns, rules or sources, and uses them all.
type sized struct {
	cases []join.Case
	// round has the source of each value of one round, after which none waits.
	round []source
	sent  chan keyed // where its SendTo rules send, if it has any
}

var sizes = []struct {
	name string
	make func(n int) sized
}{
	{"twoTimes", twoTimes(whole, nil)},
	{"twoTimesGuard", twoTimes(whole, func(_, _ []keyed) bool { return true })},
	{"twoTimesWhere", twoTimes(firstHalf, nil)},
	{"allSame", func(n int) sized { return all(same(n)) }},
	{"allKeyed", func(n int) sized { return all(keyedSources(n)) }},
	{"allGuard", allGuarded},
	{"allExpire", allUnderExpire},
	{"singles", each(sources, func(s source) join.Case { return join.On(s).Do(ignore) })},
	{"hub", hub(sources)},
	{"hubKeyed", hub(keyedSources)},
	{"gathers", gathers},
	{"flushes", flushes},
	{"lastGroups", each(sources, func(s source) join.Case { return s.Batch(2, time.Hour, ignore) })},
	{"sends", sends},
	{"evicts", evicts},
}

// growInSize runs each sized selector at n = 100 and at ten times that. An operation is one value.
func growInSize(b *testing.B) {
	for _, size := range sizes {
		for scale := 1; scale <= 10; scale *= 10 {
			b.Run(fmt.Sprintf("case=%s/scale=%d", size.name, scale), func(b *testing.B) {
				z := size.make(100 * scale)
				s, err := join.New(z.cases...)
				require.NoError(b, err)
				next := 0
				for key := 0; b.Loop(); {
					z.round[next].Put(keyed{key: key, n: next * 2 / len(z.round)})
					next++
					if next == len(z.round) {
						z.finish(b, s)
						key, next = key+1, 0
					}
				}
				for _, unfinished := range z.round[:next] {
					unfinished.Drain()
				}
				require.Zero(b, z.round[len(z.round)-1].Len())
			})
		}
	}
}

// finish handles the values of a round.
func (z sized) finish(b *testing.B, s *join.Selector) {
	if err := s.Run(b.Context()); err != nil || z.round[0].Len() > 0 {
		b.Fatal("a round has left values: ", err)
	}
	for len(z.sent) > 0 {
		<-z.sent
	}
}

func sources(n int) []source {
	ss := make([]source, n)
	for i := range ss {
		ss[i] = join.Values[keyed]()
	}
	return ss
}

func keyedSources(n int) []source {
	ss := sources(n)
	for i, s := range ss {
		ss[i] = join.By(s, keyOf)
	}
	return ss
}

// same returns one source n times.
func same(n int) []source { return slices.Repeat(sources(1), n) }

func shuffled(ss []source) []source {
	ss = slices.Clone(ss)
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(ss), func(i, j int) { ss[i], ss[j] = ss[j], ss[i] })
	return ss
}

func whole(s source) source { return s }

// firstHalf has the values that a slot for all of them would rather take.
func firstHalf(s source) source { return s.Where(func(v keyed) bool { return v.n == 0 }) }

func ignoreBoth[A, B any](A, B) error { return nil }

func twoTimes(second func(source) source, guard func(_, _ []keyed) bool) func(int) sized {
	return func(n int) sized {
		round := same(2 * n)
		pattern := join.On2(join.Times(n, round[0]), join.Times(n, second(round[0])))
		if guard != nil {
			pattern = pattern.When(guard)
		}
		return sized{cases: []join.Case{pattern.Do(ignoreBoth)}, round: round}
	}
}

func all(ss []source) sized {
	return sized{cases: []join.Case{join.On(join.All(ss...)).Do(ignore)}, round: shuffled(ss)}
}

func allGuarded(n int) sized {
	ss := keyedSources(n)
	pattern := join.On(join.All(ss...)).When(func(vs []keyed) bool { return len(vs) == n })
	return sized{cases: []join.Case{pattern.Do(ignore)}, round: shuffled(ss)}
}

func allUnderExpire(n int) sized {
	z := all(keyedSources(n))
	for _, s := range z.round {
		z.cases = append(z.cases, s.Expire(time.Hour, ignore))
	}
	return z
}

// each has one case for each source.
func each(sources func(int) []source, caseFor func(source) join.Case) func(int) sized {
	return func(n int) (z sized) {
		z.round = sources(n)
		for _, s := range z.round {
			z.cases = append(z.cases, caseFor(s))
		}
		return z
	}
}

// hub has n sorts of job, each with a pattern that takes one of the same workers.
func hub(sources func(int) []source) func(int) sized {
	return func(n int) sized {
		workers := sources(1)
		z := each(sources, func(jobs source) join.Case { return join.On2(jobs, workers[0]).Do(ignoreBoth) })(n)
		z.round = shuffled(append(z.round, slices.Repeat(workers, n)...))
		return z
	}
}

// gathers has n joins that gather the same lines, at the second of two ends so that the line has come.
func gathers(n int) sized {
	lines := keyedSources(1)
	z := each(keyedSources, func(ends source) join.Case {
		return join.On2(join.Times(2, ends), join.Gather(lines[0])).Do(ignoreBoth)
	})(n)
	z.round = []source{lines[0], z.round[0], z.round[0]}
	return z
}

func flushes(n int) sized {
	z := each(sources, func(s source) join.Case { return s.Batch(10, 0, ignore) })(n)
	z.round = slices.Repeat(z.round, 3)
	return z
}

func sends(n int) sized {
	sent := make(chan keyed, n)
	z := each(same, func(s source) join.Case { return s.SendTo(sent) })(n)
	z.sent = sent
	return z
}

func evicts(n int) sized {
	z := each(same, func(s source) join.Case { return s.Evict(n, ignore) })(n)
	z.cases = append(z.cases, join.On(join.Times(2, z.round[0])).Do(ignore))
	return z
}
