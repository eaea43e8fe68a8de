package natsjoin_test

import (
	"context"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/joinery/joinery/join"
	"github.com/joinery/joinery/natsjoin"
)

func TestOpenRefuses(t *testing.T) {
	t.Parallel()
	r := newRig(t, 4)
	_, err := r.js.CreateStream(t.Context(), jetstream.StreamConfig{Name: "NEWER", Metadata: map[string]string{"joinery.format": "2"}})
	require.NoError(t, err)
	type cfg = natsjoin.Config[event]
	for want, change := range map[string]func(*cfg){
		"it has 4 partitions, not 8":          func(c *cfg) { c.Partitions = 8 },
		"from 1 to 1024, not 0":               func(c *cfg) { c.Partitions = 0 },
		"from 1 to 1024, not 1025":            func(c *cfg) { c.Partitions = 1025 },
		`the name "a.>" is not`:               func(c *cfg) { c.Name = "a.>" },
		`the name "" is not`:                  func(c *cfg) { c.Name = "" },
		"MaxBytes must be at least":           func(c *cfg) { c.MaxBytes = 1000 },
		"Key function is nil":                 func(c *cfg) { c.Key = nil },
		"Codec is nil":                        func(c *cfg) { c.Codec = nil },
		"replicas must number":                func(c *cfg) { c.Replicas = 6 },
		"lease must be at least 1s":           func(c *cfg) { c.Lease = time.Millisecond },
		"RESULTS exists and was not made by ": func(c *cfg) { c.Name = "RESULTS" },
		`NEWER has format "2"`:                func(c *cfg) { c.Name = "NEWER" },
	} {
		c := config(4)
		change(&c)
		_, err := natsjoin.Open(t.Context(), r.js, c)
		require.ErrorContains(t, err, want)
	}
	_, err = natsjoin.Open(t.Context(), nil, config(4))
	require.ErrorContains(t, err, "JetStream is nil")
}

func TestOpenTogether(t *testing.T) {
	t.Parallel()
	r, cfg := newRig(t, 1), config(3)
	cfg.Name = "RACE"
	var g errgroup.Group
	for range 8 {
		g.Go(func() error {
			_, err := natsjoin.Open(t.Context(), r.js, cfg)
			return err
		})
	}
	require.NoError(t, g.Wait())
}

// raw is its own key and its own kind.
type raw struct{}

func (raw) Encode(s string) (string, []byte, error)      { return s, nil, nil }
func (raw) Decode(kind string, _ []byte) (string, error) { return kind, nil }

func TestAnyBytesInKeysAndKinds(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	stream, err := natsjoin.Open(t.Context(), r.js, natsjoin.Config[string]{
		Name: "RAW", Partitions: 3, Key: func(s string) string { return s }, Codec: raw{},
	})
	require.NoError(t, err)
	keys := []string{"", " ", "*", ">", "a.b", "a\r\nNats-Rollup: all", "\x00", "\xff", "\xfe", "é+%", strings.Repeat("k", 5000)}
	for _, k := range append(keys, keys...) {
		require.NoError(t, stream.Publish(t.Context(), k))
	}
	ctx, cancel := context.WithCancel(t.Context())
	pairs := make(chan string, len(keys))
	var g errgroup.Group
	g.Go(func() error {
		return stream.Run(ctx, natsjoin.Worker[string]{Cases: func(_ context.Context, p *natsjoin.Partition[string]) []join.Case {
			same := join.Times(2, join.By(p.Events, func(s string) string { return s }))
			return []join.Case{join.On(same).Do(func(ss []string) error { pairs <- ss[0]; return nil })}
		}})
	})
	var got []string
	for range keys {
		got = append(got, <-pairs)
	}
	cancel()
	require.ErrorIs(t, g.Wait(), context.Canceled)
	require.ElementsMatch(t, keys, got)
}

func TestPublishRefuses(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	require.ErrorContains(t, r.stream.Publish(t.Context(), fields{}), "no sample of type natsjoin_test.fields")
	require.ErrorContains(t, r.stream.Publish(t.Context(), bid{fields{Key: "\xff"}}), "the codec does not keep it")
	require.ErrorIs(t, r.stream.Publish(t.Context(), bid{fields{Key: strings.Repeat("k", 1<<20)}}), nats.ErrMaxPayload)
}

func TestJSONWithPointers(t *testing.T) {
	codec := natsjoin.JSON(map[string]event{"bid": &bid{}})
	kind, data, err := codec.Encode(&bid{fields{N: 3}})
	require.NoError(t, err)
	e, err := codec.Decode(kind, data)
	require.NoError(t, err)
	require.Equal(t, &bid{fields{N: 3}}, e)
	_, _, err = codec.Encode((*bid)(nil))
	require.ErrorContains(t, err, "a nil")
	_, err = codec.Decode("bid", []byte("null"))
	require.ErrorContains(t, err, "a null")
}

func TestTrim(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	held := func() uint64 {
		require.NoError(t, r.stream.Trim(t.Context()))
		events, err := r.js.Stream(t.Context(), "MARKET")
		require.NoError(t, err)
		return events.CachedInfo().State.Msgs
	}
	r.publish(bid{fields{Key: "a"}}, ask{fields{Key: "a"}}, bid{fields{Key: "b"}}, bid{fields{Key: "c"}}, ask{fields{Key: "c"}})
	require.EqualValues(t, 5, held(), "none is read yet")
	stop := r.start(trader())
	r.settle()
	stop()
	require.EqualValues(t, 3, held(), "the third waits")
	r.start(trader())
	r.publish(ask{fields{Key: "b"}})
	r.verify()
	require.Zero(t, held())
}

func TestTrimWhileTheFirstEventWaits(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	r.start(trader())
	r.publish(bid{fields{Key: "a"}}, bid{fields{Key: "b"}})
	r.settle()
	require.NoError(t, r.stream.Trim(t.Context()))
	require.EqualValues(t, 2, r.info("MARKET").State.Msgs)
}

func TestStatus(t *testing.T) {
	t.Parallel()
	r := newRig(t, 2)
	status := func() (sum natsjoin.Status, owners int) {
		all, err := r.stream.Status(t.Context())
		require.NoError(t, err)
		require.Len(t, all, 2)
		for n, s := range all {
			require.Equal(t, n, s.Partition)
			if sum.Lag, sum.Waiting, sum.Age = sum.Lag+s.Lag, sum.Waiting+s.Waiting, sum.Age+s.Age; s.Owner != "" {
				require.Contains(t, s.Owner, fmt.Sprint("-", os.Getpid(), "-"))
				owners++
			}
		}
		return sum, owners
	}
	r.trade(40)
	sum, owners := status()
	require.Equal(t, natsjoin.Status{Lag: 40}, sum)
	require.Zero(t, owners)

	stop := r.start(trader())
	waiting := r.settle()
	sum, owners = status()
	require.Equal(t, []int{0, waiting, 2}, []int{int(sum.Lag), sum.Waiting, owners})

	stop()
	r.trade(25)
	sum, owners = status()
	require.Equal(t, []int{25, waiting, 0}, []int{int(sum.Lag), sum.Waiting, owners})
	require.Positive(t, sum.Age)
	require.Zero(t, r.info("MARKET").State.Consumers)
}
