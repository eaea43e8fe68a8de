package natsjoin_test

import (
	"bytes"
	"context"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/natsjoin"
	"github.com/joinery/joinery/natsjoin/internal/embedded"
)

func TestServerRestart(t *testing.T) {
	t.Parallel()
	r := newRig(t, 4)
	r.start(trader())
	r.start(trader())
	r.trade(400)
	r.server.Stop()
	var wg sync.WaitGroup
	wg.Go(func() { assert.NoError(t, r.server.Restart()) })
	r.trade(400)
	wg.Wait()
	r.verify()
}

// It runs alone, since elections suffer when other tests take the processors.
func TestLosingOneServerOfThree(t *testing.T) {
	long(t)
	cluster, err := embedded.StartCluster(t.TempDir(), 3)
	require.NoError(t, err)
	t.Cleanup(cluster.Stop)
	cfg := config(4)
	cfg.Replicas = 3
	r := rigAt(t, cluster.URL(), cfg)
	r.start(trader())
	r.start(trader())
	r.trade(300)

	leader := slices.IndexFunc(cluster, func(s *embedded.Server) bool { return s.JetStreamIsStreamLeader("$G", "MARKET") })
	require.GreaterOrEqual(t, leader, 0)
	cluster[leader].Stop()
	r.trade(300)
	r.verify()
}

func TestAClosedConnectionEndsRun(t *testing.T) {
	t.Parallel()
	r := newRig(t, 2)
	result := make(chan error)
	go func() { result <- r.stream.Run(t.Context(), trader()) }()
	r.awaitShares(2)
	r.js.Conn().Close()
	require.ErrorIs(t, <-result, nats.ErrConnectionClosed)
	require.ErrorIs(t, r.stream.Publish(t.Context(), bid{}), nats.ErrConnectionClosed)
}

func TestCancellingWhileTheServerIsDown(t *testing.T) {
	t.Parallel()
	r := newRig(t, 2)
	stop := r.start(trader())
	r.awaitShares(2)
	r.server.Stop()
	stop()
	ctx, cancel := context.WithCancel(t.Context())
	go cancel()
	require.ErrorIs(t, r.stream.Publish(ctx, bid{}), context.Canceled)
}

// An owner whose checkpoint was written by another must go on from that one.
func TestFencing(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	r.start(trader())
	r.trade(100)
	r.settle()
	kv, err := r.js.KeyValue(t.Context(), "MARKET_CHECKPOINTS")
	require.NoError(t, err)
	old, err := kv.Get(t.Context(), "0")
	require.NoError(t, err)
	r.trade(100)
	r.settle()
	_, err = kv.Put(t.Context(), "0", old.Value())
	require.NoError(t, err)
	r.trade(1)
	r.verify()
}

// lossy is a client's connection that sends one delivery of an event to nobody.
type lossy struct {
	net.Conn
	lost *atomic.Bool
}

func (l lossy) Dial(network, address string) (net.Conn, error) {
	conn, err := new(net.Dialer).DialContext(context.Background(), network, address)
	return lossy{conn, l.lost}, err
}

func (l lossy) Read(p []byte) (int, error) {
	n, err := l.Conn.Read(p)
	const start = "HMSG joinery.MARKET.events.1.0 "
	if i := bytes.Index(p[:n], []byte(start)); i >= 0 && i+len(start) < n && l.lost.CompareAndSwap(false, true) {
		p[i+len(start)] = '0' // the first digit of the subscription's number
	}
	return n, err
}

func TestALostDelivery(t *testing.T) {
	t.Parallel()
	for name, after := range map[string]int{"the last": 0, "one of many": 50} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r, lost := newRig(t, 1), new(atomic.Bool)
			lost.Store(true)
			nc, err := nats.Connect(r.url, nats.SetCustomDialer(lossy{lost: lost}))
			require.NoError(t, err)
			t.Cleanup(nc.Close)
			js, err := jetstream.New(nc)
			require.NoError(t, err)
			r.stream, err = natsjoin.Open(t.Context(), js, config(1))
			require.NoError(t, err)
			r.start(trader())
			r.publish(bid{})
			r.settle()
			lost.Store(false)
			r.publish(ask{})
			r.trade(after)
			r.verify()
			require.True(t, lost.Load())
		})
	}
}
