package chanset_test

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/joinery/joinery/chanset"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func Example() {
	words, numbers := make(chan string, 2), make(chan int, 1)
	words <- "one"
	words <- "two"
	numbers <- 3
	close(words)
	close(numbers)

	var set chanset.Set
	chanset.Add(&set, words, func(w string, ok bool) { fmt.Printf("%q %v\n", w, ok) })
	chanset.Add(&set, numbers, func(n int, ok bool) { fmt.Println(n, ok) })
	for set.Recv(context.Background()) == nil {
	}
	// Output:
	// "one" true
	// 3 true
	// "two" true
	// 0 false
	// "" false
}

// A queue that carries new channels into the set while it runs.
func ExampleExpect() {
	lines, codes := make(chan string), make(chan int)
	go func() {
		lines <- "done"
		codes <- 0
	}()

	var set chanset.Set
	chanset.Expect[string, int, int, int](&set)
	chanset.Add(&set, lines, func(line string, _ bool) { fmt.Println("line:", line) })
	chanset.Add(&set, codes, func(code int, _ bool) { fmt.Println("code:", code) })
	for range 2 {
		_ = set.Recv(context.Background())
	}
	// Output:
	// line: done
	// code: 0
}

func ExampleAddQueue() {
	var set chanset.Set
	var subscriptions chanset.Queue[chan string]
	chanset.AddQueue(&set, &subscriptions, func(ch chan string, ok bool) {
		if !ok {
			return
		}
		var m *chanset.Member
		m = chanset.Add(&set, ch, func(s string, _ bool) {
			fmt.Println(s)
			m.Remove() // one is enough
		})
	})
	go func() {
		ch := make(chan string)
		subscriptions.Put(ch)
		subscriptions.Close()
		ch <- "hello"
	}()
	for set.Recv(context.Background()) == nil {
	}
	// Output: hello
}

func TestNoReadyMemberStarves(t *testing.T) {
	var set chanset.Set
	var got []int
	chs := make([]chan int, 100)
	for i := range chs {
		chs[i] = make(chan int, 1024)
		chanset.Add(&set, chs[i], func(v int, _ bool) { got = append(got, v); chs[i] <- v })
	}
	require.False(t, set.Poll())
	for _, busy := range chs[:3] {
		for range cap(busy) {
			busy <- slices.Index(chs, busy)
		}
	}
	for range 1000 {
		require.True(t, set.Poll())
	}
	for i := range len(got) - 3*32 {
		require.Subset(t, got[i:i+3*32], []int{0, 1, 2}, "from %d", i)
	}

	got = nil
	chs[77] <- 77
	for range chs {
		set.Poll()
	}
	assert.Contains(t, got, 77)
	assert.Zero(t, testing.AllocsPerRun(100, func() { got = got[:0]; set.Poll() }))
}

func TestBlockingOnAnyNumberOfChannels(t *testing.T) {
	for n := range 7 {
		synctest.Test(t, func(t *testing.T) {
			var set chanset.Set
			var q chanset.Queue[int]
			got := -1
			note := func(v int, _ bool) { got = v }
			chanset.AddQueue(&set, &q, note)
			senders := []func(int){q.Put}
			for range n {
				ch := make(chan int)
				chanset.Add(&set, ch, note)
				senders = append(senders, func(v int) { ch <- v })
			}
			if n%3 == 0 {
				chanset.Add(&set, nil, note)
			}
			for i, send := range senders {
				time.AfterFunc(time.Second, func() { send(i) })
				require.NoError(t, set.Recv(t.Context()))
				assert.Equal(t, i, got)
			}

			require.False(t, set.Poll())
			start := time.Now()
			assert.False(t, set.Wait(t.Context(), time.After(time.Minute)))
			assert.Equal(t, time.Minute, time.Since(start))

			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			defer cancel()
			assert.Equal(t, context.DeadlineExceeded, set.Recv(ctx))
			q.Put(9)
			assert.Equal(t, context.DeadlineExceeded, set.Recv(ctx), "a done context wins")
		})
	}
}

// Whether or not the expected types fit, every channel is heard, and its close too.
func TestExpect(t *testing.T) {
	for name, expect := range map[string]func(*chanset.Set){
		"all":  chanset.Expect[string, error, int, int],
		"some": chanset.Expect[int, string, bool, bool],
		"none": func(*chanset.Set) {},
	} {
		synctest.Test(t, func(t *testing.T) {
			var set chanset.Set
			var got []string
			expect(&set)
			a, b, c, d := make(chan int), make(chan int), make(chan string), make(chan error)
			chanset.Add(&set, a, func(v int, ok bool) { got = append(got, fmt.Sprint("a", v, ok)) })
			chanset.Add(&set, b, func(v int, ok bool) { got = append(got, fmt.Sprint("b", v, ok)) })
			chanset.Add(&set, c, func(v string, ok bool) { got = append(got, fmt.Sprint("c", v, ok)) })
			chanset.Add(&set, d, func(v error, ok bool) { got = append(got, fmt.Sprint("d", v, ok)) })
			for _, step := range []func(){
				func() { b <- 2 }, func() { d <- nil }, func() { a <- 1 }, func() { c <- "x" },
				func() { close(c) }, func() { close(a) }, func() { close(d) }, func() { close(b) },
			} {
				time.AfterFunc(time.Second, step)
				require.NoError(t, set.Recv(t.Context()))
			}
			assert.Equal(t, chanset.ErrEmpty, set.Recv(t.Context()))
			assert.Equal(t, []string{"b2 true", "d<nil> true", "a1 true", "cxtrue", "cfalse", "a0 false", "d<nil> false", "b0 false"}, got, name)
		})
	}
}

func TestPauseResumeRemove(t *testing.T) {
	var set chanset.Set
	var q chanset.Queue[int]
	ch, sum := make(chan int, 2), 0
	add := func(v int, _ bool) { sum += v }
	members := []*chanset.Member{chanset.Add(&set, ch, add), chanset.AddQueue(&set, &q, add)}
	drain := func(change func(*chanset.Member), v int) int {
		for _, m := range slices.Repeat(members, 2) {
			change(m)
		}
		ch <- v
		q.Put(v)
		for set.Poll() {
		}
		return sum
	}
	assert.Equal(t, 2, drain((*chanset.Member).Resume, 1))
	assert.Equal(t, 2, drain((*chanset.Member).Pause, 10))
	assert.ErrorIs(t, set.Recv(t.Context()), chanset.ErrEmpty)
	assert.Equal(t, 222, drain((*chanset.Member).Resume, 100))
	assert.Equal(t, 2, set.Open())
	assert.Equal(t, 222, drain((*chanset.Member).Remove, 1))
	assert.Equal(t, 222, drain((*chanset.Member).Resume, 1))
	assert.Zero(t, set.Open())
	assert.Len(t, ch, 2)
}

func TestQueuesKeepEachWritersOrder(t *testing.T) {
	const writers, each = 6, 5000
	var set chanset.Set
	var queues [3]chanset.Queue[[2]int]
	var next [writers]int
	for i := range queues {
		chanset.AddQueue(&set, &queues[i], func(v [2]int, _ bool) {
			require.Equal(t, next[v[0]], v[1])
			next[v[0]]++
		})
	}
	var wg sync.WaitGroup
	for w := range writers {
		wg.Go(func() {
			for i := range each {
				queues[w%3].Put([2]int{w, i})
			}
		})
	}
	for range writers * each {
		require.NoError(t, set.Recv(t.Context()))
	}
	wg.Wait()
	assert.False(t, set.Poll())
}

func TestMisuse(t *testing.T) {
	var set chanset.Set
	assert.PanicsWithValue(t, "chanset: Add with a nil function", func() { chanset.Add[int](&set, nil, nil) })
	assert.Panics(t, func() { chanset.AddQueue(&set, new(chanset.Queue[int]), nil) })
	for range chanset.MaxChannels {
		chanset.Add(&set, nil, func(int, bool) {})
	}
	assert.PanicsWithValue(t, "chanset: more than 65000 channels in one set", func() { chanset.Add(&set, nil, func(int, bool) {}) })
}

func ExampleAddSend() {
	requests, replies := make(chan int, 1), make(chan int, 1)
	requests <- 6
	close(requests)

	var set chanset.Set
	chanset.Add(&set, requests, func(n int, ok bool) {
		if ok {
			chanset.AddSend(&set, replies, n*7, func() { fmt.Println("sent") })
		}
	})
	for set.Recv(context.Background()) == nil {
	}
	fmt.Println(<-replies)
	// Output:
	// sent
	// 42
}

func TestABlockedSendHappensOnceOrIsTakenBack(t *testing.T) {
	for _, others := range []int{0, 8} { // a typed select, and reflect.Select
		synctest.Test(t, func(t *testing.T) {
			var set chanset.Set
			out, sent := make(chan error), 0
			for range others {
				chanset.Add(&set, make(chan int), func(int, bool) {})
			}
			chanset.AddSend(&set, out, context.Canceled, func() { sent-- }).Remove()
			chanset.AddSend(&set, out, nil, func() { sent++ })
			time.AfterFunc(time.Second, func() { assert.NoError(t, <-out) })
			require.NoError(t, set.Recv(t.Context()))
			assert.Equal(t, 1, sent)
			assert.Equal(t, others, set.Open())
		})
	}
}
