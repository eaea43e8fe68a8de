package join_test

import (
	"cmp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

func TestConcurrentHoldsValuesWhileAllPlacesAreTaken(t *testing.T) {
	inWorkshop(t, func(w *workshop) {
		box := join.Mailbox[int]().Named("jobs")
		w.run(
			join.On(box).When(func(n int) bool { return n > 10 }).Do(quick[int](w, "big")),
			join.On(box).Do(slow[int](w)).Concurrent(2).Named("work"),
			box.Closed(func() error { return quick[string](w, "is")("closed") }))
		putAll(box, 1, 2, 3, 11, 4)
		box.Close()
		w.begun("1", "2", "big 11")
		assert.Equal(w, `SOURCE  RECEIVED  WAITING  HELD  EXPIRED  EVICTED  OTHER  OLDEST
jobs    5         2        2     0        0        0      -

PATTERN  FIRED  RUNNING  WAITS FOR
jobs     1      0        jobs (0 of 1)
work     2      2        a handler to return, or values that go together
`, w.stats().String())

		w.finish("2", "3")
		w.finish("3", "4")
		w.finish("4")
		w.stillRuns()
		w.finish("1", "is closed")
		require.NoError(w, w.result())
	})
}

func TestABusyKeyHoldsUpNoOther(t *testing.T) {
	inWorkshop(t, func(w *workshop) {
		box := join.By(join.Mailbox[string](), initial)
		w.run(join.On(box).Do(slow[string](w)).ConcurrentByKey(2))
		putAll(box, "a1", "a2", "b1", "b2", "c1", "a3")
		w.begun("a1", "b1")
		w.finish("b1", "b2")
		w.finish("b2", "c1")
		w.finish("c1")
		w.finish("a1", "a2")
		w.finish("a2", "a3")
	})
}

func TestAValueWithTwoKeysWaitsForBoth(t *testing.T) {
	inWorkshop(t, func(w *workshop) {
		legs := join.Mailbox[string]()
		from, to := join.By(legs, initial), join.By(legs, func(s string) byte { return s[1] })
		w.run(join.On2(to, from).Do(slow2[string, string](w)).ConcurrentByKey(9))
		putAll(legs, "ab", "bc", "de", "ef", "be", "xb", "yz")
		w.begun("ab+bc", "de+ef")
		assert.EqualValues(w, 2, w.stats().Sources[0].Held)
		w.finish("ab+bc")
		assert.EqualValues(w, 1, w.stats().Sources[0].Held)
		w.finish("de+ef", "xb+be")
	})
}

func TestAValueOfTwoCasesWaitsForBoth(t *testing.T) {
	inWorkshop(t, func(w *workshop) {
		a, b, c := join.Mailbox[string](), join.Values("b1", "b2"), join.Values("c1", "c2")
		w.run(join.On2(a, c).Do(slow2[string, string](w)).Concurrent(1), join.On2(a, b).Do(slow2[string, string](w)).Concurrent(1))
		w.begun()
		putAll(a, "a1", "a2")
		w.begun("a1+c1")
		w.finish("a1+c1", "a2+b1")
	})
}

func TestRulesGovernTheBacklog(t *testing.T) {
	type source = join.Source[string]
	for name, test := range map[string]struct {
		rule func(*workshop, source) join.Case
		told []string
		then []string
	}{
		"Evict":    {func(w *workshop, s source) join.Case { return s.Evict(2, quick[string](w, "out")) }, []string{"out c1"}, []string{"b2", "c3"}},
		"Merge":    {func(_ *workshop, s source) join.Case { return join.By(s, initial).Merge(sum) }, nil, []string{"c1c3", "b2"}},
		"Priority": {func(_ *workshop, s source) join.Case { return s.Priority(cmp.Compare) }, nil, []string{"b2", "c1", "c3"}},
		"Expire": {func(w *workshop, s source) join.Case {
			return s.Where(func(v string) bool { return v[0] == 'c' }).Expire(time.Second, quick[string](w, "out"))
		}, []string{"out c1", "out c3"}, []string{"b2"}},
		"Discard": {func(_ *workshop, s source) join.Case {
			start := time.Now()
			return s.Discard(func(v string) bool { return v == "c1" && time.Since(start) > 0 })
		}, nil, []string{"b2", "c3"}},
		"SendTo": {func(_ *workshop, s source) join.Case { return s.SendTo(make(chan string, 9)) }, nil, []string{"c1", "b2", "c3"}},
		"Batch":  {func(w *workshop, s source) join.Case { return s.Batch(1, 0, quick[[]string](w, "group")) }, nil, []string{"c1", "b2", "c3"}},
	} {
		t.Run(name, func(t *testing.T) {
			inWorkshop(t, func(w *workshop) {
				box := join.Mailbox[string]()
				w.run(join.On(box).Do(slow[string](w)).Concurrent(1), test.rule(w, box))
				putAll(box, "a0", "c1", "b2", "c3")
				time.Sleep(time.Minute)
				w.begun(append(test.told, "a0")...)
				assert.EqualValues(w, w.stats().Sources[0].Waiting, w.stats().Sources[0].Held)
				last := "a0"
				for _, next := range test.then {
					w.finish(last, next)
					last = next
				}
				w.finish(last)
				assert.Zero(w, w.stats().Sources[0].Held)
			})
		})
	}
}

func TestBackpressure(t *testing.T) {
	type source = join.Source[int]
	one := func(w *workshop, s source) join.Case { return join.On(s).Do(slow[int](w)).Concurrent(1) }
	for name, test := range map[string]struct {
		cases func(*workshop, source) []join.Case
		first string
		held  int64
	}{
		"values":   {func(w *workshop, s source) []join.Case { return []join.Case{one(w, s)} }, "0", 1024},
		"Priority": {func(w *workshop, s source) []join.Case { return []join.Case{one(w, s), s.Priority(cmp.Compare)} }, "0", 1024},
		"Limit 1":  {func(w *workshop, s source) []join.Case { return []join.Case{one(w, s), s.Limit(1)} }, "0", 1},
		"Limit":    {func(w *workshop, s source) []join.Case { return []join.Case{s.Limit(2000), one(w, s)} }, "0", 2000},
		"groups": {func(w *workshop, s source) []join.Case {
			return []join.Case{s.Batch(1, time.Hour, slow[[]int](w)).Concurrent(1)}
		}, "[0]", 1024},
	} {
		for _, queued := range []bool{false, true} {
			inWorkshop(t, func(w *workshop) {
				s := join.From(filled(count(3000)...))
				if queued {
					s = join.Values(count(3000)...)
				}
				w.run(test.cases(w, s)...)
				w.begun(test.first)
				assert.Equal(w, []int64{test.held, test.held + 1}, []int64{w.stats().Sources[0].Held, w.stats().Sources[0].Received}, name)
				w.finish(test.first, strings.ReplaceAll(test.first, "0", "1"))
				assert.Equal(w, test.held+2, w.stats().Sources[0].Received, name)
			})
		}
	}
}

func TestAGatherLeavesOutWhatIsNewerThanAHeldMatch(t *testing.T) {
	inWorkshop(t, func(w *workshop) {
		box := join.Mailbox[any]()
		w.run(join.On2(join.As[string](box), join.Gather(join.As[int](box))).Do(slow2[string, []int](w)).Concurrent(1))
		putAll[any](box, 1, "a", 2, 3, "b", 4, "c", 5)
		w.begun("a+[1]")
		w.finish("a+[1]", "b+[2 3]")
		w.finish("b+[2 3]", "c+[4]")
	})
}

func TestAHeldValueIsGatheredOnlyAfterItsTurnAndThenByAge(t *testing.T) {
	inWorkshop(t, func(w *workshop) {
		ns, tokens, looks := join.Mailbox[int](), join.Values("t"), join.Mailbox[bool]()
		w.run(
			join.On2(ns.Where(even), tokens).Do(slow2[int, string](w)).Concurrent(1),
			join.On2(looks, join.Keep(join.Gather(ns))).Do(func(_ bool, all []int) error { return quick[[]int](w, "saw")(all) }))
		putAll(ns, 0, 1, 2, 3, 4, 5)
		putAll(looks, true)
		w.begun("0+t", "saw [1 3 5]")
		w.finish("0+t")
		putAll(looks, true)
		w.begun("saw [1 2 3 4 5]")
	})
}

func TestAKeptArrivalGoesOnWhenAPlaceIsFree(t *testing.T) {
	inWorkshop(t, func(w *workshop) {
		jobs, config := join.Values(1, 2, 3), join.Mailbox[string]()
		w.run(join.On2(jobs, join.Keep(config)).Do(slow2[int, string](w)).Concurrent(2))
		w.begun()
		putAll(config, "c")
		w.begun("1+c", "2+c")
		w.finish("1+c", "3+c")
	})
}

func TestAKeptValueThatWasHeldHasAllItsMatchesBeforeItsGroupGoes(t *testing.T) {
	inWorkshop(t, func(w *workshop) {
		jobs, config := join.Mailbox[int](), join.Mailbox[string]()
		w.run(
			join.On2(jobs, join.Keep(config)).Do(slow2[int, string](w)).Concurrent(1),
			config.Batch(1, time.Hour, quick[[]string](w, "batch")))
		putAll(jobs, 1, 2, 3)
		w.begun()
		putAll(config, "c")
		w.begun("1+c")
		w.finish("1+c", "2+c")
		w.finish("2+c", "3+c")
		w.finish("3+c", "batch [c]")
	})
}

func TestARowThatIsMergedIsNeverMissingForAHeldValue(t *testing.T) {
	inWorkshop(t, func(w *workshop) {
		orders, rows := join.Mailbox[int](), join.Mailbox[string]()
		w.run(join.On2(orders, join.Keep(rows)).Do(slow2[int, string](w)).Concurrent(1),
			rows.Merge(func(_, latest string) string { return latest }), join.On(orders).Do(quick[int](w, "no row for")))
		putAll(rows, "old")
		putAll(orders, 1, 2)
		putAll(rows, "new")
		w.begun("1+old")
		w.finish("1+old", "2+new")
	})
}

func TestAGroupWaitsAndGrows(t *testing.T) {
	inWorkshop(t, func(w *workshop) {
		box := join.By(join.Mailbox[string](), initial)
		w.run(box.Batch(3, time.Second, slow[[]string](w)).Concurrent(1))
		putAll(box, "a1", "b1", "c1")
		time.Sleep(time.Second)
		w.begun("[a1]")
		putAll(box, "c2", "c3", "c4", "b2", "d1")
		assert.EqualValues(w, 6, w.stats().Sources[0].Held)
		w.finish("[a1]", "[b1 b2]")
		w.finish("[b1 b2]", "[c1 c2 c3]")
		w.finish("[c1 c2 c3]")
		time.Sleep(time.Second)
		w.begun("[c4]")
		w.finish("[c4]", "[d1]")
	})
}

func TestAGroupThatWaitsEndsWhereItReachesItsWeight(t *testing.T) {
	inWorkshop(t, func(w *workshop) {
		box := join.Mailbox[int]()
		bounds := join.Grouping[int]{Weight: 2, Weigh: func(n int) int { return n }}
		w.run(box.Group(bounds, slow[[]int](w)).Concurrent(1))
		putAll(box, 3, 2, 0)
		w.begun("[3]")
		w.finish("[3]", "[2]")
	})
}

func TestTheLastGroupsDoNotWaitForABusyKey(t *testing.T) {
	inWorkshop(t, func(w *workshop) {
		box := join.By(join.Mailbox[string](), initial)
		w.run(box.Batch(2, time.Hour, slow[[]string](w)).ConcurrentByKey(2))
		putAll(box, "a1", "a2", "a3", "a4", "a5", "b1", "c1")
		box.Close()
		w.begun("[a1 a2]", "[b1]")
		w.finish("[b1]", "[c1]")
		w.finish("[c1]")
		w.finish("[a1 a2]", "[a3 a4]")
		w.finish("[a3 a4]", "[a5]")
		w.finish("[a5]")
		require.NoError(w, w.result())
	})
}

func TestCatchUpWaitsForAResponseThatIsHeld(t *testing.T) {
	inWorkshop(t, func(w *workshop) {
		requests, responses := join.By(join.Mailbox[string](), initial), join.By(join.Mailbox[string](), initial)
		w.run(join.On2(requests, responses).Do(slow2[string, string](w)).Concurrent(1),
			requests.Expire(time.Second, quick[string](w, "late")), join.CatchUp())
		putAll(requests, "a", "b", "c")
		putAll(responses, "a!", "b!")
		putAll(requests, "d")
		time.Sleep(2 * time.Second)
		w.begun("a+a!", "late d") // which was held itself
		putAll(responses, "c!")
		w.finish("a+a!", "b+b!", "late c")
	})
}

func TestCatchUpWaitsForTheValuesOfOnePassAfterAnother(t *testing.T) {
	inWorkshop(t, func(w *workshop) {
		jobs, alarms := join.Mailbox[int](), join.Values(1*time.Second, 3*time.Second)
		w.run(join.On(jobs).Do(slow[int](w)).Concurrent(1), jobs.Where(even).Expire(4*time.Second, quick[int](w, "late")),
			alarms.ExpireAt(time.Now().Add, quick[time.Duration](w, "alarm")), join.CatchUp())
		putAll(jobs, 1, 2)
		time.Sleep(2 * time.Second)
		putAll(jobs, 3)
		time.Sleep(3 * time.Second)
		w.begun("1", "late 2", "alarm 1s")
		w.finish("1", "3", "alarm 3s")
	})
}

func TestUnderStampTheSelectorWaits(t *testing.T) {
	inWorkshop(t, func(w *workshop) {
		box := join.By(join.Mailbox[int](), even)
		w.run(join.On(box).Do(slow[int](w)).ConcurrentByKey(4), box.Stamp(second))
		putAll(box, 2, 4, 5, 6)
		w.begun("2")
		assert.Equal(w, join.SourceStats{Name: "int", Queued: 2, Received: 2, Waiting: 1}, w.stats().Sources[0])
		w.finish("2", "4", "5")
		w.cancel()
		w.finish("4")
		w.finish("5")
		require.Error(w, w.result())
		assert.Equal(w, []int{6}, box.Drain())
	})
}

func TestWhileIsAskedWhenAHandlerHasReturned(t *testing.T) {
	inWorkshop(t, func(w *workshop) {
		jobs, later, open := join.Values(1), join.Values(2), make(chan bool, 1)
		w.run(join.On(jobs).Do(slow[int](w)).Concurrent(1),
			join.On(later).Do(quick[int](w, "then")), later.While(func() bool { return len(open) > 0 }))
		w.begun("1")
		open <- true
		w.finish("1", "then 2")
		require.NoError(w, w.result())
	})
}

func TestKeysStayBusyWhileMemoryIsGivenBack(t *testing.T) {
	inWorkshop(t, func(w *workshop) {
		jobs, burst, flush := join.By(join.Mailbox[string](), initial), join.Values(count(50_000)...), join.Mailbox[bool]()
		w.run(join.On(jobs).Do(slow[string](w)).ConcurrentByKey(2), join.On2(flush, join.Gather(burst)).Do(ignore2))
		putAll(jobs, "a1", "a2", "b1", "c1", "a3")
		w.begun("a1", "b1")
		putAll(flush, true)
		w.begun()
		assert.EqualValues(w, 3, w.stats().Sources[0].Held)
		w.finish("b1", "c1")
		w.finish("c1")
		w.finish("a1", "a2")
	})
}
