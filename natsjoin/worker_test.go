package natsjoin_test

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
	"github.com/joinery/joinery/natsjoin"
)

func TestWorkersShareAndHandOn(t *testing.T) {
	t.Parallel()
	r := newRig(t, 7)
	first := r.start(trader())
	r.trade(300)
	r.awaitShares(7)
	second := r.start(trader())
	r.trade(300)
	r.awaitShares(4, 3)
	r.start(trader())
	r.trade(300)
	r.awaitShares(3, 2, 2)
	first()
	r.trade(300)
	second()
	r.awaitShares(7)
	r.verify()
}

// Every point between two events must do for a checkpoint, the event clock too.
func TestANewOwnerForEachEvent(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	r.trade(150)
	for range 40 {
		r.trade(1)
		stop := r.start(trader())
		r.settle()
		stop()
	}
	r.verify()
}

func TestTheEventClockSurvives(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	stop := r.start(trader())
	r.publish(ask{fields{"late", 1, 0}}, bid{fields{"k", 1, 500}}, ask{fields{"k", 1, 500}})
	r.settle()
	stop()
	r.start(trader())
	r.publish(bid{fields{"late", 1, 1}})
	r.verify()
	require.Contains(t, r.stored()["0"], "expired{{late 1 1}}")
}

func TestManyWait(t *testing.T) {
	t.Parallel()
	const n = 2500 // the server's default for unacknowledged messages is 1,000
	r := newRig(t, 1)
	stop := r.start(trader())
	for i := range n {
		r.publish(bid{fields{Key: strconv.Itoa(i)}})
	}
	require.Equal(t, n, r.settle())
	events, err := r.js.Stream(t.Context(), "MARKET")
	require.NoError(t, err)
	consumers := 0
	for info := range events.ListConsumers(t.Context()).Info() {
		require.Equal(t, jetstream.AckNonePolicy, info.Config.AckPolicy, "only then is nothing redelivered")
		require.Zero(t, info.NumAckPending)
		consumers++
	}
	require.Positive(t, consumers)
	stop()

	r.start(trader())
	for i := range n / 5 {
		r.publish(ask{fields{Key: strconv.Itoa(n - 1 - 5*i)}})
	}
	r.verify()
}

func collectFaults(w natsjoin.Worker[event]) (natsjoin.Worker[event], <-chan natsjoin.Fault) {
	faults := make(chan natsjoin.Fault, 100)
	w.Fault = func(_ context.Context, _ *natsjoin.Partition[event], f natsjoin.Fault) error {
		faults <- f
		return nil
	}
	return w, faults
}

func TestUndecodableEvents(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	w, faults := collectFaults(trader())
	stop := r.start(w)
	r.trade(20)
	for _, tt := range []struct{ format, kind, data, want string }{
		{"1", "bid", "{", "unexpected end of JSON"},
		{"1", "offer", "{}", `no kind "offer"`},
		{"1", "%zz", "{}", "invalid URL escape"},
		{"2", "bid", "{}", `has format "2"`},
		{"", "", "", `has format ""`},
	} {
		ack, err := r.js.PublishMsg(t.Context(), &nats.Msg{
			Subject: "joinery.MARKET.events.1.0", Data: []byte(tt.data),
			Header: nats.Header{"Joinery-Format": {tt.format}, "Joinery-Kind": {tt.kind}},
		})
		require.NoError(t, err)
		f := <-faults
		require.ErrorContains(t, f.Err, tt.want)
		require.Equal(t, ack.Sequence, f.Seq)
		require.Equal(t, tt.data, string(f.Data))
	}
	r.settle()
	stop()
	r.start(w)
	r.trade(100)
	r.verify()
	require.Empty(t, faults)
}

func TestRetentionRemovesAWaitingEvent(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	w, faults := collectFaults(trader())
	stop := r.start(w)
	r.publish(bid{fields{Key: "gone"}}, bid{fields{Key: "kept"}})
	r.settle()
	stop()
	events, err := r.js.Stream(t.Context(), "MARKET")
	require.NoError(t, err)
	require.NoError(t, events.DeleteMsg(t.Context(), 1))
	r.sent["0"] = r.sent["0"][1:]

	r.start(w)
	r.publish(ask{fields{Key: "gone"}}, ask{fields{Key: "kept"}})
	require.Equal(t, natsjoin.Fault{Seq: 1, Err: natsjoin.ErrRemoved}, <-faults)
	r.verify()
}

func TestAHandlerEndsRun(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	r.publish(bid{fields{N: 1}}, bid{fields{N: 2}})
	var ids []string
	var seen []int
	run := func(result error) error {
		return r.stream.Run(t.Context(), natsjoin.Worker[event]{Cases: func(_ context.Context, p *natsjoin.Partition[event]) []join.Case {
			return []join.Case{join.On(p.Events).Do(func(e event) error {
				ids, seen = append(ids, p.MatchID()), append(seen, e.head().N)
				return result
			})}
		}})
	}
	failure := errors.New("failure")
	require.Same(t, failure, run(failure))
	require.NoError(t, run(join.Stop))
	require.NoError(t, run(fmt.Errorf("enough: %w", join.Stop)))
	require.Equal(t, []int{1, 1, 2}, seen)
	require.Equal(t, ids[0], ids[1])
	require.NotEqual(t, ids[1], ids[2])
	require.Regexp(t, `^[A-Za-z0-9-]+$`, ids[0])
}

func TestExpireByWallTime(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	expired := make(chan event, 1)
	r.start(natsjoin.Worker[event]{Cases: func(_ context.Context, p *natsjoin.Partition[event]) []join.Case {
		return []join.Case{p.Events.Expire(time.Millisecond, func(e event) error { expired <- e; return nil })}
	}})
	r.publish(bid{fields{N: 1}})
	require.Equal(t, bid{fields{N: 1}}, <-expired)
}

func TestMistakesOfAWorker(t *testing.T) {
	t.Parallel()
	r := newRig(t, 2)
	returning := func(cases ...join.Case) natsjoin.Worker[event] {
		return natsjoin.Worker[event]{Cases: func(context.Context, *natsjoin.Partition[event]) []join.Case { return cases }}
	}
	for want, w := range map[string]natsjoin.Worker[event]{
		"Cases is nil":         {},
		"must not be negative": {Cases: trader().Cases, Interval: -1},
		"Poison is nil":        {Cases: trader().Cases, Attempts: 2},
		"returned no cases":    returning(),
		"join: case 1":         returning(join.Case{}),
	} {
		require.ErrorContains(t, r.stream.Run(t.Context(), w), want)
	}
}

func TestPublishingAResultNowhere(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	r.publish(bid{})
	for subject, want := range map[string]string{"nowhere": "no stream takes the subject", "results.a\r\nb": "invalid subject"} {
		err := r.stream.Run(t.Context(), natsjoin.Worker[event]{Cases: func(ctx context.Context, p *natsjoin.Partition[event]) []join.Case {
			return []join.Case{join.On(p.Events).Do(func(event) error { return p.Publish(ctx, subject, nil) })}
		}})
		require.ErrorContains(t, err, want)
	}
}
