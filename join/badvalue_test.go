package join_test

import (
	"context"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

func TestAValueThatPanicsStillExpires(t *testing.T) {
	positive := func(p *int) bool { return *p > 0 }
	type source = join.Source[*int]
	for name, cases := range map[string]func(s source, got func(*int) error) []join.Case{
		"filter": func(s source, got func(*int) error) []join.Case {
			return []join.Case{join.On(s.Where(positive)).Do(got)}
		},
		"guard": func(s source, got func(*int) error) []join.Case {
			return []join.Case{join.On(s).When(positive).Do(got)}
		},
		"key": func(s source, got func(*int) error) []join.Case {
			return []join.Case{join.On(join.Times(2, join.By(s, positive))).Do(func(ps []*int) error { _ = got(ps[0]); return got(ps[1]) })}
		},
		"stamp": func(s source, got func(*int) error) []join.Case {
			return []join.Case{join.On(s).Do(got), s.Stamp(func(p *int) time.Time { return second(*p) })}
		},
		"deadline": func(s source, got func(*int) error) []join.Case {
			return []join.Case{join.On(s).Do(got), s.ExpireAt(func(p *int) time.Time { return time.Now().AddDate(*p, 0, 0) }, ignore)}
		},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				var got, expired []*int
				s := join.Values(nil, new(1), new(1))
				all := append(cases(s, into(&got)), s.Expire(time.Second, into(&expired)))
				for range 2 {
					require.Panics(t, func() { _ = join.Select(t.Context(), all...) })
					time.Sleep(time.Second / 2)
				}
				require.NoError(t, join.Select(t.Context(), all...))
				assert.Equal(t, []*int{nil}, expired)
				assert.Len(t, got, 2)
			})
		})
	}
}

func TestOneSlotGuardsAreTriedAsInASwitch(t *testing.T) {
	onEveryMatcher(t, func(t *testing.T, using join.Case) {
		var nils, others []*int
		s := join.Values(nil, new(1), nil)
		require.NoError(t, join.Select(t.Context(), using,
			join.On(s).When(func(p *int) bool { return p == nil }).Do(into(&nils)),
			join.On(s).When(func(p *int) bool { return *p > 0 }).Do(into(&others))))
		assert.Len(t, nils, 2)
		assert.Len(t, others, 1)
	})
}

// countedContext ends once it has been asked so many times.
type countedContext struct {
	context.Context
	mu   sync.Mutex
	left int
}

func (c *countedContext) Err() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestALongAssignmentHeedsTheContext(t *testing.T) {
	t.Run("one view", func(t *testing.T) {
		assignmentHeedsTheContext(t, 3000, func(s join.Source[int]) join.Source[int] { return s })
	})
	t.Run("two views", func(t *testing.T) {
		assignmentHeedsTheContext(t, 500, func(s join.Source[int]) join.Source[int] {
			return s.Where(func(int) bool { return true })
		})
	})
}

func assignmentHeedsTheContext(t *testing.T, n int, view func(join.Source[int]) join.Source[int]) {
	s, fired := join.Values(count(n)...), 0
	selector := mustNew(t, join.On2(s, join.Times(n, view(s))).Do(func(int, []int) error { fired++; return nil }))
	require.NoError(t, selector.Run(t.Context()))
	s.Put(n)
	require.ErrorIs(t, selector.Run(&countedContext{Context: t.Context(), left: 2}), context.Canceled)
	require.Zero(t, fired)
	require.NoError(t, selector.Run(t.Context()))
	assert.Equal(t, 1, fired)
}

func TestStatsNameTheTypesThatNothingTakes(t *testing.T) {
	inbox := join.Values[any](new(1), 2, "three", new(4), 5.0).Named("inbox")
	s := mustNew(t, join.On(join.Times(2, join.As[int](inbox))).Do(ignore), join.As[string](inbox).Expire(time.Hour, ignore))
	require.NoError(t, s.Run(t.Context()))
	assert.Equal(t, []join.TypeStats{{"inbox", "*int", 2}, {"inbox", "float64", 1}}, s.Stats().Unclaimed)
	assert.Contains(t, s.Stats().String(), "NO CASE TAKES  IN     WAITING\n*int           inbox  2\n")
	inbox.Drain()
	assert.Empty(t, s.Stats().Unclaimed)
}

func TestAPutThatHasReturnedIsSeen(t *testing.T) {
	box, got := join.Mailbox[int](), 0
	s := mustNew(t, join.On(box).Do(func(int) error { got++; return nil }))
	for round := range 3000 {
		settle(t, s)
		var other sync.WaitGroup
		other.Go(func() { box.Put(0) })
		box.Put(1)
		ran, err := s.Poll()
		require.NoError(t, err)
		require.True(t, ran, "round %d", round)
		other.Wait()
	}
	settle(t, s)
	assert.Equal(t, 6000, got)
}

func TestGoroutinesMayDrainTheSourcesOfAnIdleSelector(t *testing.T) {
	a, b, drained := join.Values(count(500)...), join.Values(count(500)...), map[uint64]bool{}
	s := mustNew(t, join.On2(join.Times(501, a), b).Do(ignore2), join.Watch(func(e join.Event) {
		if e.Kind == join.Drained {
			drained[e.Seqs[0]] = true
		}
	}))
	require.NoError(t, s.Run(t.Context()))
	var wg sync.WaitGroup
	wg.Go(func() { a.Drain() })
	wg.Go(func() { b.Drain() })
	wg.Wait()
	assert.Len(t, drained, 1000)
}

// The arrival is discarded with its partner, and the watcher panics between the two.
func TestAPanicAfterTheArrivalHasGoneLeavesNoSuspect(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var expired []string
		late, early := join.Values[string](), join.Values[string]()
		early.PutNow("early")
		late.Put("late")
		asked, discarded := 0, 0
		gone := func(string) bool { asked++; return asked > 2 } // not on arrival, but before the match
		expire := late.Expire(time.Second, into(&expired))
		require.PanicsWithValue(t, "watcher", func() {
			_ = join.Select(t.Context(),
				join.On2(late, early).Do(ignore2), late.Discard(gone), early.Discard(gone), expire,
				join.Watch(func(e join.Event) {
					if e.Kind != join.Discarded {
						return
					}
					if discarded++; discarded == 2 {
						panic("watcher")
					}
				}))
		})

		time.Sleep(time.Hour)
		require.NoError(t, join.Select(t.Context(), join.On2(late, early).Do(ignore2), expire))
		assert.Empty(t, expired)
		assert.Zero(t, late.Len())
		assert.Equal(t, []string{"early"}, early.Drain())
	})
}
