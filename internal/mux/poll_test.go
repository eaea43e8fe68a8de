package mux_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/internal/mux"
)

func TestReadyMembersTakeTurns(t *testing.T) {
	var s mux.Set
	require.Nil(t, s.Poll())
	a, b, c := addChannel(&s, 0, 4, 1, 2, 3), addQueue(&s, 1, 4), addChannel(&s, 2, 4, "x", "y")
	require.Equal(t, 3, s.Open())
	require.Equal(t, 2, s.Channels())
	require.Equal(t, []int32{0, 1, 2, 0, 2, 0}, turns(&s))
	require.Equal(t, []int{1, 2, 3}, a.got)
	require.Equal(t, []int{4}, b.got)
	require.Equal(t, []string{"x", "y"}, c.got)
}

func TestOnlyALargeFullChannelHasALongTurn(t *testing.T) {
	for _, tt := range []struct{ capacity, length, turn int }{
		{15, 15, 1}, {16, 16, 2}, {64, 64, 5}, {64, 63, 1}, {4096, 4096, 32},
	} {
		var s mux.Set
		addChannel(&s, 0, tt.capacity, make([]int, tt.length)...)
		addQueue(&s, 1, 0)
		require.Equal(t, tt.turn, slices.Index(turns(&s), 1), "%+v", tt)
	}
}

func TestABusyMemberStarvesNoIdleChannel(t *testing.T) {
	const channels = 10
	for late := range channels {
		var s mux.Set
		var idle []*receiver[int]
		for id := range int32(channels) {
			idle = append(idle, addChannel[int](&s, id, 1))
		}
		require.Nil(t, s.Poll())
		addQueue(&s, -1, make([]int, 100)...)
		idle[late].ch <- 1
		require.Contains(t, turns(&s)[:channels], int32(late))
	}
}

func TestADeliveryCostsOneLookAtIdleChannelsAndNoneAtSleepingQueues(t *testing.T) {
	var s mux.Set
	a, b, asleep := addChannel[int](&s, 0, 0), addChannel[int](&s, 1, 0), addQueue(&s, 2)
	require.Nil(t, s.Poll())
	a.polls, b.polls, asleep.polls = 0, 0, 0
	addQueue(&s, 3, make([]int, 10)...)
	for range 10 {
		require.EqualValues(t, 3, s.Poll().ID)
	}
	require.Equal(t, []int{5, 5, 0}, []int{a.polls, b.polls, asleep.polls})
}

func TestQueuesAreServedInTheOrderInWhichTheyWoke(t *testing.T) {
	var s mux.Set
	var woken []int32
	s.OnWake = func(m *mux.Member) { woken = append(woken, m.ID) }
	queues := []*reader{addQueue(&s, 0), addQueue(&s, 1), addQueue(&s, 2)}
	require.Nil(t, s.Poll())
	for _, i := range []int{2, 0, 2} {
		queues[i].queue.Put(i)
	}
	require.False(t, queues[0].Asleep())
	require.True(t, queues[1].Asleep())
	require.Equal(t, []int32{2, 0, 2}, turns(&s))
	require.Equal(t, []int32{2, 0}, woken)
}

func TestAClosedChannelLeavesAndAClosedQueueStays(t *testing.T) {
	var s mux.Set
	r, q := addChannel(&s, 0, 1, 7), addQueue(&s, 1, 8)
	close(r.ch)
	q.queue.Close()
	require.Equal(t, []int32{0, 1, 0}, turns(&s))
	require.Equal(t, 1, r.closes)
	require.Zero(t, s.Open())
	require.Zero(t, s.Channels())

	q.queue.Put(9)
	require.Equal(t, []int32{1}, turns(&s))
	require.Equal(t, []int{8, 9}, q.got)
	require.Zero(t, s.Open())
}

func TestAnOwnerMayPauseOrRemoveAnyMemberWhilePolled(t *testing.T) {
	for name, stop := range map[string]func(*mux.Member){"Pause": (*mux.Member).Pause, "Remove": (*mux.Member).Remove} {
		for target, want := range [][]int32{{0, 1, 2, 1, 2}, {0, 2, 0, 2}, {0, 1, 0, 1}} {
			var s mux.Set
			members := []*receiver[int]{addChannel(&s, 0, 2, 1, 2), addChannel(&s, 1, 2, 1, 2), addChannel(&s, 2, 2, 1, 2)}
			members[0].then = func() { stop(&members[target].Member) }
			require.Equal(t, want, turns(&s), "%s of %d", name, target)
			require.Equal(t, 2, s.Open())
		}
	}
}

func TestAZeroMemberIsNotActive(t *testing.T) {
	var m mux.Member
	m.Pause()
	m.Unpause()
	require.False(t, m.Active())
	require.False(t, m.Asleep())
	require.Nil(t, m.Owner())
}

// A modelled member has the state that a set should give it.
type modelled struct {
	*mux.Member
	channel         bool
	put             func()
	pending         int // values put and not yet delivered
	passedOver      int // deliveries by others while it had a value and was active
	paused, removed bool
}

func (m *modelled) active() bool { return !m.paused && !m.removed }

func addModelled(s *mux.Set, id int32, channel bool) *modelled {
	if channel {
		r := addChannel[int](s, id, mostPending)
		return &modelled{Member: &r.Member, channel: true, put: func() { r.ch <- 0 }}
	}
	r := addQueue(s, id)
	return &modelled{Member: &r.Member, put: func() { r.queue.Put(0) }}
}

// mostPending is too small a capacity for a long turn.
const mostPending = 8

func TestRandomOperationsAgainstAModel(t *testing.T) {
	for seed := range uint64(30) {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			var s mux.Set
			random := rand.New(rand.NewPCG(seed, 1))
			members := []*modelled{addModelled(&s, 0, true)}
			for range 1000 {
				m := members[random.IntN(len(members))]
				switch n := random.IntN(200); {
				case n < 1:
					m.Remove()
					m.removed = true
				case n < 4:
					members = append(members, addModelled(&s, int32(len(members)), random.IntN(2) == 0))
				case n < 10:
					m.Pause()
					m.paused = true
					m.passedOver = 0
				case n < 30:
					m.Unpause()
					m.paused = false
				case n < 120 && m.pending < mostPending:
					m.put()
					m.pending++
				default:
					checkPoll(t, &s, members)
				}
				checkCounts(t, &s, members)
			}
		})
	}
}

// checkPoll requires that Poll finds a value if any active member has one, and starves none.
func checkPoll(t *testing.T, s *mux.Set, members []*modelled) {
	got := s.Poll()
	for _, m := range members {
		due := m.active() && m.pending > 0
		if m.Member == got {
			require.True(t, due)
			m.pending--
			m.passedOver = 0
		} else if due {
			require.NotNil(t, got)
			m.passedOver++
			// A ready member can be passed over for each other one, ready or idle.
			require.Less(t, m.passedOver, 2*len(members))
		}
	}
}

func checkCounts(t *testing.T, s *mux.Set, members []*modelled) {
	open, channels := 0, 0
	for _, m := range members {
		require.Equal(t, m.active(), m.Active())
		if m.active() {
			open++
		}
		if m.channel && !m.removed {
			channels++
		}
	}
	require.Equal(t, open, s.Open())
	require.Equal(t, channels, s.Channels())
}
