package join_test

// A selector with many slots, patterns or rules finds its answers in other ways than a small one.

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
	"github.com/joinery/joinery/matchers"
)

// sharingJoins returns the matches of twenty random joins that all have the last source.
func sharingJoins(t *testing.T, seed uint64, using join.Case) (log []string) {
	random := rand.New(rand.NewPCG(seed, 19))
	var plain, keyed []join.Source[int]
	for range 9 {
		s := join.Values[int]()
		plain, keyed = append(plain, s), append(keyed, join.By(s, even))
	}
	views := [][]join.Source[int]{plain, keyed}[seed%2]
	cases := []join.Case{using}
	for number := range 20 {
		slots := []join.Source[int]{views[8], views[random.IntN(8)]}
		if random.IntN(4) == 0 {
			slots = append(slots, [][]join.Source[int]{plain, views}[random.IntN(2)][random.IntN(9)])
		}
		pattern := join.On(join.All(slots...))
		if random.IntN(4) == 0 {
			pattern = pattern.When(func(vs []int) bool { return (vs[0]+vs[1])%3 == 0 })
		}
		cases = append(cases, pattern.Do(func(vs []int) error { log = append(log, fmt.Sprint(number, vs)); return nil }))
	}
	s := mustNew(t, cases...)
	for v := range 150 {
		source := random.IntN(8)
		if random.IntN(10) < 2+v/25%2*6 { // the shared source is short and plentiful in turns
			source = 8
		}
		plain[source].Put(v)
		require.NoError(t, s.Run(t.Context()))
	}
	return log
}

func TestManyJoinsOnOneSourceAreFair(t *testing.T) {
	for seed := range uint64(20) {
		want := sharingJoins(t, seed, join.Using(matchers.BruteForce))
		require.NotEmpty(t, want)
		require.Equal(t, want, sharingJoins(t, seed, join.NoSetting), "seed %d", seed)
	}
}

func TestSlotsOfOneViewTakeItsValuesInOrder(t *testing.T) {
	all := join.Values[any]()
	for i := range 60 {
		all.Put(i)
	}
	var got []int
	pattern := join.On3(join.Times(20, join.As[int](all)), join.All(slices.Repeat([]join.Source[int]{join.As[int](all)}, 20)...), join.Times(20, join.As[int](all)))
	require.NoError(t, join.Select(t.Context(), pattern.When(func(_, _, _ []int) bool { return true }).Do(func(a, b, c []int) error {
		got = slices.Concat(a, b, c)
		return nil
	})))
	assert.Equal(t, count(60), got)
}

func TestLargeSlotsThatCompeteMatchAsSoonAsTheyCan(t *testing.T) {
	type value struct{ key, n int }
	s := join.By(join.Values[value](), func(v value) int { return v.key })
	matches := 0
	selector := mustNew(t, join.On2(join.Times(30, s), join.Times(30, s.Where(func(v value) bool { return v.n < 30 }))).Do(func(all, low []value) error {
		matches++
		assert.Equal(t, 30, all[0].n)
		assert.Equal(t, 0, low[0].n)
		return nil
	}))
	for round := range 3 {
		for n := range 60 {
			require.Equal(t, 2*round, matches)
			s.Put(value{2 * round, n})
			s.Put(value{2*round + 1, n})
			require.NoError(t, selector.Run(t.Context()))
		}
	}
	assert.Equal(t, 6, matches)
}

func TestAKeyedAllOfManySourcesKeepsItsKeysApart(t *testing.T) {
	var sources []join.Source[int]
	for i := range 40 {
		keys := []int{i % 3, (i + 1) % 3, (i + 2) % 3}
		sources = append(sources, join.By(join.Values(keys...), self))
	}
	var got [][]int
	require.NoError(t, join.Select(t.Context(), join.On(join.All(sources...)).Do(into(&got))))
	assert.ElementsMatch(t, [][]int{make([]int, 40), slices.Repeat([]int{1}, 40), slices.Repeat([]int{2}, 40)}, got)
}

func TestJoinsThatGatherOneViewShareItsValues(t *testing.T) {
	type line struct{ key, n int }
	lines := join.By(join.Values[line](), func(l line) int { return l.key })
	takes, looks := join.By(join.Values[int](), self), join.By(join.Values[int](), self)
	var log []string
	s := mustNew(t, join.On2(takes, join.Gather(lines)).Do(pairsInto[int, []line](&log)),
		join.On2(looks, join.Keep(join.Gather(lines))).Do(pairsInto[int, []line](&log)))
	require.NoError(t, s.Run(t.Context())) // so that the values are numbered in the order put
	for n := range 4 {
		lines.PutNow(line{n % 2, n})
	}
	looks.PutNow(0)
	takes.PutNow(0)
	looks.PutNow(0)
	looks.PutNow(1)
	require.NoError(t, s.Run(t.Context()))
	assert.Equal(t, []string{"0 [{0 0} {0 2}]", "0 [{0 0} {0 2}]", "0 []", "1 [{1 1} {1 3}]"}, log)
}

func TestManySendsOfOneSourceTakeTurns(t *testing.T) {
	s := join.Values(count(59)...)
	var cases []join.Case
	var outs []chan int
	for i := range 20 {
		outs = append(outs, make(chan int, min(i+2, 3))) // the first is full after two
		cases = append(cases, s.SendTo(outs[i]))
	}
	require.NoError(t, join.Select(t.Context(), cases...))
	for i, out := range outs {
		assert.Equal(t, i, <-out)
		assert.Equal(t, 20+i, <-out)
		if i > 0 {
			assert.Equal(t, 39+i, <-out)
		}
	}
}

func TestOfManyEvictsOnOneViewTheFirstOfTheStrictestRuns(t *testing.T) {
	s := join.Values(count(4)...)
	var log []string
	var cases []join.Case
	for i, n := range []int{3, 2, 9, 2} {
		cases = append(cases, s.Evict(n, func(v int) error { log = append(log, fmt.Sprint(i, v)); return nil }))
	}
	require.NoError(t, join.Select(t.Context(), cases...))
	assert.Equal(t, []string{"1 0", "1 1"}, log)
}

func TestEachOfManySourcesGivesUpItsGroupWhenItHasNoMore(t *testing.T) {
	busy := join.Values(count(1000)...)
	cases := []join.Case{join.On(busy).Do(ignore)}
	groups := 0
	for i := range 50 {
		s := join.Mailbox[int]()
		for v := range 2 + i%3 {
			s.Put(v)
		}
		s.Put(-1) // which joins no group
		s.Close()
		cases = append(cases, s.Where(func(v int) bool { return v >= 0 }).Batch(100, 0, func(group []int) error {
			groups++
			assert.Equal(t, count(2+i%3), group)
			assert.Greater(t, busy.Len(), 990)
			return nil
		}))
	}
	require.NoError(t, join.Select(t.Context(), cases...))
	assert.Equal(t, 50, groups)
}

func TestTheLastGroupsOfManySourcesGoOldestFirst(t *testing.T) {
	var sources []join.Source[int]
	var cases []join.Case
	var got []int
	for range 20 {
		s := join.By(join.Values[int](), self)
		sources = append(sources, s)
		cases = append(cases, s.Batch(2, time.Hour, func(group []int) error { got = append(got, group...); return nil }))
	}
	random := rand.New(rand.NewPCG(1, 2))
	receiveOnly := mustNew(t, join.On2(join.All(sources...), join.Values[int]()).Do(ignore2))
	for v := range 100 {
		sources[random.IntN(20)].Put(v)
		require.NoError(t, receiveOnly.Run(t.Context()))
	}
	require.NoError(t, join.Select(t.Context(), cases...))
	assert.Equal(t, count(100), got)
}

func TestEachSortOfTermIsRightWhileManyValuesWait(t *testing.T) {
	const keys = 20_000
	keyed := func() join.Source[int] { return join.By(join.Values[int](), self) }
	pairs, kept, gathered, last := keyed(), keyed(), keyed(), keyed()
	var matched []int
	s := mustNew(t, join.On4(join.Times(2, pairs), join.Keep(kept), join.Gather(gathered), last).
		Do(func(pair []int, k int, all []int, key int) error {
			if slices.Equal(slices.Concat(pair, all), []int{key, key, key}) && k == key {
				matched = append(matched, key)
			}
			return nil
		}))
	for key := range keys {
		for _, source := range []join.Source[int]{pairs, pairs, kept, gathered} {
			source.PutNow(key)
		}
	}
	want := rand.New(rand.NewPCG(1, 2)).Perm(keys)
	for _, key := range want {
		last.Put(key)
	}
	require.NoError(t, s.Run(t.Context()))
	assert.Equal(t, want, matched)
	assert.Equal(t, []int{0, keys, 0, 0}, []int{pairs.Len(), kept.Len(), gathered.Len(), last.Len()})
}
