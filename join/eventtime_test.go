package join_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

// A stamped value is written as a@1h: its key, and its stamp from when synctest starts.
type stamped string

func (s stamped) key() string { return strings.Split(string(s), "@")[0] }

func (s stamped) at() time.Time {
	d, err := time.ParseDuration(strings.Split(string(s), "@")[1])
	if err != nil {
		panic(err)
	}
	return time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC).Add(d)
}

// A shop is the join of the README, in event time.
type shop struct {
	orderCh, paymentCh chan stamped
	orders, payments   join.Source[stamped]
	log                []string
}

func newShop() *shop {
	s := &shop{orderCh: make(chan stamped, 16), paymentCh: make(chan stamped, 16)}
	s.orders, s.payments = join.By(join.From(s.orderCh).Named("orders"), stamped.key), join.By(join.From(s.paymentCh).Named("payments"), stamped.key)
	return s
}

func (s *shop) open(t *testing.T, more ...join.Case) *join.Selector {
	return mustNew(t, append(more,
		join.On2(s.orders, s.payments).Do(func(o, _ stamped) error { s.log = append(s.log, "ship "+o.key()); return nil }),
		s.orders.Expire(15*time.Minute, func(o stamped) error { s.log = append(s.log, "cancel "+o.key()); return nil }),
		s.orders.Stamp(stamped.at), s.payments.Stamp(stamped.at))...)
}

func sendAll[T any](ch chan<- T, vs ...T) {
	for _, v := range vs {
		ch <- v
	}
}

func TestTwoLogsGiveTheSameOutcomesInEveryInterleaving(t *testing.T) {
	logs := [2][]stamped{{"a@0s", "b@1m", "c@20m", "d@2h", "e@3h"}, {"c@5m", "b@15m59s", "a@1h", "d@2h15m", "z@24h"}}
	onEveryMatcher(t, func(t *testing.T, using join.Case) {
		const steps = 12 // the values of both logs, and their closes
		for turns := range 1 << steps {
			if strings.Count(fmt.Sprintf("%b", turns), "1") != steps/2 {
				continue
			}
			s, rest := newShop(), logs
			selector := s.open(t, using)
			for i := range steps {
				side := turns >> i & 1
				if ch := [2]chan stamped{s.orderCh, s.paymentCh}[side]; len(rest[side]) == 0 {
					close(ch)
				} else {
					ch <- rest[side][0]
					rest[side] = rest[side][1:]
				}
				for ran := true; ran; {
					ran, _ = selector.Poll()
				}
			}
			slices.Sort(s.log)
			require.Equal(t, []string{"cancel a", "cancel d", "cancel e", "ship b", "ship c"}, s.log, "%b", turns)
		}
	})
}

func TestTheClockMovesToTheHighestStampBeforeTheLastClosedRule(t *testing.T) {
	s := newShop()
	selector := s.open(t, s.orders.Closed(func() error { s.log = append(s.log, "closed"); return nil }))
	s.orderCh <- "a@0s"
	s.paymentCh <- "z@1h"
	close(s.paymentCh)
	settle(t, selector)
	close(s.orderCh)
	require.NoError(t, selector.Run(t.Context()))
	assert.Equal(t, []string{"cancel a", "closed"}, s.log)
}

func TestASourceAtItsLimitGoesByTheTimeOfTheOthers(t *testing.T) {
	onEveryMatcher(t, func(t *testing.T, using join.Case) {
		s := newShop()
		selector := s.open(t, using, s.orders.Limit(2))
		sendAll(s.orderCh, "a@0s", "b@1m")
		s.paymentCh <- "c@61m"
		settle(t, selector)
		require.Equal(t, []string{"cancel a"}, s.log)
		now, _ := selector.Clock()
		assert.Equal(t, stamped("@1m").at(), now)
		s.orderCh <- "c@1h"
		s.paymentCh <- "z@24h"
		close(s.orderCh)
		close(s.paymentCh)
		require.NoError(t, selector.Run(t.Context()))
		assert.Equal(t, []string{"cancel a", "cancel b", "ship c"}, s.log)
	})
}

func TestErrStalledNamesEventTime(t *testing.T) {
	s := newShop()
	sendAll(s.orderCh, "a@0s", "b@1m", "c@2m")
	s.paymentCh <- "z@3m"
	close(s.paymentCh)
	err := s.open(t, s.orders.Limit(2)).Run(t.Context())
	require.ErrorIs(t, err, join.ErrStalled)
	assert.ErrorContains(t, err, "orders (2 waiting) is at its Limit, which keeps event time from reaching their deadlines")
}

func TestTolerateAhead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, ahead := newShop(), join.Tolerance{Ahead: time.Hour}
		selector := s.open(t, s.orders.Tolerate(ahead), s.payments.Tolerate(ahead))
		sendAll(s.orderCh, "x@24h", "a@1m")
		sendAll(s.paymentCh, "y@24h", "a@2m")
		settle(t, selector)
		assert.Equal(t, []string{"ship a"}, s.log)
		assert.Equal(t, []stamped{"x@24h"}, peek(s.orders))
	})
}

func TestTolerateLate(t *testing.T) {
	for late, want := range map[time.Duration]string{0: "cancel a", 5 * time.Second: "ship a"} {
		s := newShop()
		selector := s.open(t, s.payments.Tolerate(join.Tolerance{Late: late}))
		sendAll(s.orderCh, "a@0s", "x@20m")
		settle(t, selector)
		sendAll(s.paymentCh, "y@15m1s", "a@14m58s")
		settle(t, selector)
		assert.Equal(t, []string{want}, s.log)
	}
}

func TestTolerateSilent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, silent, start := newShop(), join.Tolerance{Silent: time.Minute}, time.Now()
		selector := s.open(t, s.orders.Tolerate(silent), s.payments.Tolerate(silent))
		s.orderCh <- "a@0s"
		settle(t, selector)
		assert.Equal(t, "payments", selector.Stats().HeldBy)
		assert.Contains(t, selector.Stats().String(), "EVENT CLOCK  HELD BY\nnot started  payments\n")

		require.NoError(t, selector.Next(t.Context()))
		assert.Equal(t, []string{"cancel a"}, s.log)
		assert.Equal(t, 16*time.Minute, time.Since(start))
		assert.Equal(t, stamped("@15m").at(), selector.Stats().Clock)

		s.paymentCh <- "z@16m"
		settle(t, selector)
		assert.Equal(t, "payments", selector.Stats().HeldBy, "it holds the clock again once it delivers")
	})
}

func TestASlowHandlerDoesNotMakeASourceSilent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newShop()
		sendAll(s.orderCh, "a@0s", "b@1h")
		slow := join.On(join.Values(0)).Do(func(int) error {
			s.paymentCh <- "a@1m"
			time.Sleep(time.Hour)
			return nil
		})
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour+time.Second)
		defer cancel()
		require.ErrorIs(t, s.open(t, slow, s.payments.Tolerate(join.Tolerance{Silent: time.Minute})).Run(ctx), context.DeadlineExceeded)
		assert.Equal(t, []string{"ship a"}, s.log)
	})
}
