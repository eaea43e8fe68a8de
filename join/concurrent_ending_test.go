package join_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

func TestWhichErrorRunReturns(t *testing.T) {
	one, two := errors.New("one"), errors.New("two")
	wrapsCanceled := fmt.Errorf("query: %w", context.Canceled)
	for name, test := range map[string]struct {
		cancels      bool
		first, later error
		want         error
	}{
		"one error":             {false, one, nil, one},
		"two errors":            {false, one, two, errors.Join(one, two)},
		"Stop":                  {false, join.Stop, nil, nil},
		"an error after Stop":   {false, fmt.Errorf("%w", join.Stop), one, one},
		"the context":           {true, nil, nil, context.Canceled},
		"the context, returned": {true, context.Canceled, context.Canceled, context.Canceled},
		"an error and it":       {true, context.Canceled, one, one},
		"Stop and it":           {true, join.Stop, context.Canceled, nil},
		"it, wrapped":           {true, wrapsCanceled, context.Canceled, wrapsCanceled},
		"another's context":     {false, context.Canceled, one, errors.Join(context.Canceled, one)},
	} {
		inWorkshop(t, func(w *workshop) {
			box := join.Values(1, 2, 3, 4)
			w.run(join.On(box).Do(slow[int](w)).Concurrent(2))
			w.begun("1", "2")
			if test.cancels {
				w.cancel()
			}
			w.fail("1", test.first)
			w.stillRuns()
			w.fail("2", test.later)
			assert.Equal(w, test.want, w.result(), name)
			w.begun()
			assert.Equal(w, []int{3, 4}, peek(box), name)

			w.run()
			w.begun("3", "4")
		})
	}
}

func TestTheErrorOfASerialHandlerIsJoined(t *testing.T) {
	inWorkshop(t, func(w *workshop) {
		w.run(join.On(join.Values(1)).Do(slow[int](w)).Concurrent(1), join.On(join.Values(2)).Do(slow[int](w)))
		w.fail("2", io.EOF)
		w.fail("1", io.ErrClosedPipe)
		assert.Equal(w, errors.Join(io.EOF, io.ErrClosedPipe), w.result())
	})
}

func TestNoHandlerStartsOnceOneHasFailed(t *testing.T) {
	inWorkshop(t, func(w *workshop) {
		box, serial := join.Values(1), join.Values("serial")
		w.run(join.On(box).Do(slow[int](w)).Concurrent(9), join.On(serial).Do(slow[string](w)))
		w.begun("1", "serial")
		w.fail("1", io.EOF)
		w.finishBy("serial", func() error {
			box.PutNow(2)
			return nil
		})
		assert.Equal(w, io.EOF, w.result())
		assert.Equal(w, []int{2}, box.Drain())
	})
}

func explode() error { panic(io.EOF) }

func TestAPanicReachesTheCallerWhenTheOthersHaveReturned(t *testing.T) {
	for name, test := range map[string]struct {
		concurrent bool
		end        func() error
		check      func(t *testing.T, recovered any)
	}{
		"panic": {true, explode, func(t *testing.T, recovered any) {
			err, _ := recovered.(error)
			assert.Equal(t, io.EOF, errors.Unwrap(err))
			assert.ErrorContains(t, err, "join_test.explode")
			assert.ErrorContains(t, err, io.ErrClosedPipe.Error())
		}},
		"Goexit":       {true, func() error { runtime.Goexit(); return nil }, func(t *testing.T, recovered any) { assert.Nil(t, recovered) }},
		"serial panic": {false, explode, func(t *testing.T, recovered any) { assert.Equal(t, io.EOF, recovered) }},
	} {
		t.Run(name, func(t *testing.T) {
			inWorkshop(t, func(w *workshop) {
				box, bad := join.Values(1, 2), join.On(join.Values("bad")).Do(slow[string](w))
				if test.concurrent {
					bad = bad.Concurrent(1)
				}
				w.selector = mustNew(w, join.On(box).Do(slow[int](w)).Concurrent(1), bad)
				recovered := make(chan any, 1)
				go func() {
					defer func() { recovered <- recover() }()
					assert.Fail(w, "Run has returned", w.selector.Run(w.Context()))
				}()
				w.begun("1", "bad")
				w.finishBy("bad", test.end)
				assert.Empty(w, recovered)
				w.fail("1", io.ErrClosedPipe)
				test.check(w.T, <-recovered)

				w.run()
				w.begun("2")
				w.finish("2")
				require.NoError(w, w.result())
			})
		})
	}
}

func TestNextRunsTheHandlerItself(t *testing.T) {
	inWorkshop(t, func(w *workshop) {
		box := join.Values(1, 2, 3)
		w.run(join.On(box).Do(func(n int) error {
			if n == 1 {
				return w.work(n)
			}
			return fmt.Errorf("%d of %d", n, box.Len())
		}).Concurrent(1))
		w.fail("1", join.Stop)
		require.NoError(w, w.result())

		require.EqualError(w, w.selector.Next(w.Context()), "2 of 1")
		_, err := w.selector.Poll()
		require.EqualError(w, err, "3 of 0")
		require.ErrorIs(w, w.selector.Next(w.Context()), join.ErrClosed)
	})
}

func TestAHandlerHandsBackWithPut(t *testing.T) {
	jobs, results := join.Values(count(100)...), join.Values[int]()
	var got []int
	require.NoError(t, join.Select(t.Context(),
		join.On(jobs).Do(func(n int) error {
			results.Put(n)
			return nil
		}).Concurrent(8),
		join.On(results).Do(into(&got))))
	assert.ElementsMatch(t, count(100), got)
}

func TestClosedWaitsOnlyForHandlersThatHaveConsumed(t *testing.T) {
	inWorkshop(t, func(w *workshop) {
		jobs, table, extras := join.Mailbox[int](), join.Mailbox[string](), join.Mailbox[bool]()
		closed := func(name string) func() error { return func() error { return quick[string](w, "closed")(name) } }
		w.run(join.On3(jobs, join.Keep(table), join.Gather(extras)).Do(func(n int, _ string, _ []bool) error { return w.work(n) }).Concurrent(2),
			jobs.Closed(closed("jobs")), table.Closed(closed("table")), extras.Closed(closed("extras")))
		putAll(table, "t")
		putAll(jobs, 1)
		putAll(extras, true)
		putAll(jobs, 2)
		jobs.Close()
		table.Close()
		extras.Close()
		w.begun("1", "2", "closed table")
		w.finish("2", "closed extras")
		w.finish("1", "closed jobs")
	})
}

func TestAValueThatWasHeldMeetsThePatternsOfTheNextSelector(t *testing.T) {
	inWorkshop(t, func(w *workshop) {
		box := join.Values(1, 2)
		cases := []join.Case{join.On(box).Do(slow[int](w)).Concurrent(1), box.Batch(9, time.Second, quick[[]int](w, "group"))}
		w.run(cases...)
		w.begun("1")
		w.fail("1", join.Stop)
		require.NoError(w, w.result())
		time.Sleep(time.Minute)
		w.run(cases...)
		w.begun("2")
	})
}

func TestAValueThatAnEarlierSelectorHasPromotedIsTakenOverByItsAge(t *testing.T) {
	box, tickets := join.Values(2, 1, 3), join.Mailbox[string]()
	first := mustNew(t, join.On2(box, tickets).Do(func(int, string) error { return nil }), box.Priority(cmp.Compare))
	settle(t, first)
	tickets.Put("for 1")
	settle(t, first)

	var got []int
	require.NoError(t, join.Select(t.Context(), join.On(box).Do(into(&got)).Concurrent(1)))
	assert.Equal(t, []int{2, 3}, got)
}
