package join_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
	"github.com/joinery/joinery/matchers"
)

func TestThreeInputsGiveOneTripleAndEnd(t *testing.T) {
	onEveryMatcher(t, func(t *testing.T, using join.Case) {
		a, b, c := make(chan int), make(chan string), make(chan bool)
		go func() { a <- 1; close(a) }()
		go func() { b <- "x"; close(b) }()
		go func() { c <- true; close(c) }()
		var got []string
		require.NoError(t, join.Select(t.Context(), using,
			join.On3(join.From(a), join.From(b), join.From(c)).Do(func(a int, b string, c bool) error {
				got = append(got, fmt.Sprintln(a, b, c))
				return nil
			})))
		assert.Equal(t, []string{"1 x true\n"}, got)
	})
}

func TestEarlyCloseParksAndKeepsItsValue(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := make(chan int)
		var got []string
		done := make(chan error, 1)
		go func() {
			done <- join.Select(t.Context(), join.On2(join.From(chanOf(1)), join.From(b)).Do(pairsInto[int, int](&got)))
		}()
		synctest.Wait() // would never return if the selector spun
		require.Empty(t, done)
		b <- 2
		close(b)
		require.NoError(t, <-done)
		assert.Equal(t, []string{"1 2"}, got)
	})
}

func TestPatternsSharingASourceTakeTurnsByAge(t *testing.T) {
	onEveryMatcher(t, func(t *testing.T, using join.Case) {
		ch := map[byte]chan string{'x': make(chan string), 'y': make(chan string), 'z': make(chan string)}
		go func() {
			for v := range strings.FieldsSeq("y1 z1 y2 z2 x1 x2 x3 x4") {
				ch[v[0]] <- v
			}
			for _, c := range ch {
				close(c)
			}
		}()
		x, y, z := join.From(ch['x']), join.From(ch['y']), join.From(ch['z'])
		var got []string
		note := pairsInto[string, string](&got)
		require.NoError(t, join.Select(t.Context(), using, join.On2(x, z).Do(note), join.On2(x, y).Do(note)))
		assert.Equal(t, []string{"x1 y1", "x2 z1", "x3 y2", "x4 z2"}, got)
	})
}

func TestOneSendersValuesStayInOrder(t *testing.T) {
	want := count(10_000)
	ch, box := make(chan int, 7), join.Mailbox[int]()
	go func() {
		for _, v := range want {
			ch <- v
			box.Put(v)
		}
		close(ch)
		box.Close()
	}()
	var sent, put []int
	require.NoError(t, join.Select(t.Context(), join.On(join.From(ch)).Do(into(&sent)), join.On(box).Do(into(&put))))
	assert.Equal(t, want, sent)
	assert.Equal(t, want, put)
}

func TestEveryArityPassesItsArgumentsInOrder(t *testing.T) {
	s := join.Values(count(21)...)
	var got [][]int
	note := func(vs ...int) error { got = append(got, vs); return join.Stop }
	rising := func(vs ...int) bool { return vs[len(vs)-1]-vs[0] == len(vs)-1 }
	for _, c := range []join.Case{
		join.On(s).When(func(a int) bool { return rising(a) }).Do(func(a int) error { return note(a) }),
		join.On2(s, s).When(func(a, b int) bool { return rising(a, b) }).Do(func(a, b int) error { return note(a, b) }),
		join.On3(s, s, s).When(func(a, b, c int) bool { return rising(a, b, c) }).
			Do(func(a, b, c int) error { return note(a, b, c) }),
		join.On4(s, s, s, s).When(func(a, b, c, d int) bool { return rising(a, b, c, d) }).
			Do(func(a, b, c, d int) error { return note(a, b, c, d) }),
		join.On5(s, s, s, s, s).When(func(a, b, c, d, e int) bool { return rising(a, b, c, d, e) }).
			Do(func(a, b, c, d, e int) error { return note(a, b, c, d, e) }),
		join.On6(s, s, s, s, s, s).When(func(a, b, c, d, e, f int) bool { return rising(a, b, c, d, e, f) }).
			Do(func(a, b, c, d, e, f int) error { return note(a, b, c, d, e, f) }),
	} {
		require.NoError(t, join.Select(t.Context(), c))
	}
	assert.Equal(t, [][]int{{0}, {1, 2}, {3, 4, 5}, {6, 7, 8, 9}, {10, 11, 12, 13, 14}, {15, 16, 17, 18, 19, 20}}, got)
}

func TestGuardsAddUpAndPatternsAreImmutable(t *testing.T) {
	s := join.Values(count(13)...)
	evens := join.On(s).When(even)
	var sixes, rest []int
	require.NoError(t, join.Select(t.Context(),
		evens.When(func(n int) bool { return n%3 == 0 }).Do(into(&sixes)), evens.Do(into(&rest))))
	assert.Equal(t, []int{0, 6, 12}, sixes)
	assert.Equal(t, []int{2, 4, 8, 10}, rest)
	assert.Equal(t, 6, s.Len())
}

func TestKeysAreComputedOnlyAfterFilters(t *testing.T) {
	one := 1
	deref := func(p *int) int { return *p }
	s := join.By(join.Values(nil, &one, nil, &one), deref).Where(func(p *int) bool { return p != nil })
	var got [][]*int
	require.NoError(t, join.Select(t.Context(), join.On(join.Times(2, s)).Do(into(&got))))
	assert.Len(t, got, 1)

	var single []*int
	require.NoError(t, join.Select(t.Context(), join.On(join.By(join.Values[*int](nil), deref)).Do(into(&single))))
	assert.Len(t, single, 1, "a one-slot pattern ignores keys")
}

func TestNaNMatchesNothing(t *testing.T) {
	onEveryMatcher(t, func(t *testing.T, using join.Case) {
		s := join.By(join.Values(math.NaN(), 0, math.NaN(), math.Copysign(0, -1)), self)
		var got []string
		require.NoError(t, join.Select(t.Context(), using, join.On2(s, s).Do(pairsInto[float64, float64](&got))))
		assert.Equal(t, []string{"0 -0"}, got)
		assert.Len(t, s.Drain(), 2)
	})
}

func TestAsSplitsOneSource(t *testing.T) {
	onEveryMatcher(t, func(t *testing.T, using join.Case) {
		all := join.Values[any](1, "a", nil, context.Canceled, 2.5, 2, "b")
		ints, strs, errs := join.As[int](all), join.As[string](all), join.As[error](all)
		strs.Put("c")
		assert.Equal(t, 3, strs.Len())
		var got []string
		require.NoError(t, join.Select(t.Context(), using,
			join.On2(ints, strs).Do(pairsInto[int, string](&got)),
			join.On2(errs, join.As[float64](all)).Do(pairsInto[error, float64](&got))))
		assert.Equal(t, []string{"1 a", "context canceled 2.5", "2 b"}, got)
		assert.Equal(t, []any{nil, "c"}, all.Drain())
	})
}

func TestPutThroughAnUnrelatedInterfacePanics(t *testing.T) {
	errs := join.As[error](join.Mailbox[fmt.Stringer]())
	assert.PanicsWithValue(t, "join: Put of a *errors.errorString on a source of fmt.Stringer",
		func() { errs.Put(context.Canceled) })
}

func TestNilInterfacesSurviveParking(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ch := make(chan error)
		go func() { synctest.Wait(); ch <- nil }()
		s := mustNew(t, join.On(join.From(ch)).Do(self[error]), join.On(join.From(make(chan int))).Do(ignore))
		assert.NoError(t, s.Next(t.Context()))
	})
}

func TestReadyInputsTakeTurns(t *testing.T) {
	var got []int
	var cases []join.Case
	for i := range 5 {
		s := join.From(filled(i, i, i))
		if i%2 == 0 {
			s = join.Values(i, i, i)
		}
		cases = append(cases, join.On(s).Do(into(&got)))
	}
	for range 10 { // a new selector each time
		require.NoError(t, mustNew(t, cases...).Next(t.Context()))
	}
	s := mustNew(t, cases...)
	settle(t, s)
	assert.Equal(t, []int{0, 1, 2, 3, 4, 0, 1, 2, 3, 4, 0, 1, 2, 3, 4}, got)
}

func TestNothingIsReadAhead(t *testing.T) {
	a, b := filled(1, 2, 3), filled(4, 5, 6)
	as, bs := join.From(a), join.From(b)
	stop := func(int) error { return fmt.Errorf("enough: %w", join.Stop) }
	require.NoError(t, join.Select(t.Context(), join.On(as).Do(stop), join.On(bs).Do(stop)))
	assert.Equal(t, 5, len(a)+len(b))
	assert.Zero(t, as.Len()+bs.Len())
}

func TestHowRunEnds(t *testing.T) {
	boom := errors.New("boom")
	for _, err := range []error{boom, join.ErrClosed} {
		assert.Same(t, err, join.Select(t.Context(), join.On(join.Values(err)).Do(self[error])))
	}

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	ch := filled(1)
	assert.Equal(t, context.Canceled, join.Select(ctx, join.On(join.From(ch)).Do(ignore)))
	assert.Len(t, ch, 1, "a done context wins over ready input")

	assert.NoError(t, join.Select(t.Context(), join.On(join.From[int](nil)).Do(ignore)))
}

func TestNextAndPoll(t *testing.T) {
	box := join.Mailbox[error]()
	s := mustNew(t, join.On(box).Do(self[error]))
	ran, err := s.Poll()
	assert.False(t, ran)
	assert.NoError(t, err)

	box.Put(join.Stop)
	box.Put(nil)
	box.Close()
	assert.Same(t, join.Stop, s.Next(t.Context()))
	ran, err = s.Poll()
	assert.True(t, ran)
	assert.NoError(t, err)
	assert.Same(t, join.ErrClosed, s.Next(t.Context()))

	box.Put(nil)
	assert.NoError(t, s.Next(t.Context()), "Put works on a closed source")
	ran, err = s.Poll()
	assert.False(t, ran)
	assert.Same(t, join.ErrClosed, err)
}

func TestNextRepeatsNoWork(t *testing.T) {
	filters, guards := 0, 0
	a := join.Values(count(20)...).Where(func(int) bool { filters++; return true })
	s := mustNew(t,
		join.On2(a, join.Values(count(20)...)).When(func(int, int) bool { guards++; return false }).Do(ignore2),
		join.On(join.Values(count(20)...)).Do(ignore))
	for s.Next(t.Context()) == nil {
	}
	assert.Equal(t, 20, filters)
	assert.Equal(t, 20*20, guards)
}

func TestSignal(t *testing.T) {
	ch := chanOf(struct{}{})
	sig := join.Signal(ch)
	var got []struct{}
	for range 2 {
		require.NoError(t, join.Select(t.Context(), join.On(sig).Do(into(&got)), join.On(join.Signal(nil)).Do(into(&got))))
	}
	assert.Len(t, got, 2, "the value sent, and one for the close")

	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		go func() { synctest.Wait(); cancel() }()
		stop := func(struct{}) error { return join.Stop }
		assert.Equal(t, context.Canceled, join.Select(ctx, join.On(join.Signal(ctx.Done())).Do(stop)))
	})
}

func TestResumingKeepsTheOriginalOrder(t *testing.T) {
	onEveryMatcher(t, func(t *testing.T, using join.Case) {
		a, b, x := join.Values[string](), join.Values[string](), join.Mailbox[string]()
		var got []string
		note := pairsInto[string, string](&got)
		first := mustNew(t, using, join.On3(a, b, x).Do(func(_, _, _ string) error { return nil }))
		for _, v := range []string{"b1", "a2", "a3", "b4"} {
			map[byte]join.Source[string]{'a': a, 'b': b}[v[0]].Put(v)
			settle(t, first)
		}
		require.NoError(t, join.Select(t.Context(), using, join.On(join.Times(9, a)).Do(ignore)))
		require.NoError(t, join.Select(t.Context(), using, join.On(a).Do(into(&got)), join.On2(b, x).Do(note), join.On(b).Do(into(&got)),
			b.Closed(func() error { return join.Stop })))
		assert.Equal(t, []string{"b1", "a2", "a3", "b4"}, got)

		x.Put("x")
		settle(t, first)
		assert.Equal(t, 1, x.Len(), "the first selector knows that the others are gone")
	})
}

func TestHandlersMayUseTheirSources(t *testing.T) {
	onEveryMatcher(t, func(t *testing.T, using join.Case) {
		all := join.Values[any](1, 2, 3, 4, "drain", 5, 6, 7, true, true, true)
		ints := join.As[int](all)
		var got []string
		require.NoError(t, join.Select(t.Context(), using,
			join.On(join.As[string](all)).Do(func(string) error {
				assert.Equal(t, []int{1, 2, 3, 4, 5, 6, 7}, peek(ints))
				assert.Equal(t, []int{2, 4, 6}, ints.Where(even).Drain())
				assert.Equal(t, 7, all.Len())
				return nil
			}),
			join.On2(ints, join.As[bool](all)).Do(pairsInto[int, bool](&got))))
		assert.Equal(t, []string{"1 true", "3 true", "5 true"}, got)
		assert.Equal(t, []any{7}, all.Drain())
	})
}

func TestErrBusy(t *testing.T) {
	shared, other := join.Values(1).Named("shared"), join.Values(2)
	var s *join.Selector
	s = mustNew(t, join.On(shared).Do(func(int) error {
		err := join.Select(t.Context(), join.On2(other, shared).Do(ignore2))
		assert.ErrorIs(t, err, join.ErrBusy)
		assert.ErrorContains(t, err, "shared")
		assert.ErrorIs(t, s.Next(t.Context()), join.ErrBusy)
		return join.Select(t.Context(), join.On(other).Do(ignore))
	}))
	assert.NoError(t, s.Run(t.Context()))
	assert.Zero(t, other.Len())
}

func TestErrFull(t *testing.T) {
	const bound = 1 << 20
	s := join.Values(make([]byte, bound+5)...).Named("bytes")
	pair := join.On2(s, join.Values[int]()).Do(ignore2)
	sel := mustNew(t, pair)
	err := sel.Run(t.Context())
	require.ErrorIs(t, err, join.ErrFull)
	assert.Regexp(t, "1048576 values wait in bytes.*Expire.*Limit", err.Error())
	assert.Equal(t, bound+5, s.Len())
	assert.EqualValues(t, bound, sel.Stats().Sources[0].Waiting)
	assert.ErrorIs(t, sel.Run(t.Context()), join.ErrFull)
}

// counting is a matcher that knows how many values it has.
type counting struct {
	matchers.Matcher
	kept *int
}

func (m counting) Offer(v matchers.Value) (int, []matchers.Handle) {
	pattern, match := m.Matcher.Offer(v)
	if match == nil {
		*m.kept++
	}
	return pattern, match
}

func (m counting) Remove(v matchers.Value) {
	*m.kept--
	m.Matcher.Remove(v)
}

func TestAMatcherIsToldWhenAValueThatNoCaseUsesIsDrained(t *testing.T) {
	all, kept := join.Mailbox[any](), 0
	errs := join.As[error](all)
	factory := func(spec matchers.Spec) matchers.Matcher { return counting{matchers.BruteForce(spec), &kept} }
	s := mustNew(t, join.Using(factory), join.On2(errs, errs).Do(ignore2))
	all.Put("no error")
	settle(t, s)
	require.Equal(t, 1, kept)
	assert.Len(t, all.Drain(), 1)
	assert.Zero(t, kept)
}

func TestASenderWhoseValueWaitsIsWokenBeforeTheOthers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ahead, behind := make(chan int), make(chan int)
		var received []int
		note := func(v int) bool {
			if v == 1 { // it has ended the wait, and both senders block before the next receive
				go func() { ahead <- 2 }()
				go func() { behind <- 3 }()
				synctest.Wait()
			}
			received = append(received, v)
			return true
		}
		go func() {
			time.Sleep(time.Second)
			ahead <- 1
		}()
		require.NoError(t, join.Select(t.Context(),
			join.On2(join.From(ahead).Where(note), join.From(behind).Where(note)).Do(func(int, int) error { return join.Stop })))
		assert.Equal(t, []int{1, 2, 3}, received)
	})
}
