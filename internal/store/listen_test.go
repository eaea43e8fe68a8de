package store_test

import (
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/internal/queue"
	"github.com/joinery/joinery/internal/store"
)

// both returns a source that has some values in its channel and others queued.
func both(sent, queued []int) (*store.Typed[int], chan int) {
	ch := make(chan int, 8)
	v := store.New(store.From, ch)
	for _, n := range sent {
		ch <- n
	}
	for _, n := range queued {
		v.Put(n, false)
	}
	return v, ch
}

func TestTheWaysTakeTurnsUntilTheSourceEnds(t *testing.T) {
	v, ch := both([]int{1, 2, 3}, []int{10, 20})
	st, set := v.Store, listen(v.Store)
	require.Equal(t, [2]int{store.ViaChannel: 3, store.ViaQueue: 2}, st.Lens())
	require.Equal(t, []int{10, 1, 20, 2, 3}, receive(v, set))
	close(ch)
	require.False(t, st.Ended(), "the close has not been seen")
	require.Empty(t, receive(v, set))
	require.True(t, st.Ended())
	require.Zero(t, set.Open())

	v.Put(30, false)
	require.False(t, st.Ended())
	require.Equal(t, []int{30}, receive(v, set))
	require.True(t, st.Ended())
}

func TestOnlyAChannelOrAMailboxStartsOpen(t *testing.T) {
	require.True(t, store.New[int](store.From, nil).Store.Ended())
	require.True(t, store.New[int](store.Values, nil).Store.Ended())
	st := mailbox[int]().Store
	require.False(t, st.Ended())
	st.Close()
	require.True(t, st.Ended())
}

func TestASignalYieldsOneValueAtTheClose(t *testing.T) {
	for origin, want := range map[store.Origin]int{store.From: 0, store.Signal: 1} {
		ch := make(chan struct{})
		v := store.New(origin, ch)
		close(ch)
		require.Len(t, receive(v, listen(v.Store)), want)
		require.True(t, v.Store.Ended())
	}
}

func TestABlockedReceiveStagesItsValue(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		v, ch := both(nil, nil)
		set := listen(v.Store)
		require.Empty(t, receive(v, set))
		go func() {
			synctest.Wait()
			ch <- 7
		}()
		require.Equal(t, store.ViaChannel, set.Wait(nil, nil).ID)
		require.True(t, v.Store.Staged)
		require.Equal(t, 7, v.At(commit(v.Store, store.ViaChannel)))
	})
}

func TestAQueueSeemsEndedOnlyWhileItHasNoValue(t *testing.T) {
	require.False(t, store.New[int](store.Mailbox, nil).Store.QueueSeemsEnded())
	v := store.New[int](store.Values, nil)
	require.True(t, v.Store.QueueSeemsEnded())
	v.Put(1, false)
	require.False(t, v.Store.QueueSeemsEnded())

	require.False(t, v.Store.ListensToQueue())
	set := listen(v.Store)
	require.True(t, v.Store.ListensToQueue())
	require.Equal(t, []int{1}, receive(v, set))
	require.Zero(t, set.Open())
	require.True(t, v.Store.QueueSeemsEnded())
}

func TestPauseAndGateHoldValuesBack(t *testing.T) {
	v, _ := both([]int{1}, []int{10})
	st, set := v.Store, listen(v.Store)
	st.Pause(store.ViaChannel, true)
	require.False(t, st.Fetch(store.ViaChannel))
	require.Equal(t, []int{10}, receive(v, set))
	st.Pause(store.ViaChannel, false)

	v.Put(20, false)
	st.Gate(func() bool { return false })
	require.Nil(t, set.Poll())
	require.Equal(t, [2]int{1, 1}, st.Lens())

	st.Unlisten()
	require.Equal(t, []int{20, 1}, receive(v, listen(st)))
}

func TestUnlistenLeavesNoWakerBehind(t *testing.T) {
	v := mailbox[int]()
	require.Nil(t, listen(v.Store).Poll())
	v.Store.Unlisten()
	v.Put(1, false)
	require.Equal(t, []int{1}, receive(v, listen(v.Store)))
}

func TestFetchAndAlone(t *testing.T) {
	v, ch := both([]int{1}, nil)
	st, set := v.Store, listen(v.Store)
	require.True(t, st.Fetch(store.ViaQueue)) // which reports that it has ended
	require.False(t, st.Fetch(store.ViaQueue))
	require.Nil(t, st.Alone(store.ViaQueue), "an open channel may always have a value")
	require.True(t, st.Alone(store.ViaChannel).Poll())
	commit(st, store.ViaChannel)

	v.Put(10, false)
	require.Nil(t, st.Alone(store.ViaChannel))
	require.True(t, st.Fetch(store.ViaQueue))
	commit(st, store.ViaQueue)
	require.Equal(t, []int{1, 10}, v.Values())

	close(ch)
	require.Empty(t, receive(v, set))
	require.NotNil(t, st.Alone(store.ViaQueue))
}

func TestAValueHoldsItsPlaceInAMailboxUntilItLeaves(t *testing.T) {
	for name, leave := range map[string]func(*store.Typed[int]){
		"Unstage": func(v *store.Typed[int]) { v.Store.Unstage() },
		"Free":    func(v *store.Typed[int]) { v.Store.Free(commit(v.Store, store.ViaQueue)) },
		"Drain":   func(v *store.Typed[int]) { commit(v.Store, store.ViaQueue); v.Drain() },
	} {
		t.Run(name, func(t *testing.T) {
			v := mailbox[int]()
			st, q := v.Store, &v.Own.Queue
			q.SetBound(1)
			set := listen(st)
			require.NoError(t, q.Send(1))
			require.NotNil(t, set.Poll())
			require.ErrorIs(t, q.Send(2), queue.ErrFull)
			leave(v)

			require.NotNil(t, set.Poll())
			require.True(t, st.Crowded)
			require.False(t, st.Staged)
			require.NoError(t, q.Send(3))
		})
	}
}

func TestQueuedValuesAndThoseOfPutNowCountAgainstTheBound(t *testing.T) {
	for _, now := range []bool{false, true} {
		v := mailbox[int]()
		q := &v.Own.Queue
		q.SetBound(1)
		v.Put(1, now)
		require.ErrorIs(t, q.Send(2), queue.ErrFull)
		require.Equal(t, []int{1}, v.Drain())
		require.NoError(t, q.Send(3))
		require.ErrorIs(t, q.Send(4), queue.ErrFull)
	}
}
