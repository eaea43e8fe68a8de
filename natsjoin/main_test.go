package natsjoin_test

// These tests talk to real servers over sockets, which testing/synctest cannot
// wait for. They poll for a state instead, and none depends on how long that takes.

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/joinery/joinery/join"
	"github.com/joinery/joinery/natsjoin"
	"github.com/joinery/joinery/natsjoin/internal/embedded"
)

// children has what the test binary can do as a child process.
var children = map[string]func() error{}

func TestMain(m *testing.M) {
	if child := children[os.Getenv("NATSJOIN_CHILD")]; child != nil {
		fmt.Fprintln(os.Stderr, "the child ended:", child())
		os.Exit(1)
	}
	goleak.VerifyTestMain(m)
}

type (
	event interface{ head() fields }

	fields struct {
		Key       string
		N, Second int
	}
	bid   struct{ fields }
	ask   struct{ fields }
	alarm struct{ fields }

	rate   struct{ fields }
	line   struct{ fields }
	job    struct{ fields }
	call   struct{ fields }
	answer struct{ fields }
)

func (f fields) head() fields { return f }

func key[T event](e T) string { return e.head().Key }

func config(partitions int) natsjoin.Config[event] {
	return natsjoin.Config[event]{
		Name: "MARKET", Partitions: partitions, Key: key[event], Lease: time.Second,
		Codec: natsjoin.JSON(map[string]event{
			"bid": bid{}, "ask": ask{}, "alarm": alarm{}, "rate": rate{}, "line": line{}, "job": job{}, "call": call{}, "answer": answer{},
		}),
		Logger: slog.New(slog.DiscardHandler),
	}
}

// market has a guard, Times, Evict, and Expire in event time.
func market(events join.Source[event], emit func(string) error) []join.Case {
	bids, asks := join.By(join.As[bid](events), key), join.By(join.As[ask](events), key)
	alarms := join.By(join.As[alarm](events), key)
	return []join.Case{
		join.On2(bids, asks).When(func(b bid, a ask) bool { return b.N >= a.N }).Do(func(b bid, a ask) error {
			return errors.Join(emit(fmt.Sprint("buy", b, a)), emit(fmt.Sprint("sell", b, a)))
		}),
		join.On(join.Times(3, alarms)).Do(func(as []alarm) error { return emit(fmt.Sprint("alarms", as)) }),
		events.Stamp(func(e event) time.Time { return time.Unix(int64(e.head().Second), 0) }),
		bids.Expire(100*time.Second, func(b bid) error { return emit(fmt.Sprint("expired", b)) }),
		asks.EvictPerKey(2, func(a ask) error { return emit(fmt.Sprint("evicted", a)) }),
	}
}

// A rig is a stream, one for its results, and a record of what was published.
type rig struct {
	testing.TB
	js      jetstream.JetStream
	url     string
	server  *embedded.Server
	stream  *natsjoin.Stream[event]
	results jetstream.Stream
	random  *rand.Rand
	sent    map[string][]event // by partition
	count   int
}

func connect(url string) (jetstream.JetStream, error) {
	nc, err := nats.Connect(url, nats.MaxReconnects(-1), nats.IgnoreDiscoveredServers(), nats.ReconnectJitter(0, 0), nats.ReconnectWait(50*time.Millisecond))
	if err != nil {
		return nil, err
	}
	return jetstream.New(nc)
}

func newServer(t testing.TB, changes ...func(*server.Options)) *embedded.Server {
	s, err := embedded.Start(t.TempDir(), changes...)
	require.NoError(t, err)
	t.Cleanup(s.Stop)
	return s
}

func newRig(t testing.TB, partitions int, changes ...func(*server.Options)) *rig {
	s := newServer(t, changes...)
	r := rigAt(t, s.ClientURL(), config(partitions))
	r.server = s
	return r
}

// long marks a test that takes seconds by its nature.
func long(t *testing.T) {
	if testing.Short() {
		t.Skip("it waits for leases or moves much data")
	}
}

func rigAt(t testing.TB, url string, cfg natsjoin.Config[event]) *rig {
	js, err := connect(url)
	require.NoError(t, err)
	t.Cleanup(js.Conn().Close)
	r := &rig{TB: t, js: js, url: url, random: rand.New(rand.NewPCG(7, 8)), sent: map[string][]event{}}
	r.stream, err = natsjoin.Open(t.Context(), js, cfg)
	require.NoError(t, err)
	r.results, err = js.CreateStream(t.Context(), jetstream.StreamConfig{Name: "RESULTS", Subjects: []string{"results.*"}, Replicas: cfg.Replicas})
	require.NoError(t, err)
	return r
}

func lastToken(subject string) string { return subject[strings.LastIndex(subject, ".")+1:] }

func (r *rig) publish(events ...event) {
	for _, e := range events {
		msg, err := r.stream.Message(e)
		require.NoError(r, err)
		require.NoError(r, r.stream.Publish(r.Context(), e))
		r.sent[lastToken(msg.Subject)] = append(r.sent[lastToken(msg.Subject)], e)
		r.count++
	}
}

// flood is publish for n events, without waiting for each.
func (r *rig) flood(n int, nth func(i int) event) {
	for i := range n {
		e := nth(i)
		msg, err := r.stream.Message(e)
		require.NoError(r, err)
		_, err = r.js.PublishMsgAsync(msg)
		require.NoError(r, err)
		r.sent[lastToken(msg.Subject)] = append(r.sent[lastToken(msg.Subject)], e)
		if r.count++; i%(1+2<<20/(2000+len(msg.Data))) == 0 || i == n-1 {
			<-r.js.PublishAsyncComplete()
		}
	}
}

func (r *rig) info(stream string) *jetstream.StreamInfo {
	s, err := r.js.Stream(r.Context(), stream)
	require.NoError(r, err)
	return s.CachedInfo()
}

func (r *rig) reconfigure(stream string, change func(*jetstream.StreamConfig)) {
	config := r.info(stream).Config
	change(&config)
	_, err := r.js.UpdateStream(r.Context(), config)
	require.NoError(r, err)
}

// open returns the same stream, as another process would have it.
func (r *rig) open(url string, cfg natsjoin.Config[event]) *rig {
	other := *r
	var err error
	other.js, err = connect(url)
	require.NoError(r, err)
	r.Cleanup(other.js.Conn().Close)
	other.stream, err = natsjoin.Open(r.Context(), other.js, cfg)
	require.NoError(r, err)
	return &other
}

// A journal keeps what is logged.
type journal struct {
	mu   sync.Mutex
	text strings.Builder
}

func (j *journal) Write(p []byte) (int, error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.text.Write(p)
}

func (j *journal) String() string {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.text.String()
}

func logged(cfg natsjoin.Config[event]) (natsjoin.Config[event], *journal) {
	j := new(journal)
	cfg.Logger = slog.New(slog.NewTextHandler(j, nil))
	return cfg, j
}

func (r *rig) awaitLog(j *journal, pattern string) {
	r.Helper()
	r.eventually(func(_ context.Context, t *assert.CollectT) { require.Regexp(t, pattern, j.String()) })
}

type partition = natsjoin.Partition[event]

func worker(cases func(ctx context.Context, p *partition) []join.Case) natsjoin.Worker[event] {
	return natsjoin.Worker[event]{Interval: 20 * time.Millisecond, Cases: cases}
}

func keyed[T event](events join.Source[event]) join.Source[T] {
	return join.By(join.As[T](events), key)
}

// trade publishes n random events. Their stamps rise, but some are very late.
func (r *rig) trade(n int) {
	for range n {
		f := fields{strconv.Itoa(r.random.IntN(40)), r.random.IntN(10), r.count - r.random.IntN(150)}
		r.publish([]event{bid{f}, ask{f}, alarm{f}}[r.random.IntN(3)])
	}
}

func emitter(ctx context.Context, p *natsjoin.Partition[event]) func(string) error {
	return func(s string) error { return p.Publish(ctx, fmt.Sprint("results.", p.Number), []byte(s)) }
}

func trader() natsjoin.Worker[event] {
	return natsjoin.Worker[event]{
		Interval: 20 * time.Millisecond,
		Cases: func(ctx context.Context, p *natsjoin.Partition[event]) []join.Case {
			return market(p.Events, emitter(ctx, p))
		},
	}
}

// start runs a worker until the test ends, or until stop.
func (r *rig) start(w natsjoin.Worker[event]) (stop func()) {
	ctx, cancel := context.WithCancel(r.Context())
	var wg sync.WaitGroup
	wg.Go(func() { assert.ErrorIs(r, r.stream.Run(ctx, w), context.Canceled) })
	stop = func() { cancel(); wg.Wait() }
	r.Cleanup(stop)
	return stop
}

func (r *rig) eventually(check func(ctx context.Context, t *assert.CollectT)) {
	r.Helper()
	require.EventuallyWithT(r, func(t *assert.CollectT) {
		ctx, cancel := context.WithTimeout(r.Context(), 3*time.Second)
		defer cancel()
		check(ctx, t)
	}, 60*time.Second, 20*time.Millisecond)
}

type checkpoint struct {
	Format, Owner  string
	Position       uint64
	Waiting, Aside int
	Pages          []uint64
}

func (r *rig) checkpoint(ctx context.Context, t require.TestingT, partition string) (cp checkpoint) {
	kv, err := r.js.KeyValue(ctx, "MARKET_CHECKPOINTS")
	require.NoError(t, err)
	entry, err := kv.Get(ctx, partition)
	require.NoError(t, err)
	head, _, _ := bytes.Cut(entry.Value(), []byte("\n"))
	require.NoError(t, json.Unmarshal(head, &cp))
	return cp
}

// settle waits until a checkpoint covers every event, and counts those that wait.
func (r *rig) settle() (waiting int) {
	r.Helper()
	r.eventually(func(ctx context.Context, t *assert.CollectT) {
		events, err := r.js.Stream(ctx, "MARKET")
		require.NoError(t, err)
		waiting = 0
		for partition := range r.sent {
			subject := strings.Replace(events.CachedInfo().Config.Subjects[0], "*", partition, 1)
			cp := r.checkpoint(ctx, t, partition)
			if last, err := events.GetLastMsgForSubject(ctx, subject); !errors.Is(err, jetstream.ErrMsgNotFound) {
				require.NoError(t, err)
				require.GreaterOrEqual(t, cp.Position, last.Sequence)
			}
			waiting += cp.Waiting
		}
	})
	return waiting
}

// stored returns the results by partition, in order.
func (r *rig) stored() (got map[string][]string) {
	r.eventually(func(ctx context.Context, t *assert.CollectT) {
		info, err := r.results.Info(ctx)
		require.NoError(t, err)
		got = map[string][]string{}
		for seq := range info.State.LastSeq {
			msg, err := r.results.GetMsg(r.Context(), seq+1)
			require.NoError(t, err)
			got[lastToken(msg.Subject)] = append(got[lastToken(msg.Subject)], string(msg.Data))
		}
	})
	return got
}

// verify compares the results, and what waits, with a Select in this process.
func (r *rig) verify() {
	r.Helper()
	want, left := map[string][]string{}, 0
	for partition, events := range r.sent {
		source := join.Values(events...)
		require.NoError(r, join.Select(r.Context(), market(source, func(s string) error {
			want[partition] = append(want[partition], s)
			return nil
		})...))
		left += source.Len()
	}
	require.NotEmpty(r, want)
	require.Equal(r, left, r.settle())
	require.Equal(r, want, r.stored())
}

// awaitShares waits until the workers own these numbers of partitions.
func (r *rig) awaitShares(want ...int) {
	r.Helper()
	r.eventually(func(ctx context.Context, t *assert.CollectT) {
		owned, partition := map[string]int{}, 0
		for _, share := range want {
			for range share {
				owned[r.checkpoint(ctx, t, strconv.Itoa(partition)).Owner]++
				partition++
			}
		}
		require.NotContains(t, owned, "")
		var got []int
		for _, n := range owned {
			got = append(got, n)
		}
		require.ElementsMatch(t, want, got)
	})
}
