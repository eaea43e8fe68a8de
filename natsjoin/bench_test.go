package natsjoin_test

import (
	"context"
	"fmt"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
	"github.com/joinery/joinery/natsjoin"
)

// BenchmarkConsume reads a backlog from an embedded server. An operation is three
// events, which make one match. "plain" is one consumer that takes no
// acknowledgements and decodes each event, and "raw" does not even decode.
// "publish" is "join" that also stores a result for each match, and waits for that.
func BenchmarkConsume(b *testing.B) {
	for _, tt := range []struct {
		impl       string
		partitions int
	}{{"raw", 1}, {"plain", 1}, {"join", 1}, {"join", 8}, {"publish", 8}} {
		b.Run(fmt.Sprintf("impl=%s/partitions=%d", tt.impl, tt.partitions), func(b *testing.B) {
			r := newRig(b, tt.partitions)
			r.flood(3*b.N, func(i int) event {
				f := fields{Key: strconv.Itoa(i / 3)}
				return []event{bid{f}, ask{f}, alarm{f}}[i%3]
			})
			b.ResetTimer()
			if tt.impl == "raw" || tt.impl == "plain" {
				consumePlainly(b, r, tt.impl == "plain")
			} else {
				consumeByJoin(b, r, tt.impl == "publish")
			}
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "matches/s")
		})
	}
}

func consumePlainly(b *testing.B, r *rig, decode bool) {
	consumer, err := r.js.CreateConsumer(b.Context(), "MARKET", jetstream.ConsumerConfig{AckPolicy: jetstream.AckNonePolicy, MemoryStorage: true})
	require.NoError(b, err)
	msgs, err := consumer.Messages()
	require.NoError(b, err)
	defer msgs.Stop()
	codec := config(1).Codec
	for range 3 * b.N {
		msg, err := msgs.Next()
		if err == nil && decode {
			_, err = codec.Decode(msg.Headers().Get("Joinery-Kind"), msg.Data())
		}
		if err != nil {
			b.Fatal(err)
		}
	}
}

func consumeByJoin(b *testing.B, r *rig, publish bool) {
	var matches atomic.Int64
	require.NoError(b, r.stream.Run(b.Context(), natsjoin.Worker[event]{
		Cases: func(ctx context.Context, p *natsjoin.Partition[event]) []join.Case {
			bids, asks := join.By(join.As[bid](p.Events), key), join.By(join.As[ask](p.Events), key)
			return []join.Case{join.On3(bids, asks, join.By(join.As[alarm](p.Events), key)).Do(func(first bid, _ ask, _ alarm) error {
				if publish {
					if err := p.Publish(ctx, "results.0", []byte(first.Key)); err != nil {
						return err
					}
				}
				if matches.Add(1) == int64(b.N) {
					return join.Stop
				}
				return nil
			})}
		},
	}))
	require.EqualValues(b, b.N, matches.Load())
}

// BenchmarkTakeover has events that all wait. "read" is the first owner's time to receive
// them, and "take" that of the next to get to the event after them. An operation is all.
func BenchmarkTakeover(b *testing.B) {
	for _, n := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint("waiting=", n), func(b *testing.B) {
			var spent [2]time.Duration
			for b.Loop() {
				cfg := config(1)
				cfg.Lease = time.Minute
				r := rigAt(b, newServer(b).ClientURL(), cfg)
				r.flood(n, func(i int) event { return bid{fields{Key: strconv.Itoa(i)}} })
				for i := range spent {
					r.publish(ask{fields{Key: strconv.Itoa(i)}})
					start := time.Now()
					require.NoError(b, r.stream.Run(b.Context(), natsjoin.Worker[event]{Cases: func(_ context.Context, p *partition) []join.Case {
						return []join.Case{join.On2(keyed[bid](p.Events), keyed[ask](p.Events)).Do(func(bid, ask) error { return join.Stop })}
					}}))
					spent[i] += time.Since(start)
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(spent[0])/float64(b.N*n), "read-ns/event")
			b.ReportMetric(float64(spent[1])/float64(b.N*n), "take-ns/event")
		})
	}
}
