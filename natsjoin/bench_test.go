package natsjoin_test

import (
	"context"
	"fmt"
	"strconv"
	"sync/atomic"
	"testing"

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
			for i := range b.N {
				f := fields{Key: strconv.Itoa(i)}
				for _, e := range []event{bid{f}, ask{f}, alarm{f}} {
					msg, err := r.stream.Message(e)
					require.NoError(b, err)
					_, err = r.js.PublishMsgAsync(msg)
					require.NoError(b, err)
				}
				if i%500 == 0 || i == b.N-1 {
					<-r.js.PublishAsyncComplete()
				}
			}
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
