package natsjoin_test

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/natsjoin"
)

func TestACheckpointCostsWhatChanged(t *testing.T) {
	t.Parallel()
	const n = 30_000
	r := newRig(t, 1)
	w, matches := counting()
	stop := r.start(w)
	r.flood(n, func(i int) event { return bid{fields{Key: strconv.Itoa(i)}} })
	require.Equal(t, n, r.settle())

	written, err := r.js.Conn().SubscribeSync("$KV.MARKET_CHECKPOINTS.>")
	require.NoError(t, err)
	for i := range 5 {
		r.publish(ask{fields{Key: strconv.Itoa(i * n / 5)}})
		r.settle()
	}
	_, bytes, err := written.Pending()
	require.NoError(t, err)
	require.Less(t, bytes, n, "five checkpoints take less than one list")

	// Each owner meets other pages, as the list shrinks and is written anew.
	for round, left := 1, n-5; round <= 4; round++ {
		stop()
		stop = r.start(w)
		r.flood(n/5, func(i int) event { return ask{fields{Key: strconv.Itoa(i*5 + round)}} })
		left -= n / 5
		require.Equal(t, left, r.settle())
		require.NoError(t, r.stream.Trim(t.Context()))
	}
	stop()
	require.EqualValues(t, 5+4*n/5, matches.Load())
	pages := r.checkpoint(t.Context(), t, "0").Pages
	require.LessOrEqual(t, len(pages), 3)
	require.EqualValues(t, 1+len(pages), r.info("KV_MARKET_CHECKPOINTS").State.Msgs, "the old ones are dropped")
}

func TestWaitingEventsFarApartAndRemoved(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	w, _ := counting()
	w, faults := collectFaults(w)
	stop := r.start(w)
	r.publish(bid{fields{Key: "old"}})
	r.flood(1000, pairs(0))
	r.flood(20, func(i int) event { return bid{fields{Key: "new" + strconv.Itoa(i)}} })
	r.settle()
	stop()
	events, err := r.js.Stream(t.Context(), "MARKET")
	require.NoError(t, err)
	removed := []uint64{1002, 1010, 1011, 1021}
	for _, seq := range removed {
		require.NoError(t, events.DeleteMsg(t.Context(), seq))
	}
	r.start(w)
	for _, seq := range removed {
		require.Equal(t, natsjoin.Fault{Seq: seq, Err: natsjoin.ErrRemoved}, <-faults)
	}
	r.publish(ask{fields{Key: "old"}}, ask{fields{Key: "new1"}})
	require.Equal(t, 21-4-2, r.settle())
}

func TestAMissingPageIsRefused(t *testing.T) {
	t.Parallel()
	r := storeFormat1(t, `{"format":"2","stream":"FIXTURE","position":4,"waiting":1,"first":1,"pages":[99]}`+"\n")
	require.ErrorContains(t, r.stream.Run(t.Context(), trader()), "its page at revision 99 has been deleted")
}
