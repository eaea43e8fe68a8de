package natsjoin_test

// What each format stores is written out here, so that every later version must open it.

import (
	"context"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/natsjoin"
)

// Events 1 and 4 wait, 2 and 3 have matched, and the last two are unread.
const checkpoint1 = `{"format":"1","stream":"FIXTURE","owner":"DEAD","position":4,"clock":[500,0],"waiting":2}` + "\n\x01\x03"

func storeFormat1(t *testing.T, checkpoint string) *rig {
	server := newServer(t)
	js, err := connect(server.ClientURL())
	require.NoError(t, err)
	defer js.Conn().Close()
	for _, c := range []jetstream.StreamConfig{{
		Name: "MARKET", Subjects: []string{"joinery.MARKET.events.1.*"},
		Metadata: map[string]string{"joinery.format": "1", "joinery.partitions": "1", "joinery.id": "FIXTURE"},
	}, {
		Name: "MARKET_WORKERS", Subjects: []string{"joinery.MARKET.workers.*"}, MaxAge: time.Second, MaxMsgsPerSubject: 1,
		Metadata: map[string]string{"joinery.format": "1"},
	}} {
		_, err := js.CreateStream(t.Context(), c)
		require.NoError(t, err)
	}
	for _, e := range [][2]string{
		{"ask", `{"Key":"a","N":1,"Second":1}`},
		{"bid", `{"Key":"b","N":1,"Second":500}`},
		{"ask", `{"Key":"b","N":1,"Second":500}`},
		{"bid", `{"Key":"c","N":1,"Second":450}`},
		{"bid", `{"Key":"a","N":1,"Second":390}`},
		{"ask", `{"Key":"c","N":1,"Second":450}`},
	} {
		_, err := js.PublishMsg(t.Context(), &nats.Msg{
			Subject: "joinery.MARKET.events.1.0", Data: []byte(e[1]),
			Header: nats.Header{"Joinery-Format": {"1"}, "Joinery-Kind": {e[0]}},
		})
		require.NoError(t, err)
	}
	kv, err := js.CreateKeyValue(t.Context(), jetstream.KeyValueConfig{Bucket: "MARKET_CHECKPOINTS"})
	require.NoError(t, err)
	_, err = kv.PutString(t.Context(), "0", checkpoint)
	require.NoError(t, err)
	r := rigAt(t, server.ClientURL(), config(1))
	r.sent["0"] = nil
	return r
}

func TestFormat1Opens(t *testing.T) {
	t.Parallel()
	r := storeFormat1(t, checkpoint1)
	r.start(trader())
	require.Equal(t, 1, r.settle())
	require.Equal(t, "1", r.checkpoint(t.Context(), t, "0").Format, "so that older workers can take over")
	requireFixtureResults(t, r)
}

// The same state in the paged format. The page says that 1, 2 and 4 wait; the checkpoint
// that 2 has gone, and that 4 was put aside by a worker that did not know it.
func TestFormat2Opens(t *testing.T) {
	t.Parallel()
	r := storeFormat1(t, checkpoint1)
	kv, err := r.js.KeyValue(t.Context(), "MARKET_CHECKPOINTS")
	require.NoError(t, err)
	_, err = kv.PutString(t.Context(), "0.PAGE", "\x05\x05\x09")
	require.NoError(t, err)
	_, err = kv.PutString(t.Context(), "0", `{"format":"2","stream":"FIXTURE","position":4,"clock":[500,0],"newest":[500,0],`+
		`"now":1,"waiting":1,"aside":1,"first":1,"pages":[2]}`+"\n\x08\x0a")
	require.NoError(t, err)
	r.start(trader())
	require.Equal(t, 1, r.settle())
	requireFixtureResults(t, r)
	require.Equal(t, "1", r.checkpoint(t.Context(), t, "0").Format)
	r.eventually(func(ctx context.Context, t *assert.CollectT) {
		_, err := kv.Get(ctx, "0.PAGE")
		require.ErrorIs(t, err, jetstream.ErrKeyNotFound)
	})
}

func TestALongFormat1CheckpointIsPaged(t *testing.T) {
	t.Parallel()
	const n = 9000
	r := storeFormat1(t, `{"format":"1","stream":"FIXTURE","position":9006,"waiting":9000}`+"\n\x07"+strings.Repeat("\x01", n-1))
	r.flood(n, func(i int) event { return bid{fields{Key: strconv.Itoa(i)}} })
	for _, i := range []int{0, n - 1, n / 2} {
		stop := r.start(trader())
		r.publish(ask{fields{Key: strconv.Itoa(i)}})
		r.verify()
		stop()
		require.Equal(t, "2", r.checkpoint(t.Context(), t, "0").Format)
	}
}

func requireFixtureResults(t *testing.T, r *rig) {
	for i, want := range [][2]string{
		{"FIXTURE-expired-5", "expired{{a 1 390}}"},
		{"FIXTURE-matched-4-6", "buy{{c 1 450}} {{c 1 450}}"},
		{"FIXTURE-matched-4-6-n2", "sell{{c 1 450}} {{c 1 450}}"},
	} {
		msg, err := r.results.GetMsg(t.Context(), uint64(i+1))
		require.NoError(t, err)
		require.Equal(t, want, [2]string{msg.Header.Get(jetstream.MsgIDHeader), string(msg.Data)})
	}
}

func TestKeysKeepTheirPartitions(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1000)
	// FNV-1a of 32 bits gives 2166136261, 3826002220 and 3214735720.
	for key, want := range map[string]string{"": "261", "a": "220", "foobar": "720"} {
		msg, err := r.stream.Message(bid{fields{Key: key}})
		require.NoError(t, err)
		require.Equal(t, "joinery.MARKET.events.1000."+want, msg.Subject)
	}
}

func TestABadCheckpointIsRefusedAndKept(t *testing.T) {
	t.Parallel()
	for stored, want := range map[string]string{
		`{"format":"2","position":"other"}`:             `has format "2"`,
		`{"format":"3","position":"other"}`:             `has format "3", which this version`,
		`{"format":"2","stream":"FIXTURE","waiting":1}`: "does not name its oldest event",
		`{"format":"1","stream":"OTHER"}`:               "belongs to another stream",
		"junk":                                          "damaged",
		checkpoint1[:len(checkpoint1)-1]:                "lists 1 of 2",
		checkpoint1 + "\x01":                            "list of waiting events is damaged",
	} {
		r := storeFormat1(t, stored)
		err := r.stream.Run(t.Context(), natsjoin.Worker[event]{Cases: trader().Cases})
		require.ErrorContains(t, err, "the checkpoint of partition 0")
		require.ErrorContains(t, err, want)
		kv, err := r.js.KeyValue(t.Context(), "MARKET_CHECKPOINTS")
		require.NoError(t, err)
		entry, err := kv.Get(t.Context(), "0")
		require.NoError(t, err)
		require.Equal(t, stored, string(entry.Value()))
	}
}
