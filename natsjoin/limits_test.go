package natsjoin_test

// The limits that servers and accounts set.

import (
	"context"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/natsjoin"
)

func pairs(padding int) func(int) event {
	return func(i int) event {
		f := fields{Key: strconv.Itoa(i/2) + strings.Repeat(" ", padding)}
		return []event{bid{f}, ask{f}}[i%2]
	}
}

func TestTheMostPartitions(t *testing.T) {
	long(t)
	cfg, log := logged(config(1024))
	cfg.Lease = 10 * time.Second
	r := rigAt(t, newServer(t).ClientURL(), cfg)
	r.flood(20_000, func(i int) event { return bid{fields{Key: strconv.Itoa(i)}} })
	require.Len(t, r.sent, 1024)
	creations := &creationCounter{JetStream: r.js}
	var err error
	r.stream, err = natsjoin.Open(t.Context(), creations, cfg)
	require.NoError(t, err)
	stop := r.start(trader())
	require.Equal(t, 20_000, r.settle())
	require.NotContains(t, log.String(), "reading slowly")
	stop()
	require.Zero(t, r.info("MARKET").State.Consumers)
	require.Positive(t, creations.most)
	require.LessOrEqual(t, creations.most, 32, "a server that is asked for more at once answers too late")
}

// A creationCounter notes how many consumers are being asked for at once.
type creationCounter struct {
	jetstream.JetStream
	mu        sync.Mutex
	now, most int
}

type countedStream struct {
	jetstream.Stream
	counter *creationCounter
}

func (c *creationCounter) Stream(ctx context.Context, name string) (jetstream.Stream, error) {
	s, err := c.JetStream.Stream(ctx, name)
	return countedStream{s, c}, err
}

func (c *creationCounter) add(n int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.now += n
	c.most = max(c.most, c.now)
}

func (s countedStream) CreateConsumer(ctx context.Context, cfg jetstream.ConsumerConfig) (jetstream.Consumer, error) {
	s.counter.add(1)
	defer s.counter.add(-1)
	return s.Stream.CreateConsumer(ctx, cfg)
}

func TestFewerConsumersThanPartitions(t *testing.T) {
	t.Parallel()
	s := newServer(t)
	limit(t, s.Server, server.JetStreamAccountLimits{MaxStore: -1, MaxConsumers: 2})
	cfg, log := logged(config(5))
	r := rigAt(t, s.ClientURL(), cfg)
	for range 2 {
		stop := r.start(trader())
		r.trade(150)
		r.verify()
		_, err := r.stream.Status(t.Context())
		require.NoError(t, err)
		stop()
		require.Zero(t, r.info("MARKET").State.Consumers)
	}
	require.Regexp(t, "reading slowly.*raise max_consumers", log.String())
}

func limit(t *testing.T, s *server.Server, limits server.JetStreamAccountLimits) {
	limits.MaxMemory, limits.MaxStreams, limits.MaxAckPending = -1, -1, -1
	require.NoError(t, s.GlobalAccount().UpdateJetStreamLimits(map[string]server.JetStreamAccountLimits{"": limits}))
}

func TestASmallMaxRequestBatch(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1, func(o *server.Options) { o.JetStreamLimits.MaxRequestBatch = 7 })
	r.trade(100)
	r.start(trader())
	r.verify()
}

func TestLargeEvents(t *testing.T) {
	long(t)
	for partitions, n := range map[int]int{1: 1000, 256: 1000} { // the second's pulls are smaller than an event
		cfg := config(partitions)
		cfg.Lease = 10 * time.Second
		s := newServer(t)
		r := rigAt(t, s.ClientURL(), cfg)
		padding := strings.Repeat(" ", 200_000)
		r.flood(n, func(i int) event { return bid{fields{Key: strconv.Itoa(i) + padding}} })
		stop := r.start(trader())
		require.Equal(t, n, r.settle())
		stop()
		require.Zero(t, s.NumSlowConsumers())
	}
}

func TestMaxBytesLeavesHeadroom(t *testing.T) {
	t.Parallel()
	const room = 2 << 20
	s := newServer(t)
	limit(t, s.Server, server.JetStreamAccountLimits{MaxStore: room, MaxConsumers: -1, MaxBytesRequired: true})
	js, err := connect(s.ClientURL())
	require.NoError(t, err)
	t.Cleanup(js.Conn().Close)
	cfg, log := logged(config(2))
	_, err = natsjoin.Open(t.Context(), js, cfg)
	require.ErrorContains(t, err, "set Config.MaxBytes")
	cfg.MaxBytes = room
	r := (&rig{TB: t, sent: map[string][]event{}}).open(s.ClientURL(), cfg)

	published := make(chan struct{})
	go func() {
		defer close(published)
		for i := range 300 { // three times what fits
			assert.NoError(t, r.stream.Publish(t.Context(), pairs(20_000)(i)))
		}
	}()
	r.awaitLog(log, "level=ERROR.*publishing keeps failing.*remedy=.*Trim")
	w, matches := counting()
	r.start(w)
	r.eventually(func(ctx context.Context, t *assert.CollectT) {
		require.NoError(t, r.stream.Trim(ctx))
		require.EqualValues(t, 150, matches.Load())
	})
	<-published
}

func TestAFullAccountIsLoggedWithItsRemedy(t *testing.T) {
	t.Parallel()
	s := newServer(t)
	cfg, log := logged(config(1))
	r := rigAt(t, s.ClientURL(), cfg)
	r.flood(20, pairs(1000))
	limit(t, s.Server, server.JetStreamAccountLimits{MaxStore: 1000, MaxConsumers: -1})
	r.start(trader())
	r.awaitLog(log, "level=ERROR.*remedy=.*Config.MaxBytes")
	limit(t, s.Server, server.JetStreamAccountLimits{MaxStore: -1, MaxConsumers: -1})
	r.verify()
}

func TestAnAPIDomain(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1, func(o *server.Options) { o.JetStreamDomain = "hub" })
	js, err := jetstream.NewWithDomain(r.js.Conn(), "hub")
	require.NoError(t, err)
	r.stream, err = natsjoin.Open(t.Context(), js, config(1))
	require.NoError(t, err)
	r.start(trader())
	r.trade(50)
	r.verify()
}
